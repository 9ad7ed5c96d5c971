"""The ellipsoid of greatest volume in {A x <= b}."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix, as_matrix, as_vector, claimed_vector
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.linear_inputs import as_bounds, as_constraints
from relscale.core.problem import Answer, Bounds, Problem, log_gap
from relscale.core.status import Status
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.interior import Halfspaces, Hull
from relscale.rigorous import Interval, is_sharp
from relscale.rounding.inscribed.centering import directions_of
from relscale.rounding.inscribed.placement import Placement
from relscale.rounding.inscribed.proof import proof_by
from relscale.rounding.inscribed.sides import stacked
from relscale.rounding.inscribed.solution import InnerEllipsoid, InscribedCertificate

_THIN = 1e6
_NEARLY_TOUCHING = 2e-11
_MOST_SHRINKINGS = 30
# Another machine's check must arrive at no greater a ratio.
_RATIO_ROOM = 1 + 1e-8


@dataclass(frozen=True, eq=False)
class _Concluded:
    """What `conclude` has just proved, on arrays of its own, so that `check` need not repeat it."""

    placed: Placement
    weights: Array | None
    proved: tuple[float, float]
    was_sharp: bool

    def is_of(self, placed: Placement, weights: Array | None) -> bool:
        own, other = self.placed, placed
        return (
            (own.spaces, own.hull.plane, self.was_sharp)
            == (other.spaces, other.hull.plane, is_sharp())
            and np.array_equal(own.ellipsoid.center, other.ellipsoid.center)
            and np.array_equal(own.ellipsoid.factor, other.ellipsoid.factor)
            and np.array_equal(self.weights, weights)  # type: ignore[arg-type]
        )


@dataclass(frozen=True, eq=False, init=False)
class InscribedEllipsoid(Problem):
    """`value` is ln of the greatest volume, within the polytope's affine hull if it is flat.

    The solution is an `InnerEllipsoid`, and `x` is its centre. Equations and `bounds` are as in
    SciPy's `linprog`, but variables are free by default. They become more rows of `A` and `b`:
    those of A_eq, their negatives, the finite upper bounds, and the finite lower ones.
    """

    A: Matrix
    b: Array

    def __init__(
        self,
        A: Any = None,
        b: Any = None,
        *,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = None,
    ) -> None:
        vars(self).update(A=A, b=b, A_eq=A_eq, b_eq=b_eq, bounds=bounds)
        has_more = any(part is not None for part in (A_eq, b_eq, bounds))
        systems = []
        if A is not None or b is not None or not has_more:
            matrix = as_matrix("A", A)
            m = matrix.shape[0]
            self._store(A=matrix, b=as_vector("b", b, m, f"A has {m} rows"))
            systems.append((self.A, self.b))
        if has_more:
            self._add_rows(systems, A_eq, b_eq, bounds)

    def _add_rows(
        self, systems: list[tuple[Matrix, Array]], A_eq: Any, b_eq: Any, bounds: Any
    ) -> None:
        if systems or A_eq is not None:
            n = (self.A if systems else as_matrix("A_eq", A_eq)).shape[1]
        elif len(shape := np.shape(bounds)) == 2:
            n = shape[0]
        else:
            raise InputError("Give A or A_eq, or else a pair of bounds for each variable.")
        rows, sides = as_constraints("eq", A_eq, b_eq, n, f"A has {n}")
        if rows is not None and sides is not None:
            systems = [*systems, (rows, sides), (-rows, -sides)]
        limits = as_bounds((None, None) if bounds is None or np.size(bounds) == 0 else bounds, n)
        self._store(A_eq=rows, b_eq=sides, bounds=limits)
        matrix, b = stacked(systems, limits)
        vars(self).update(A=as_matrix("A", matrix), b=as_vector("b", b))

    @property
    def added(self) -> tuple[int, Array | None]:
        """The number of equations, and the bounds, that were given by keyword."""
        sides = vars(self)["b_eq"]
        return 0 if sides is None else len(sides), vars(self)["bounds"]

    @property
    def maximize(self) -> bool:
        return True

    @property
    def noise(self) -> float:
        """The value is a sum of n logarithms, whose last places are absolute."""
        return 32 * EPS * int(self.A.shape[1])

    @cached_property
    def halfspaces(self) -> Halfspaces:
        return Halfspaces(self.A, self.b, any_point=True)

    def adopt(self, spaces: Halfspaces) -> None:
        """Keep half-spaces whose interior a run has found, so that no check waits for HiGHS."""
        self._store(halfspaces=spaces)

    @cached_property
    def hull(self) -> Hull:
        interior = self.halfspaces.interior
        if interior.point is None:
            raise InputError("The polytope is empty, so it has no affine hull.")
        return self.halfspaces.hull(interior.point, interior.multipliers)

    def directions(self, hull: Hull) -> Array:
        return directions_of(self.halfspaces, hull)

    def gap(self, lower: float, upper: float) -> float:
        if not math.isfinite(upper - lower):
            return 0.0 if lower == upper else math.inf
        basis = self.hull.basis
        return log_gap(lower, upper, (self.A if basis is None else basis).shape[1])

    def proof_message(self, status: Status, gap: float) -> str:
        if status == Status.INFEASIBLE:
            return "The polytope is empty."
        if status == Status.UNBOUNDED:
            return "The polytope is unbounded, so it holds ellipsoids of any volume."
        return super().proof_message(status, gap)

    def remedy(self) -> str:
        return "If the polytope is far off or thin, move the origin into it and the axes along it."

    def conclude(
        self,
        primal: Ellipsoid | InscribedCertificate | None,
        dual: InscribedCertificate | None,
        *,
        may_grow: bool = True,
    ) -> Answer:
        """The primal of an unbounded polytope is the certificate with its ray."""
        if primal is None:
            return Answer(certificate=dual if dual and dual.contradiction is not None else None)
        interior = self.halfspaces.interior
        if isinstance(primal, InscribedCertificate):
            return Answer(interior.point, certificate=primal)
        proof = replace(dual or InscribedCertificate(), equalities=interior.multipliers)
        placed = self._fitted(primal, math.inf if may_grow else 1.0)
        weights = None if proof.weights is None else np.array(proof.weights)
        proved = _proved(placed, weights)
        vars(self)["_concluded"] = _Concluded(placed, weights, proved, is_sharp())
        ratio = proved[1] * (_RATIO_ROOM if primal.rank else 1.0)
        center, factor = np.copy(placed.ellipsoid.center), np.copy(placed.ellipsoid.factor)
        solution = InnerEllipsoid(center, factor, ratio)
        return Answer(solution.center, solution, proof, _shape_note(solution, self.hull))

    def check(self, answer: Answer) -> Bounds:
        proof: InscribedCertificate = answer.certificate or InscribedCertificate()
        region, (m, n) = self.halfspaces.region, self.A.shape
        if proof.contradiction is not None or proof.ray is not None:
            require(answer.solution is None, "An empty or unbounded polytope has no solution.")
        if proof.contradiction is not None:
            require(answer.x is None and proof.ray is None, "An empty polytope has no point.")
            region.value_bound(np.zeros(n), proof.contradiction, proves_empty=True)
            return Bounds(-math.inf, -math.inf)
        x = claimed_vector("x", answer.x, n)
        if proof.ray is not None:
            is_inside = region.contains(x, is_rough=not answer.is_rigorous)
            require(is_inside, "x lies outside the polytope.")
            require(region.has_ray(claimed_vector("ray", proof.ray, n)), "The ray meets a facet.")
            return Bounds(math.inf, math.inf)
        solution: InnerEllipsoid = answer.solution
        require(np.array_equal(x, solution.center), "x is not the ellipsoid's centre.")
        flat = proof.equalities
        hull = self.halfspaces.hull(x, None if flat is None else claimed_vector("flat", flat, m))
        fits = solution.factor.shape == self.directions(hull).shape
        require(fits, "The ellipsoid's dimension is not the polytope's.")
        require(np.isfinite(solution.factor).all(), "The ellipsoid is not finite.")
        placed, known = Placement(self.halfspaces, hull, solution), None
        if (last := vars(self).pop("_concluded", None)) and last.is_of(placed, proof.weights):
            placed, known = last.placed, last.proved
        placed.require_in_plane(4 * EPS if answer.is_rigorous else 1e-11)
        room = min(placed.room, 1.0)
        require(room >= (1 if answer.is_rigorous else 1 - 1e-9), "The ellipsoid crosses a facet.")
        excess, ratio = known or _proved(placed, proof.weights)
        is_held = solution.ratio >= ratio * (1 if answer.is_rigorous else 1 - 1e-6)
        require(is_held, "The outer ellipsoid is not proved.")
        volume = placed.log_volume()
        return Bounds((volume + Interval(room).log() * solution.rank).low, (volume + excess).high)

    def _fitted(self, ellipsoid: Ellipsoid, most: float = math.inf) -> Placement:
        """Resized until, with its entries rounded, it is proved to lie inside."""
        center, factor = np.copy(ellipsoid.center), ellipsoid.factor
        if plane := self.hull.plane:
            center = center + plane.correction(center, plane.sides)
            factor = factor + plane.correction(factor)
        place = partial(Placement, self.halfspaces, self.hull)
        if ellipsoid.rank == 0:
            return place(Ellipsoid(center, factor))
        # A method's ellipsoid touches the polytope already, to all but the last few digits.
        guess = 1.0 if is_sharp() else 1 - _NEARLY_TOUCHING
        placed = place(Ellipsoid(center, factor * guess))
        if guess < 1 <= placed.room and min(guess * placed.room, most) <= 1 + _NEARLY_TOUCHING:
            return placed
        size, margin = min(guess * placed.room, most), 4 * EPS * (ellipsoid.rank + 16)
        for _ in range(_MOST_SHRINKINGS):
            placed = place(Ellipsoid(center, factor * (size / (1 + margin))))
            if (room := placed.room) >= 1:
                return placed
            margin = max(2 * margin, margin + 1 - room)
        raise CertificateError("The polytope is too thin for an ellipsoid of floats.")


def _proved(placed: Placement, claimed: Array | None) -> tuple[float, float]:
    """Bounds on how much ln of the volume can grow, and on the factor that makes it hold all."""
    if placed.ellipsoid.rank == 0:
        return 0.0, 1.0
    if claimed is None:
        return math.inf, math.inf
    weights = claimed_vector("weights", claimed, len(placed.hull.is_facet))
    require(weights.min() >= 0, "The weights are not all non-negative.")
    used = np.flatnonzero((weights > 0) & placed.hull.is_facet)
    normals, slacks, units = placed.rows(used)
    proof = proof_by(normals, slacks, weights[used] * units * units)
    return proof.log_det, proof.radius


def _shape_note(ellipsoid: Ellipsoid, hull: Hull) -> str:
    rank, n = ellipsoid.rank, ellipsoid.dimension
    if rank < n:
        return (
            f"The polytope spans only {rank} of {n} dimensions, so the ellipsoid is flat too. The "
            f"bounds take {len(hull.equal)} rows as equalities, which hold to their last places."
        )
    longest, shortest = ellipsoid.radii[[0, -1]]
    if longest > _THIN * shortest:
        return f"The polytope is thin: the semi-axes run from {shortest:.2g} to {longest:.2g}."
    return ""
