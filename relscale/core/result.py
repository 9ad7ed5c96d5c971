"""What `solve` returns."""

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, Protocol

from relscale.core.arrays import Array
from relscale.core.digits import outwards, settled
from relscale.core.errors import InputError
from relscale.core.status import Status
from relscale.core.trace import Trace
from relscale.core.wording import counted

if TYPE_CHECKING:
    from pandas import DataFrame


class Presenting(Protocol):
    """Puts a result in its kind's terms, of which `core` knows nothing."""

    def value(self, result: "Result") -> str: ...
    def text(self, result: "Result") -> str: ...
    def html(self, result: "Result") -> str: ...
    def frames(self, result: "Result", *, raw: bool) -> dict[str, "DataFrame"]: ...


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
    presenter: Presenting | None = None

    @property
    def success(self) -> bool:
        return self.status == Status.SOLVED

    def summary(self) -> dict[str, str]:
        """The headline facts, as text. The value has only the digits that the bounds settle."""
        presenter = self.presenter
        return {
            "status": f"{self.status}",
            "value": presenter.value(self) if presenter else settled(self.lower, self.upper),
            "bounds": "[{}, {}]".format(*outwards(self.lower, self.upper)),
            "gap": f"{self.gap:.2g} (delta {self.delta:g})",
            "method": f"{self.method}, {counted(self.nit, 'step')} in {self.elapsed:.3g} s",
            "message": self.message,
        }

    def tables(self, *, raw: bool = False) -> dict[str, "DataFrame"]:
        """The answer as data frames, by title and under the user's names.

        With `raw`, they are the parts of the solution and the certificate instead.
        """
        if self.presenter is None:
            raise InputError("Only a result from solve or open_run knows its tables.")
        return self.presenter.frames(self, raw=raw)

    def __repr__(self) -> str:
        if self.presenter:
            return self.presenter.text(self)
        return "\n".join(f"{name:>7}  {text}" for name, text in self.summary().items())

    def _repr_html_(self) -> str:
        return self.presenter.html(self) if self.presenter else f"<pre>{escape(repr(self))}</pre>"
