"""Sets given by functions, `level-set` and `oracle`, and what all local searches share."""

from dataclasses import replace
from functools import partial

from relscale.core.arrays import Array
from relscale.core.labels import Labels
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.kinds.axes import ENDS, VARIABLES, Layout, Naming, along, first_frame, numbered
from relscale.kinds.description import Description, Facts, Iterate, Reasons, Tables
from relscale.kinds.naturals.points import LEVEL, MEMBER
from relscale.kinds.sights.sets import set_sights, tested_set
from relscale.kinds.tables import Column, whole
from relscale.kinds.views import Glance, Scenery, Views
from relscale.localsearch import methods
from relscale.localsearch.level_set import LevelSet
from relscale.localsearch.moves import SearchIterate
from relscale.localsearch.oracle_set import OracleSet

_PROPOSALS, _TANGENTS = numbered("proposal"), numbered("tangent")
_PLACES: Layout = dict.fromkeys(
    ("point", "origin", "waypoint", "border", "ball", "feasible"), (VARIABLES,)
)

SEARCH_ITERATES: dict[type, Iterate] = {
    SearchIterate: Iterate(
        {
            **_PLACES,
            "rejected": (_PROPOSALS, VARIABLES),
            "reasons": (_PROPOSALS,),
            "bracket": (ENDS,),
        },
        lambda at: Glance(at.point, {"ball": at.ball}),
    )
}


def _labels(problem: Problem) -> Labels:
    return Labels(along(first_frame(problem, "c", "start")))


def _tables(problem: LevelSet | OracleSet, result: Result, naming: Naming) -> Tables:
    if result.x is not None:
        costs = Column("coefficient", problem.c, is_data=True)
        yield whole("variables", VARIABLES, naming, Column("value", result.x), costs)


def _holds(problem: LevelSet | OracleSet, x: Array) -> bool:
    return problem.excess(x) <= 0 if isinstance(problem, LevelSet) else problem.holds(x)


def _facts(result: Result) -> Facts:
    search = result.solution
    calls = {"calls of the function": search.oracle_calls, "gradients": search.gradient_calls}
    return {name: count for name, count in calls.items() if count}


LEVEL_SET = Description[LevelSet | OracleSet](
    kind=methods.LEVEL_SET,
    title="Level set",
    statement="Minimise c·x with F(x) ≤ level, for a convex function F.",
    value_name="least cost",
    reading=None,
    labels=_labels,
    x=VARIABLES,
    solution={"point": (VARIABLES,)},
    certificate={"points": (_TANGENTS, VARIABLES), "multipliers": (_TANGENTS,)},
    iterates=SEARCH_ITERATES,
    natural=LEVEL,
    tables=_tables,
    facts=_facts,
    reason=Reasons(
        "If F is convex, the set lies behind each of its tangent planes, and behind these few "
        "nothing costs less than {bound}."
    ),
    views=Views(
        scenery=lambda problem: Scenery(len(problem.c), direction=problem.c),
        sights=lambda p, result: set_sights(tested_set(len(p.c), partial(_holds, p)), better=-p.c),
        space=VARIABLES,
        items=VARIABLES,
    ),
)

ORACLE = replace(
    LEVEL_SET,
    natural=MEMBER,
    kind=methods.ORACLE,
    title="Membership oracle",
    statement="Minimise c·x over a convex set that only says whether it holds a point.",
    certificate={},
    reason=lambda result: "Queries cannot rule out a cheaper point, so there is no lower bound.",
)
