"""What `solve` returns."""

from dataclasses import dataclass
from html import escape
from typing import Any

from relscale.core.arrays import Array
from relscale.core.status import Status
from relscale.core.trace import Trace


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`lower <= optimum <= upper` whatever the status, and `value` belongs to the feasible `x`."""

    status: Status
    message: str
    method: str
    nit: int
    elapsed: float
    x: Array | None
    value: float
    lower: float
    upper: float
    gap: float
    """The distance between the bounds, on the scale of `delta`."""
    delta: float
    solution: Any
    certificate: Any
    trace: Trace | None = None
    is_rigorous: bool = False
    """Whether the bounds count rounding errors. Those of the first release do not."""

    @property
    def success(self) -> bool:
        return self.status == Status.SOLVED

    def summary(self) -> dict[str, str]:
        """The headline facts, as text."""
        return {
            "status": f"{self.status}",
            "value": f"{self.value:.10g}",
            "bounds": f"[{self.lower:.10g}, {self.upper:.10g}]",
            "gap": f"{self.gap:.2g} (delta {self.delta:g})",
            "method": f"{self.method}, {self.nit:,} steps in {self.elapsed:.3g} s",
            "message": self.message,
        }

    def __repr__(self) -> str:
        return "\n".join(f"{name:>7}  {text}" for name, text in self.summary().items())

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {cell}>{name}</th><td {cell}>{escape(text)}</td></tr>"
            for name, text in self.summary().items()
        )
        return f"<table>{rows}</table>"
