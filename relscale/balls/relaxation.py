"""`auto` for the farthest point: a convex relaxation, then enumeration or local search.

With t for |x|^2 the distance and the balls are linear in (x, t). Relaxing to t >= |x|^2 is exact
when the point lies outside the hull of the centres. Inside it, the problem is NP-hard.
"""

from collections.abc import Iterator
from dataclasses import replace
from threading import Event

import numpy as np

from relscale.balls.enumeration import MOST_DIMENSIONS
from relscale.balls.intersection import distance
from relscale.balls.lifted import Heart, ascend, hearts
from relscale.balls.problems import FarthestPoint
from relscale.balls.progress import Progress
from relscale.core.arrays import Array, as_count
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.reduction import map_steps
from relscale.core.step import Step
from relscale.geometry.rows import DenseRows
from relscale.geometry.shortening import shortened
from relscale.geometry.waiting import waiting_for

_LONGEST_CLIMB = 40
# A gap below this, left by the relaxation, is rounding error and not a sign of the hard case.
_EXACT = 1e-9
# Enumeration spends as long on a coordinate as HiGHS does on so many entries.
_ENUMERATION_COST = 20
_NUDGES = 0.0, *(8.0**-k for k in range(18, 0, -1))


def auto(problem: FarthestPoint, settings: Settings, *, starts: int = 6) -> Steps:
    progress = Progress(problem)

    def held(step: Step) -> Step:
        """An inclusion is often decided long before the distance is known, which costs little."""
        return replace(step, may_stop=step.stage == "climb" or progress.gap <= settings.delta)

    return map_steps(_run(progress, settings, as_count("starts", starts)), held)


def _run(progress: Progress, settings: Settings, starts: int) -> Steps:
    problem = progress.problem
    progress.offer_point(progress.cover.center)
    yield progress.step("start", "center", progress.cover.center)
    for heart in hearts(problem.balls):
        progress.offer_cover(heart.cover)
        if heart.is_deep:
            progress.offer_point(heart.point)
        yield progress.step("center", "center", heart.point)
    if heart.is_deep:
        yield from _relax(progress, heart)
    else:
        progress.offer_contact(heart.point)
        yield progress.step("touch", "center", heart.point)
    if len(problem.point) <= MOST_DIMENSIONS:
        yield from _enumerate(progress, heart)
        return AT_FLOAT_LIMIT
    if not heart.is_deep or progress.gap < _EXACT:
        return AT_FLOAT_LIMIT
    rng = settings.rng()
    for start in range(starts):
        known = progress.witness if start == 0 else None
        heading = rng.normal(size=len(problem.point)) if known is None else known - problem.point
        yield from _climb(progress, heart, heading, settings.delta)
    return (
        "The point lies in the convex hull of the centres, where the problem is NP-hard. The lower "
        "bound is the best of a local search, and the upper bound is a convex relaxation's."
    )


def _relax(progress: Progress, heart: Heart) -> Iterator[Step]:
    balls, point = progress.problem.balls, progress.problem.point
    for x, multipliers in ascend(balls, heart, 2 * (heart.point - point), 1.0):
        progress.offer_cover(balls.cover(multipliers))
        progress.offer_point(balls.boundary_point(heart.point, x))
        yield progress.step("newton", "relax", x)
    # Across the span of the active centres, x can move to the boundary at no cost in t.
    # The row of zeros leaves a few long vectors one more direction than they span.
    short = shortened(np.vstack([balls.centers, point]) - point)
    spread = DenseRows(short.vectors[:-1]).gram(progress.cover.weights)
    across = short.restored(np.linalg.eigh(spread)[1][:, 0])
    for end in balls.exits(x, np.array([across, -across])):
        progress.offer_point(end)
    yield progress.step("slide", "relax", x)


def _enumerate(progress: Progress, heart: Heart) -> Iterator[Step]:
    problem, balls = progress.problem, progress.problem.balls

    def work(stop: Event | None) -> None:
        problem.enumerated(stop)

    waits = waiting_for(work, _ENUMERATION_COST * balls.centers.size)
    yield from map_steps(waits, lambda _: progress.step("wait", "enumerate", heart.point))
    corner = problem.enumerated()
    assert corner is not None
    progress.offer_enumeration(corner)
    if corner.point is not None:
        # The exact corner has been rounded, so it may need a nudge inwards.
        nudged = (corner.point + share * (heart.point - corner.point) for share in _NUDGES)
        progress.offer_point(next(filter(balls.contains, nudged), heart.point))
    yield progress.step(
        "enumerate", "enumerate", heart.point if corner.point is None else corner.point
    )


def _climb(progress: Progress, heart: Heart, heading: Array, delta: float) -> Iterator[Step]:
    """Go as far as possible along the heading, then turn to face away from the point."""
    balls, point = progress.problem.balls, progress.problem.point
    reach = 0.0
    for _ in range(_LONGEST_CLIMB):
        *_, (x, _multipliers) = ascend(balls, heart, heading, 0.0)
        x = balls.boundary_point(heart.point, x)
        progress.offer_point(x)
        yield progress.step("climb", "climb", x)
        if distance(x, point) <= reach * (1 + delta / 10):
            return
        reach, heading = distance(x, point), x - point
