"""One thing that a diagnosis has to say."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    k: int
    """The step at which it begins."""
    kind: str
    """`not-finite`, `infeasible`, `stall`, `cycle`, `diverge`, `zigzag` or `rate`."""
    message: str
    index: int | None = None
    """The row, constraint or bar that it is about, if any."""

    @property
    def is_alarm(self) -> bool:
        return self.kind != "rate"

    def __str__(self) -> str:
        return f"Step {self.k:,}, {self.kind}: {self.message}"
