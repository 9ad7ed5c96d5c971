"""The state of a search across its stages: gamma, the best repair and bound, and the steps."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import NOTHING, Known, Lazy, Step
from relscale.geometry.ellipsoid import SKETCH_COORDINATES, Ellipsoid
from relscale.localsearch.landscape import Landscape
from relscale.localsearch.moves import Move, SearchIterate
from relscale.localsearch.report import Found, SearchReport
from relscale.localsearch.terrain import Tally, Terrain

_MOST_PATIENCE = 2**10


class Progress:
    """Repairs and bounds cost more than moves, so they come at ever longer intervals."""

    def __init__(self, landscape: Landscape, delta: float, schedule: str) -> None:
        self.gamma = landscape.gamma
        pulled = landscape.chart.pull(landscape.cost)
        self.slope = float(np.hypot.reduce(pulled, initial=0.0))
        if self.slope <= 1e-14 * np.hypot.reduce(landscape.cost * landscape.chart.units, initial=0):
            self.slope = 0.0
        self.heading = pulled / (self.slope or 1.0)
        self._landscape, self._delta, self._schedule = landscape, delta, schedule
        self._base = float(landscape.cost @ landscape.chart.origin)
        self._tally = Tally()
        self._patience = 1 if landscape.has_bounds else 4
        self._moves = self._next_repair = self._next_bound = self._stage = 0
        self._best = landscape.feasible_x(landscape.start)
        self._found = float(landscape.cost @ self._best)
        self._least = -math.inf
        self._dual: Lazy = NOTHING
        self._bracket = (-math.inf, float(self.heading @ landscape.start))

    def accuracy(self, height: float) -> float:
        """delta times the objective, as a length, but neither 0 at 0 nor huge for a far-off set."""
        scale = self._landscape.scale
        size = abs(self._landscape.bounds(*[self._cost(height)] * 2).upper) / self.slope
        return self._delta * min(max(size, 1e-3 * scale), scale)

    def terrain(self, start: Array) -> Terrain:
        landscape, gamma = self._landscape, self.gamma
        is_last = gamma == 0 or landscape.shrink == 1
        # A bound lags behind the point that it comes from, so that point must be closer.
        margin = 1e-3 if landscape.has_bounds and gamma == 0 else 1.0
        return Terrain(
            cost=self.heading,
            start=start,
            excess=lambda point: landscape.excess(point, gamma),
            gradient=lambda point: landscape.gradient(point, gamma),
            diameter=lambda: landscape.diameter() + 2 * math.sqrt(gamma),
            scale=min(landscape.scale, 16 * math.sqrt(gamma)) if self._stage else landscape.scale,
            accuracy=lambda h: margin * self.accuracy(h) if is_last else math.sqrt(gamma) / 4,
            patience=self._patience,
            tally=self._tally,
        )

    def is_exhausted(self, point: Array) -> bool:
        margin = 1e-3 if self._landscape.has_bounds else 1.0
        finest = max(
            margin * self.accuracy(float(self.heading @ point)), 1e-14 * self._landscape.scale
        )
        return math.sqrt(self.gamma) < finest or self._patience > _MOST_PATIENCE

    @property
    def may_be_zero(self) -> bool:
        lower, upper = self._landscape.bounds(self._least, self._found)
        return -math.inf < lower <= 0 <= upper < math.inf

    def lags(self, point: Array, times: float = 1.0) -> bool:
        """The optimum of M_gamma lies below the bound that its multipliers give. A point well
        above the bound has therefore stopped short, and would stick in a sharper set."""
        cost = self._cost(float(self.heading @ point))
        allowance = max((self._found - cost) / 4, self.slope * math.sqrt(self.gamma) / 2)
        return self._landscape.has_bounds and cost - self._least > times * allowance

    def persist(self, point: Array) -> None:
        """Try for longer, and in a rounder set if the point is far behind."""
        self._patience *= 2
        if self.lags(point, times=8):
            self.gamma = min(self.gamma / self._landscape.shrink, self._landscape.gamma)

    def tighten(self, point: Array) -> Array:
        """Lower gamma, and draw the point back towards its repair until it is in the new set."""
        self.gamma *= self._landscape.shrink
        self._stage += 1
        safe = self._landscape.repair(point)
        terrain, share = self.terrain(safe), 1.0
        while share > 1e-9 and not terrain.contains(safe + share * (point - safe)):
            share *= 0.8
        return safe + share * (point - safe) if share > 1e-9 else safe

    def offer(self, repaired: Array) -> None:
        x = self._landscape.feasible_x(repaired)
        if (cost := float(self._landscape.cost @ x)) < self._found:
            self._best, self._found = x, cost

    def rest(self, event: str, point: Array) -> Move:
        return Move(event, point, point, self._bracket)

    def step(self, move: Move, *, thorough: bool = False) -> Step:
        self._bracket = move.bracket
        if thorough or move.point is not move.origin:
            self._review(move.point, thorough)
        landscape, calls = self._landscape, replace(self._tally)
        counts = {"oracle_calls": calls.oracle_calls, "rejected": len(move.rejected)}
        return Step(
            *landscape.bounds(self._least, self._found),
            event=move.event,
            snapshot=partial(self._iterate, move, self._best, self.gamma),
            primal=partial(self._primal, move.point, self._best, self.gamma, calls),
            dual=self._dual,
            stage=f"{self._schedule} schedule" + f", gamma {self.gamma:.3g}" * bool(self.gamma),
            info={**move.info, **counts, "radius": move.radius},
        )

    def _review(self, point: Array, thorough: bool) -> None:
        landscape = self._landscape
        self._moves += 1
        if thorough or self._moves >= self._next_repair or self.gamma == 0:
            self._next_repair = self._moves + min(self._moves // 50, 100)
            self.offer(landscape.repair(point))
        if thorough or self._moves >= max(self._next_bound, landscape.least_wait):
            self._next_bound = self._moves + max(landscape.least_wait, self._moves // 4)
            least, dual = landscape.bound(point, self.gamma, self._tally)
            if least > self._least:
                self._least, self._dual = least, Known(dual)

    def _cost(self, height: float) -> float:
        return self._base + self.slope * height if math.isfinite(height) else height

    def _primal(self, point: Array, best: Array, gamma: float, calls: Tally) -> Any:
        landscape = self._landscape
        x = landscape.chart.place(point)
        violation = landscape.violation(x)
        counts = calls.oracle_calls, calls.gradient_calls
        report = SearchReport(self._schedule, *counts, x, violation, gamma)
        note = f"The {self._schedule} schedule made {calls.oracle_calls:,} oracle calls."
        if violation and gamma:
            note += f" Its last point violates a constraint by {violation:.2g}; x does not."
        return landscape.primal(Found(best, report, note=f"{note} {landscape.note}".strip()))

    def _iterate(self, move: Move, best: Array, gamma: float) -> SearchIterate:
        landscape, chart, n = self._landscape, self._landscape.chart, len(move.point)
        x, origin, ball = chart.place(move.point), chart.place(move.origin), None
        if move.radius and n <= SKETCH_COORDINATES:
            ball = Ellipsoid(origin, chart.direction(move.radius * np.eye(n)).T)
        proposals = np.reshape([point for point, _ in move.rejected], (len(move.rejected), n))
        return SearchIterate(
            point=x,
            origin=origin,
            waypoint=None if move.waypoint is None else chart.place(move.waypoint),
            border=None if move.border is None else chart.place(move.border),
            ball=ball,
            rejected=chart.place(proposals),
            reasons=tuple(reason for _, reason in move.rejected),
            bracket=(*landscape.bounds(*map(self._cost, move.bracket)),),
            feasible=best,
            violation=landscape.violation(x),
            gamma=gamma,
        )
