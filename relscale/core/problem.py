"""What the driver and `verify` need from a problem."""

import math
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, is_dataclass
from typing import Any, NamedTuple

from relscale.core.arrays import Array
from relscale.core.labels import Labels, is_reordered, labels_in
from relscale.core.status import Status


class Bounds(NamedTuple):
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True, eq=False)
class Answer:
    """The part of a result that can be checked. Any field may be missing after an early stop."""

    x: Array | None = None
    solution: Any = None
    certificate: Any = None
    note: str = ""
    """What the user should know about this answer. It joins the result's message."""
    is_rigorous: bool = True
    """As `Result.is_rigorous`. If False, the witnesses may need a longer repair."""


class Problem(ABC):
    """Subclasses are frozen dataclasses that validate their data on construction."""

    @property
    def maximize(self) -> bool:
        """Whether the feasible point gives the lower bound, not the upper."""
        return False

    @property
    def noise(self) -> float:
        """A few last places of the finest value that the data express, in the objective's units.

        No relative accuracy can be proved at an optimum of 0, so bounds that both lie this close to
        0 count as closed. It depends on the data alone, and never moves a bound.
        """
        return 0.0

    @abstractmethod
    def conclude(self, primal: Any, dual: Any) -> Answer:
        """Turn a run's best `Step.primal` and `Step.dual` (either may be None) into an answer."""

    @abstractmethod
    def check(self, answer: Answer) -> Bounds:
        """The bounds that `answer` proves, from the data alone, or else `CertificateError`.

        They are true in exact arithmetic, whatever the answer holds. A proof that there is no
        feasible point, or no finite optimum, gives equal infinite bounds.
        """

    def gap(self, lower: float, upper: float) -> float:
        """The distance between the bounds, on the scale of `delta`."""
        size = min(abs(lower), abs(upper))
        if lower == upper or max(abs(lower), abs(upper)) <= self.noise:
            return 0.0
        return (upper - lower) / size if 0 < size < math.inf else math.inf

    def released_gap(self, lower: float, upper: float) -> float:
        """`gap` for a result that is not `is_rigorous`, where it was measured another way."""
        return self.gap(lower, upper)

    def verdict(self, lower: float, upper: float, delta: float) -> Status | None:
        """The status that these bounds prove, if any."""
        if lower == math.inf:
            return Status.UNBOUNDED if self.maximize else Status.INFEASIBLE
        if upper == -math.inf:
            return Status.INFEASIBLE if self.maximize else Status.UNBOUNDED
        return Status.SOLVED if self.gap(lower, upper) <= delta else None

    def proof_message(self, status: Status, gap: float) -> str:
        """The result's opening sentence for a status that `verdict` gave."""
        if status == Status.INFEASIBLE:
            return "There is no feasible point."
        if status == Status.UNBOUNDED:
            return "The objective is unbounded."
        return f"The certificate proves a gap of {gap:.2g}."

    def gap_note(self, lower: float, upper: float) -> str:
        """What the gap between these bounds is a share of, if a user would expect otherwise."""
        return ""

    def remedy(self) -> str:
        """What the user can change in the data when a run ends `uncertified`, if anything."""
        return ""

    def column_label(self, index: int) -> str:
        """For messages: "column year" if the data came with names, or else "column 3"."""
        names = self.column_names
        return f"column {names[index] if index < len(names) else index}"

    @property
    def column_names(self) -> tuple[str, ...]:
        """From the file or the first data frame that had any."""
        sources = self.file_labels, *vars(self).get("_given", {}).values()
        return next((s.columns for s in sources if isinstance(s, Labels) and s.columns), ())

    @property
    def file_labels(self) -> Labels | None:
        """The names in the file that this problem was read from."""
        return vars(self).get("_file_labels")

    def keep_labels(self, labels: Labels) -> None:
        """For readers. Names are no part of the data, so a frozen problem may gain them."""
        vars(self)["_file_labels"] = labels

    def given(self, name: str) -> object:
        """What validation took from an argument: a data frame's `Labels`, or a record itself."""
        return vars(self).get("_given", {}).get(name)

    def _store(self, **validated: object) -> None:
        """Replace fields by their validated form, in `__post_init__`."""
        for name, value in validated.items():
            given = vars(self).get(name)
            is_table = getattr(value, "ndim", 2) == 2 and not isinstance(value, tuple)
            kept = given if is_dataclass(given) else labels_in(given, is_table=is_table)
            if kept is not None and given is not value:
                if isinstance(kept, Labels):
                    self._warn_if_reordered(name, kept)
                vars(self).setdefault("_given", {})[name] = kept
            object.__setattr__(self, name, value)

    def _warn_if_reordered(self, name: str, labels: Labels) -> None:
        """pandas would match them by name, so its users expect the same here."""
        for other, known in vars(self).get("_given", {}).items():
            if isinstance(known, Labels) and is_reordered(labels, known):
                warnings.warn(
                    f"{name} has the names of {other} in another order. Entries are matched by "
                    "position, not by name, so reindex one of them.",
                    stacklevel=5,
                )
                return


def log_gap(lower: float, upper: float, dimension: int) -> float:
    """`gap` for logarithms of volumes: the delta with upper - lower = dimension * ln(1 + delta)."""
    if lower >= upper:
        return 0.0
    exponent = (upper - lower) / max(dimension, 1)
    return math.expm1(exponent) if exponent < 700 else math.inf
