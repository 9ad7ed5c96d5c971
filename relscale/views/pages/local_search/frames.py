"""A search's steps as frames: proposals, the run to the border, and the bracket."""

import math

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.localsearch.moves import OUTSIDE, WORSE, SearchIterate
from relscale.views.pages.local_search.region import Region
from relscale.views.stage.drawing import Fact, Frame
from relscale.views.stage.marks import coordinates, figure, quoted_bounds
from relscale.views.stage.page import Run
from relscale.views.stage.shapes import Arrows, Oval, Path, Plane, Points, Segments, Shape


def walked_path(run: Run) -> list[Shape]:
    steps = [step for step in run.trace if isinstance(step.iterate, SearchIterate)]
    moved = [step for step in steps if step.event != "reject"]
    points, born = [step.iterate.point for step in moved], [step.k for step in moved]
    return [Path(points, born, role="iterate", name="path", width=1.5)] if moved else []


def frame_of(region: Region, run: Run, step: Step, size: float) -> Frame:
    """`size` is the view's, for the arrow of an unbounded problem."""
    iterate = step.iterate
    if not isinstance(iterate, SearchIterate):
        return _other_frame(run, step, size)
    shapes: list[Shape] = [*region.around(iterate.point), *_bracket(region.cost, iterate.bracket)]
    if iterate.ball is not None:
        shapes.append(Oval(iterate.ball, role="iterate", name="sampling ball", fill=0.08, width=1))
    reasons = np.array(iterate.reasons, dtype=str)
    if len(outside := iterate.rejected[reasons == OUTSIDE]):
        shapes.append(Points(outside, 7, symbol="x", role="rejected", name="outside", trail=2))
    if len(worse := iterate.rejected[reasons == WORSE]):
        shapes.append(
            Points(worse, 6, symbol="circle-open", role="rejected", name="costlier", trail=2)
        )
    if iterate.border is not None:
        by = iterate.origin if iterate.waypoint is None else iterate.waypoint
        legs = [iterate.origin, by], [by, iterate.border]
        shapes.append(Segments(*legs, role="inner", name="run", width=2.5))
    if iterate.waypoint is not None:
        name = "step inwards" if iterate.ball is None else "accepted"
        shapes.append(Points([iterate.waypoint], 9, role="inner", name=name))
    shapes.append(Points([iterate.point], 11, role="iterate", glide=True))
    return Frame(step.k, _caption(region, step), shapes, _facts(region.cost, step))


def in_view(step: Step) -> Array | None:
    """The move and its sampling ball. Where the search settles matters within the whole set."""
    iterate = step.iterate
    if not isinstance(iterate, SearchIterate) or step.event in ("start", "bisect"):
        return None
    if step.event == "settle":
        return np.empty((0, len(iterate.point)))
    reach = 0.0 if iterate.ball is None else np.linalg.norm(iterate.ball.factor, axis=1)
    return np.array([iterate.origin - reach, iterate.origin + reach, iterate.point])


def _bracket(cost: Array, bracket: tuple[float, float]) -> list[Shape]:
    ends = [end for end in bracket if math.isfinite(end)]
    opacity = 0.6 if len(cost) == 2 else 0.5
    return [
        Plane(cost, end, role="direction", name="bracket", width=1, dash="dash", opacity=opacity)
        for end in ends
    ]


def _caption(region: Region, step: Step) -> str:
    iterate: SearchIterate = step.iterate
    cost, misses = figure(float(region.cost @ iterate.point)), _misses(iterate.reasons)
    if step.event == "start" and region.start is None:
        return (
            f"Your start is outside the set, so the search starts at {coordinates(iterate.point)}."
        )
    if step.event == "accept":
        is_whole = np.array_equal(iterate.point, iterate.border)  # type: ignore[arg-type]
        how = "to the border" if is_whole else "a random part of the way to the border"
        found = f"{misses} A proposal is cheaper and inside".strip()
        return f"{found}: run {how}. The cost falls to {cost}."
    if step.event == "decrease":
        depth, length = (figure(step.info[key], 2) for key in ("depth", "step_size"))
        return (
            f"Step {depth} inwards, then run {length} along the tangent. The cost falls to {cost}."
        )
    if step.event == "reject" and iterate.ball is None:
        return "That step went too deep for the border's curve, so the next is shallower."
    low, high = map(figure, iterate.bracket)
    return {
        "start": f"Start at {coordinates(iterate.point)}, which costs {cost}.",
        "reject": f"{misses} The point stays.",
        "border": f"Run straight against c to the border, where the cost is {cost}.",
        "bisect": f"A stage ends, and the bracket narrows to {low} to {high}.",
        "settle": f"The search has settled at a cost of {cost}.",
        "shrink": f"γ shrinks to {figure(iterate.gamma, 2)}, which pulls the point inwards.",
        "resume": "The point is still well above the lower bound, so the search goes on.",
    }[step.event]


def _misses(reasons: tuple[str, ...]) -> str:
    counts = (reasons.count(OUTSIDE), "outside"), (reasons.count(WORSE), "costlier")
    parts = [f"{count} {words}" for count, words in counts if count]
    return f"Rejected: {' and '.join(parts)}." if parts else ""


def _facts(cost: Array, step: Step) -> list[Fact]:
    iterate: SearchIterate = step.iterate
    here = "Cost here, in K" if iterate.gamma else "Cost here"
    believed = "of the least cost in K; not proved" if iterate.gamma else "believed, not proved"
    facts = [
        Fact(here, figure(float(cost @ iterate.point), 5), f"at {coordinates(iterate.point)}"),
        Fact("Bracket", " to ".join(map(figure, iterate.bracket)), believed),
        Fact("Oracle calls", f"{step.info['oracle_calls']:,}", "so far"),
    ]
    if iterate.gamma:
        best = f"the best feasible point costs {figure(step.upper, 5)}"
        facts.append(Fact("Violation", figure(iterate.violation, 2), best))
    return facts


def _other_frame(run: Run, step: Step, size: float) -> Frame:
    """The steps of `auto` and HiGHS, and the endings that need no search."""
    result = run.result
    if step.lower == math.inf:
        return Frame(
            step.k, "The constraints contradict each other, so the set is empty. Remove one."
        )
    if step.upper == -math.inf and result.x is not None:
        ray = result.certificate.ray
        tip = result.x + ray * size / 3 / np.linalg.norm(ray)
        arrow = Arrows([result.x], [tip], role="optimum", name="endless descent", width=3)
        return Frame(
            step.k, "The cost falls without end along this ray. Turn c, or close the set.", [arrow]
        )
    if step.event == "start":
        return Frame(step.k, "First find a point inside, and check that the cost is bounded.")
    point = result.x if step.iterate is None else step.iterate.point
    shapes = [] if point is None else [Points([point], 11, role="iterate", trail=6)]
    bounds = "between " + " and ".join(quoted_bounds(step.lower, step.upper))
    return Frame(step.k, f"HiGHS solves a linear program. The least cost is {bounds}.", shapes)
