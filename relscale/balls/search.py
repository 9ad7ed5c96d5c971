"""Bisection on the radius r of a test ball around the point, which both papers' tests share.

Each test minimises a convex function G, and a theorem reads the answer off the minimiser. The
reported bounds do not rest on that: they come from points in the balls, and from multipliers.
"""

from collections.abc import Callable, Generator
from dataclasses import replace
from itertools import count
from typing import Protocol

import numpy as np

from relscale.balls.inner import Minimizer
from relscale.balls.intersection import Cover, distance, lengths
from relscale.balls.problems import BallInclusion, FarthestPoint
from relscale.balls.progress import Progress
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.geometry.rows import largest

_NARROWEST = 1e-13


class RadiusTest(Protocol):
    """Does the intersection reach out of the test ball?"""

    @property
    def resolution(self) -> float:
        """The relative difference in r^2 that the test cannot see."""

    def values(self, points: Array) -> Array:
        """G at each row."""

    def oracle(self, x: Array) -> tuple[float, Array]: ...

    def reaches(self, minimum: Array) -> bool:
        """The theorem's answer, given the minimiser of G."""


def first_bracket(problem: FarthestPoint) -> tuple[float, float]:
    """Section 2.3 of the far-point paper: all common points lie within 2R of any one of them."""
    if isinstance(problem, BallInclusion):
        return problem.radius, problem.radius
    start = distance(problem.heart.point, problem.point)
    return start, start + 2 * float(problem.radii.min())


def search(
    problem: FarthestPoint,
    settings: Settings,
    test_at: Callable[[float], RadiusTest],
    minimize: Minimizer,
    ending: Callable[[float], str],
) -> Steps:
    """`ending` explains, given the last radius, why the bounds may be left open."""
    progress, heart = Progress(problem), problem.heart
    if not heart.is_deep:
        progress.offer_cover(heart.cover)
        progress.offer_contact(heart.point)
    progress.offer_point(heart.point)
    yield replace(progress.step("start", "", heart.point), route="" if heart.is_deep else "auto")
    if not heart.is_deep:
        return AT_FLOAT_LIMIT
    low, high = first_bracket(problem)
    for number in count(1):
        radius = (low + high) / 2
        test = test_at(radius)
        info = {"test": number, "radius": radius, "low": low, "high": high}
        reaches = yield from _decide(progress, test, minimize, info)
        low, high = (radius, high) if reaches else (low, radius)
        if high - low <= max(test.resolution / 8, settings.delta / 16, _NARROWEST) * high:
            break
    return ending(radius)


def _decide(
    progress: Progress, test: RadiusTest, minimize: Minimizer, info: dict[str, float]
) -> Generator[Step, None, bool]:
    """Minimise G until a witness or a cover settles the test, or else ask the theorem."""
    problem, radius, stage = progress.problem, info["radius"], f"test {info['test']}"
    balls, start = problem.balls, problem.heart.point
    reach = 2 * float(problem.radii.min())
    # An inclusion has no bracket, and its one test runs to the limit of floating point.
    narrowing = max(1e-4 * min((info["high"] - info["low"]) / reach, 1.0), _NARROWEST)
    event, fit_at = "", 8
    for k, probe in enumerate(minimize(test.oracle, start, reach, narrowing)):
        progress.offer_point(probe.point)
        move = "descend" if probe.ellipsoid is None else "cut"
        yield progress.step(move, stage, probe, {**info, "G": probe.value})
        if distance(probe.point, problem.point) >= radius and balls.contains(probe.point):
            event = "witness"
            break
        if k >= fit_at:
            fit_at = k + max(4, k // 8)
            cover = _fitted_cover(problem, probe.best)
            if cover.reach(problem.point) < radius:
                event = "cover"
                break
    last = probe.point if event == "witness" else probe.best
    if event != "witness":
        progress.offer_cover(_fitted_cover(problem, last))
        progress.offer_point(balls.boundary_point(start, last))
    if not event:
        event = "reaches" if test.reaches(last) else "holds"
    if event == "holds" and progress.lower >= radius:
        event = "overruled"
    yield progress.step(event, f"{stage} ends", last, info)
    return event in ("witness", "reaches", "overruled")


def _fitted_cover(problem: FarthestPoint, x: Array) -> Cover:
    """Multipliers that make x nearly stationary, and spare the balls that hold it well inside."""
    from scipy.optimize import nnls

    balls = problem.balls
    room = np.maximum(balls.radii - balls.distances(x), 0)
    near = largest(-room, 4 * len(x) + 16)
    normals = x - balls.centers[near]
    columns = np.vstack([normals.T, np.sqrt(2 * room[near] * balls.radii[near])])
    scale = lengths(columns.T)
    multipliers = np.zeros(len(room))
    try:
        multipliers[near] = nnls(columns / scale, np.append(x - problem.point, 0))[0] / scale
    except RuntimeError:
        return balls.smallest()
    return balls.cover(multipliers) if multipliers.any() else balls.smallest()
