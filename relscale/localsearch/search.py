"""Running a search on a landscape: one stage for each value of gamma."""

from collections.abc import Callable

import numpy as np

from relscale.core.method import Settings, Steps
from relscale.localsearch.landscape import Landscape
from relscale.localsearch.moves import Moves
from relscale.localsearch.progress import Progress
from relscale.localsearch.terrain import EndlessRunError, Terrain

Mover = Callable[[Terrain, np.random.Generator], Moves]


def search(landscape: Landscape, settings: Settings, mover: Mover, schedule: str) -> Steps:
    run, rng = Progress(landscape, settings.delta, schedule), settings.rng()
    point = landscape.start
    yield run.step(run.rest("start", point))
    if run.slope == 0:
        yield run.step(run.rest("settle", point), thorough=True)
        return "The cost is the same at every feasible point."
    while True:
        try:
            for move in mover(run.terrain(point), rng):
                point = move.point
                yield run.step(move)
        except EndlessRunError:
            return "The cost fell without end along a line, so the set seems to be unbounded."
        yield run.step(run.rest("settle", point), thorough=True)
        if landscape.gamma == 0 or landscape.shrink == 1:
            break
        if run.is_exhausted(point) or run.may_be_zero:
            run.offer(landscape.finish(point))
            yield run.step(run.rest("settle", point))
        if run.is_exhausted(point):
            break
        if run.lags(point):
            run.persist(point)
            yield run.step(run.rest("resume", point))
        else:
            point = run.tighten(point)
            yield run.step(run.rest("shrink", point))
    proof = "" if landscape.has_bounds else " Membership queries cannot prove a point optimal."
    return f"The search has settled.{proof}"
