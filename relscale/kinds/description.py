"""Everything that a kind of problem is to a user, apart from how it is solved."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

from relscale.core.digits import outwards, settled
from relscale.core.labels import Labels
from relscale.core.method import Kind
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.kinds.axes import Axis, Layout, Naming
from relscale.kinds.natural import AuditedIterate, Natural
from relscale.kinds.reading import Reading
from relscale.kinds.tables import AnswerTable
from relscale.kinds.views import Glance, Views

P = TypeVar("P", bound=Problem)
Facts: TypeAlias = Mapping[str, str | int | float]
Tables: TypeAlias = Iterable[AnswerTable]


@dataclass(frozen=True)
class Reasons:
    """Why the certificate holds, for each thing that it can prove."""

    bound: str
    """`{bound}` stands for the number."""
    infeasible: str = ""
    unbounded: str = ""

    def __call__(self, result: Result) -> str:
        if result.status == Status.INFEASIBLE:
            return self.infeasible
        if result.status == Status.UNBOUNDED:
            return self.unbounded
        low, high = outwards(result.lower, result.upper)
        is_upper = result.value == result.lower
        if math.isinf(result.upper if is_upper else result.lower):
            return "This run proves no limit on how much better the optimum may be."
        return self.bound.format(bound=high if is_upper else low)


@dataclass(frozen=True)
class Iterate:
    """One class of iterate that the kind's methods yield."""

    layout: Layout
    glance: Callable[[Any], Glance]
    """What there is to draw of it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Description(Generic[P]):
    kind: Kind
    """Its name, class and methods, from the solver package."""
    title: str
    statement: str
    value_name: str
    value_name_for: Callable[[P], str] | None = None
    """A more exact name, where that depends on the problem."""
    reading: Reading | None
    """None if the problem holds functions, which no file can give."""
    labels: Callable[[P], Labels]
    """The names of a problem that was built from data frames."""

    x: Axis
    solution: Layout
    certificate: Layout
    ray: Layout | None = None
    """The certificate of an unbounded problem, if it is laid out otherwise."""
    iterates: Mapping[type, Iterate]
    natural: Natural[P] | None = None
    """The iterate of a user's own algorithm, for `audit`. Every kind in the catalogue has one."""

    tables: Callable[[P, Result, Naming], Tables]
    """What the user came for, most wanted first. The result may lack any of its parts."""
    handouts: Callable[[P, Result, Naming], Tables] = field(default=lambda *_: iter(()))
    """Tables that the user takes away. They come first, are printed whole, and are in the JSON."""
    reason: Callable[[Result], str]
    """One sentence that says why the bound holds."""
    facts: Callable[[Result], Facts] = field(default=lambda result: {})
    """Single figures of `result.solution`, which is not None."""
    value: Callable[[Result], str] = field(default=lambda r: settled(r.lower, r.upper))
    views: Views[P]

    @property
    def name(self) -> str:
        return self.kind.name

    def iterate_of(self, iterate: object) -> Iterate | None:
        """How to read an iterate of one of the kind's methods, or an audited one."""
        if not isinstance(iterate, AuditedIterate) or self.natural is None:
            return self.iterates.get(type(iterate))
        views, reply, role = self.views, self.natural.reply, self.natural.ellipsoid
        layout = {"point": (self.x,), "weights": (views.items,), "ellipsoid": (views.space,)}
        return Iterate(layout | ({"reply": (reply,)} if reply else {}), partial(self._glance, role))

    def _glance(self, role: str, at: AuditedIterate) -> Glance:
        ovals = {role: at.ellipsoid} if at.is_drawable else {}
        if at.point is not None and self.x is not (self.views.path or self.views.space):
            # x is no point of the views' space, but has an entry for each item.
            return Glance(None, ovals, abs(at.point))
        return Glance(at.point, ovals, at.weights, at.reply)

    def labels_of(self, problem: P) -> Labels:
        return problem.file_labels or self.labels(problem)
