"""A linear program as a landscape: Kannan and Nolte's section 4.1.

With unit rows, F is the sum of the squared violations, and M_gamma = {F <= gamma} is the polyhedron
with its corners rounded off. The search runs within the affine hull, which removes the equalities.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from threading import Event

import numpy as np
from scipy import sparse

from relscale.applications.lp.general import solving
from relscale.applications.lp.problem import LinearCertificate, LinearProgram
from relscale.core.arrays import EPS, Array, Indices, Matrix, as_vector
from relscale.core.errors import CertificateError, InputError
from relscale.core.method import Steps
from relscale.core.problem import Bounds
from relscale.core.step import Step
from relscale.geometry.highs import estimate, steepest_ray
from relscale.geometry.interior import Halfspaces
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.rows import as_rows, row_lengths
from relscale.geometry.waiting import waiting_for
from relscale.localsearch.landscape import Chart, Landscape
from relscale.localsearch.table import Explore
from relscale.localsearch.terrain import Tally

_REPAIR_STEPS = 4
# A search meets the same rows again and again, so this many of their bounds are remembered.
_PROOFS = 8
_UNBALANCED = 1e-3
# Sparse rows this few are faster dense.
_SMALL_ENTRIES = 2**16


def through_smoothed_set(
    problem: LinearProgram,
    explore: Explore,
    *,
    start: object = None,
    gamma: float | None = None,
    shrink: float = 0.1,
) -> Steps:
    """A given `gamma` is in the user's units, so the variables are then not rescaled."""
    given = None if start is None else _checked_start(problem, start)
    rows, sides = problem.region.as_inequalities()
    if len(sides) == 0:
        rows, sides = sparse.csr_array((1, len(problem.c))), np.ones(1)
    yield Step(-math.inf, math.inf, "start", stage="prepare")
    entries = math.prod(rows.shape)

    def prepare(stop: Event | None) -> SmoothedPolyhedron | None:
        spaces = Halfspaces(rows.toarray() if entries <= _SMALL_ENTRIES else rows, sides, stop)
        if spaces.interior.point is None or _has_descent_ray(spaces, problem.cost):
            return None
        return SmoothedPolyhedron(problem, spaces, given, rescale=gamma is None)

    landscape = yield from waiting_for(prepare, entries, "prepare")
    if landscape is None:
        yield from (replace(step, route=step.route or "highs") for step in solving(problem))
        return "The program seems to be infeasible or unbounded, but only by a rounding error."
    landscape.smooth(gamma, shrink)
    return (yield from explore(landscape))


class SmoothedPolyhedron(Landscape):
    """The chart's origin lies strictly inside every facet."""

    note = "HiGHS found an interior point."

    def __init__(
        self, problem: LinearProgram, spaces: Halfspaces, start: Array | None, *, rescale: bool
    ) -> None:
        center, equalities = spaces.interior.point, spaces.interior.multipliers
        assert center is not None
        hull = spaces.hull(center, equalities)
        basis, units = hull.basis, spaces.units if rescale else np.ones(len(center))
        if basis is not None and not rescale:
            basis = np.linalg.qr(spaces.units[:, None] * basis)[0]
        self.cost, self.chart = problem.cost, Chart(center, units, basis)
        self._problem, self._spaces = problem, spaces
        self._facets = np.flatnonzero(hull.is_facet)
        self._equalities = np.flatnonzero([] if equalities is None else equalities)
        rows = spaces.normals[self._facets] @ sparse.diags_array(units / spaces.units)
        rows = rows if basis is None else rows @ basis
        lengths = row_lengths(rows)
        self._normals: Matrix = sparse.diags_array(1 / lengths) @ rows
        self._rows = as_rows(self._normals)
        self._depths = spaces.slacks(center / spaces.units)[self._facets] / lengths
        self.start = self.chart.locate(center if start is None else start)
        self.scale = 2 * float(np.median(self._depths)) if len(lengths) else 1.0
        self.gamma = (self.scale / 8) ** 2
        self.least_wait = 1 + len(center) ** 2 // 500
        self._proofs: dict[bytes, tuple[float, object] | None] = {}

    def excess(self, point: Array, gamma: float) -> float:
        violations = self._violations(point)
        return float(violations @ violations) - gamma

    def gradient(self, point: Array, gamma: float) -> Array:
        if gamma == 0:
            raise InputError("descent needs a gamma above 0: a sharp border has no gradient.")
        return 2 * self._rows.combine(self._violations(point))

    def repair(self, point: Array) -> Array:
        """A few steps down the gradient of F, then straight towards the origin."""
        for _ in range(_REPAIR_STEPS):
            violations = self._violations(point)
            push = self._rows.combine(violations)
            if not push.any():
                break
            point = point - push * (violations @ violations / (push @ push))
        gauge = float((self._rows.dot(point) / self._depths).max(initial=0))
        return point / max(1.0, gauge * (1 + 1e-13))

    def finish(self, point: Array) -> Array:
        """Project on the violated facets. Nothing less gives a relative accuracy at an optimum
        of 0."""
        violated = np.flatnonzero(self._violations(point))
        overshoot = self._violations(point)[violated]
        projected = point - np.linalg.lstsq(self._rows.take(violated), overshoot)[0]
        is_feasible = np.all(self._rows.dot(projected) <= self._depths * (1 + 1e-14))
        return projected if is_feasible else self.repair(point)

    def feasible_x(self, repaired: Array) -> Array:
        region = self._problem.region
        x = self.chart.place(repaired)
        x[np.abs(x) <= 8 * EPS * np.abs(self.chart.origin)] = 0
        return np.clip(x, region.low, region.high)

    def violation(self, x: Array) -> float:
        return self._problem.region.violation(x)

    def bound(self, point: Array, gamma: float, tally: Tally) -> tuple[float, object]:
        """The violated rows, and then the nearly violated ones, may balance the cost."""
        room = self._depths - self._rows.dot(point)
        doubt = math.sqrt(gamma) or 1e-3 * self.scale
        for limit in 0, doubt, 8 * doubt:
            chosen = np.append(self._facets[room < limit], self._equalities)
            if (key := chosen.tobytes()) not in self._proofs:
                self._proofs = dict([*self._proofs.items(), (key, self._proof(chosen))][-_PROOFS:])
            if proof := self._proofs[key]:
                return proof
        return -math.inf, None

    def bounds(self, least_cost: float, found_cost: float) -> Bounds:
        return self._problem.in_own_sense(least_cost, found_cost)

    def diameter(self) -> float:
        return self._box_diagonal

    @cached_property
    def _box_diagonal(self) -> float:
        heading = self.chart.pull(self.cost)
        rows = sparse.vstack([sparse.csr_array(self._normals), heading[None]], format="csr")
        region = Polyhedron.of(rows, np.append(self._depths, heading @ self.start))
        widths = np.zeros(len(heading))
        for axis, unit in enumerate(np.eye(len(heading))):
            low, high = estimate(region, unit), estimate(region, -unit)
            if low.x is None or high.x is None or low.ray is not None or high.ray is not None:
                raise InputError("schedule='paper' needs the points below the start to be bounded.")
            widths[axis] = high.x[axis] - low.x[axis]
        return max(float(np.linalg.norm(widths)), 1e-9 * self.scale)

    def _violations(self, point: Array) -> Array:
        return np.asarray(np.maximum(self._rows.dot(point) - self._depths, 0))

    def _proof(self, chosen: Indices) -> tuple[float, object] | None:
        region, multipliers = self._problem.region, self._balancing(chosen)
        # No bound can pay for what a free variable's cost is missed by, so spare the repair.
        missed = np.abs(self.cost + multipliers @ region.A)
        terms = np.abs(self.cost) + np.abs(multipliers) @ region.magnitudes
        if np.any((missed > _UNBALANCED * terms) & np.isinf(region.low) & np.isinf(region.high)):
            return None
        try:
            least = region.lower_bound(self.cost, multipliers)
        except CertificateError:
            return None
        return least, LinearCertificate(multipliers)

    def _balancing(self, chosen: Indices) -> Array:
        """Non-negative multipliers on these inequalities that come closest to cancelling c."""
        from scipy.optimize import nnls

        spaces = self._spaces
        weights = np.zeros(len(spaces.offsets))
        if len(chosen):
            columns = as_rows(spaces.normals).take(chosen).T
            with suppress(RuntimeError):
                weights[chosen] = nnls(columns, -self.cost * spaces.units)[0]
        return self._problem.region.row_multipliers(weights * spaces.row_scales)


def _has_descent_ray(spaces: Halfspaces, cost: Array) -> bool:
    scaled = cost * spaces.units
    region = Polyhedron.of(spaces.normals, spaces.offsets)
    return steepest_ray(region, scaled / (np.abs(scaled).max() or 1.0), spaces.stop) is not None


def _checked_start(problem: LinearProgram, start: object) -> Array:
    x = as_vector("start", start, len(problem.c), f"c has length {len(problem.c)}")
    if not problem.region.contains(x, is_rough=True):
        raise InputError(
            f"start lies outside the polytope, by {problem.region.violation(x):.3g}. "
            f"Leave it out, and one is found."
        )
    return x
