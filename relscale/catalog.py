"""Every kind of problem. The app, the command line and the shared tests read this table."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from relscale.core.errors import InputError
from relscale.core.method import Kind
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.kinds.axes import Naming
from relscale.kinds.description import Description
from relscale.kinds.display import as_html, as_text
from relscale.kinds.families import (
    chance,
    design,
    ellipsoids,
    farthest,
    feasibility,
    fits,
    game,
    inscribed,
    lines,
    lp,
    packing,
    searches,
    sublinear,
    subset_sum,
    truss,
)
from relscale.kinds.report import Report

if TYPE_CHECKING:
    from pandas import DataFrame

# Where a file leaves the choice open, the kinds are offered in this order.
DESCRIPTIONS: tuple[Description[Any], ...] = (
    ellipsoids.ENCLOSE,
    ellipsoids.ROUND,
    fits.CHEBYSHEV,
    fits.L1_FIT,
    fits.QUANTILE_FIT,
    design.DESIGN,
    game.GAME,
    lp.LP,
    packing.PACKING,
    packing.COVERING,
    inscribed.INSCRIBE,
    lines.LINE,
    lines.MIN_L1,
    sublinear.SUBLINEAR,
    chance.CHANCE,
    feasibility.FEASIBILITY,
    farthest.FARTHEST,
    farthest.FARTHEST_POLYTOPE,
    farthest.INCLUSION,
    subset_sum.SUBSET_SUM,
    truss.TRUSS,
    truss.LIGHTEST_TRUSS,
    sublinear.SUBLINEAR_FUNCTION,
    searches.LEVEL_SET,
    searches.ORACLE,
)
KINDS: tuple[Kind, ...] = tuple(description.kind for description in DESCRIPTIONS)

_BY_NAME = {description.name: description for description in DESCRIPTIONS}
_BY_CLASS = {description.kind.problem: description for description in DESCRIPTIONS}


def describe(subject: str | Problem) -> Description[Any]:
    """By a kind's name, or by a problem."""
    return _named(subject) if isinstance(subject, str) else _of(subject)


def kind_named(name: str) -> Kind:
    return _named(name).kind


def kind_of(problem: object) -> Kind:
    return _of(problem).kind


class Presenter:
    """What a `Result` keeps in order to show itself. As a dataclass, `asdict` would copy it."""

    def __init__(self, kind: str, naming: Naming, is_opened: bool = False) -> None:
        self.kind, self.naming, self.is_opened = kind, naming, is_opened

    def report(self, result: Result) -> Report:
        return Report(result, _BY_NAME.get(self.kind), self.naming, self.is_opened)

    def value(self, result: Result) -> str:
        return self.report(result).value

    def text(self, result: Result) -> str:
        return as_text(self.report(result), rest="tables() gives them all")

    def html(self, result: Result) -> str:
        return as_html(self.report(result))

    def frames(self, result: Result, *, raw: bool) -> dict[str, "DataFrame"]:
        return self.report(result).frames(raw=raw)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled result leaves the problem behind, which may be huge or hold functions."""
        return Presenter, (self.kind, replace(self.naming, problem=None), self.is_opened)

    def __deepcopy__(self, memo: object) -> "Presenter":
        return self


def presenter_for(problem: Problem) -> Presenter:
    description = _of(problem)
    return Presenter(description.name, Naming(problem, description.labels_of(problem)))


def report_of(result: Result) -> Report:
    presenter = result.presenter
    return (presenter if isinstance(presenter, Presenter) else Presenter("", Naming())).report(
        result
    )


def _named(name: str) -> Description[Any]:
    if not isinstance(name, str) or name not in _BY_NAME:
        names = ", ".join(_BY_NAME)
        raise InputError(f"There is no kind of problem called {name!r}. Choose from {names}.")
    return _BY_NAME[name]


def _of(problem: object) -> Description[Any]:
    """By the problem's own class, or else its nearest base class."""
    for base in type(problem).__mro__:
        if base in _BY_CLASS:
            return _BY_CLASS[base]
    raise InputError(
        f"Expected a problem such as relscale.EnclosingEllipsoid(points), "
        f"not {type(problem).__name__}."
    )
