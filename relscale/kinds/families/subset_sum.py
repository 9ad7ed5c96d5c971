"""A subset with a given sum: `subset-sum`."""

import numpy as np

from relscale.balls.subset import methods
from relscale.balls.subset.deciding import SubsetIterate
from relscale.balls.subset.problem import SubsetSum
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.kinds import samples
from relscale.kinds.axes import ENTRIES, Naming, first_frame, places_in, rows
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.naturals.points import subset
from relscale.kinds.panes import Dots, Scatter, Sights
from relscale.kinds.reading import Evidence, Option, Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.tables import AnswerTable, Column, some_of
from relscale.kinds.views import Glance, Scenery, Views

_ITEMS = rows("item")
_VERDICTS = {Status.SOLVED: "yes", Status.INFEASIBLE: "no"}


def _tables(problem: SubsetSum, result: Result, naming: Naming) -> Tables:
    if (solution := result.solution) is not None:
        taken, weights = np.array(solution.indices, np.intp), Column("weight", solution.weights)
        note = some_of(taken, len(problem.weights))
        yield AnswerTable("subset", _ITEMS, naming, taken, [weights], note)


def _sights(problem: SubsetSum, result: Result) -> Sights:
    weights = np.array([float(min(max(weight, -(10**150)), 10**150)) for weight in problem.weights])
    shares = Scatter(
        title="The items",
        hint="In a subset, each is taken whole or not at all",
        measure=lambda at: None if at.point is None else Dots(at.point.astype(float), weights),
        work=len(weights),
        up="share taken",
        across="the item's weight",
        marked=("in the subset", np.array(result.solution.indices if result.solution else (), int)),
    )
    return {"Items": [shares]}


def _reason(result: Result) -> str:
    if not result.status.is_proved:
        return "No subset was found, and none was ruled out."
    found = "These weights add up to the target, in exact integers."
    return Reasons(found, "An exact search ruled out every subset.")(result)


SUBSET_SUM = Description[SubsetSum](
    kind=methods.SUBSET_SUM,
    title="Subset sum",
    statement="Decide whether some of the whole numbers add up to the target.",
    value_name="whether a subset exists",
    reading=Reading(
        lambda read: read.subset_sum(),
        template(
            "subset-sum",
            "One whole weight on each row. The target is typed.",
            "weight / 15 / 22 / 14 / 26 / 32 / 9",
            target=55,
        ),
        Sample(
            "Exact change",
            "subset-sum",
            "Whether some of 24 amounts make 50,000.",
            samples.generated(lambda rng: (["weight"], rng.uniform(1e3, 1e4, (24, 1)).round())),
            "amounts.csv",
            {"target": 50_000},
        ),
        options=(Option("target", "Target", "exact", hint="A number"),),
        evidence=lambda clues: Evidence.SLIGHT.given(clues.width == 1),
    ),
    labels=lambda problem: first_frame(problem, "weights"),
    x=_ITEMS,
    solution={"indices": (places_in(_ITEMS),), "weights": (ENTRIES,)},
    certificate={},
    iterates={SubsetIterate: Iterate({"shares": (_ITEMS,)}, lambda at: Glance(at.shares))},
    natural=subset(_ITEMS),
    tables=_tables,
    value=lambda result: _VERDICTS.get(result.status, "not decided"),
    reason=_reason,
    views=Views(
        scenery=lambda problem: Scenery(len(problem.weights)),
        sights=_sights,
        final=lambda result: Glance(),
        space=_ITEMS,
        items=_ITEMS,
    ),
)
