"""The ellipsoid of greatest volume in {A x <= b}."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix, as_matrix, as_vector, claimed_vector
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem, log_gap
from relscale.core.status import Status
from relscale.geometry.ellipsoid import Ellipsoid, log_ball_volume
from relscale.geometry.interior import Halfspaces, Hull
from relscale.geometry.rows import as_rows
from relscale.geometry.triangles import log_content
from relscale.rounding.inscribed.duality import proved_by
from relscale.rounding.inscribed.solution import InnerEllipsoid, InscribedCertificate

_THIN = 1e6


@dataclass(frozen=True, eq=False)
class InscribedEllipsoid(Problem):
    """`value` is ln of the greatest volume, within the polytope's affine hull if it is flat.

    The solution is an `InnerEllipsoid`, and `x` is its centre.
    """

    A: Matrix
    b: Array

    def __post_init__(self) -> None:
        matrix = as_matrix("A", self.A)
        m = matrix.shape[0]
        self._store(A=matrix, b=as_vector("b", self.b, m, f"A has {m} rows"))

    @property
    def maximize(self) -> bool:
        return True

    @property
    def noise(self) -> float:
        return 1e-12 * int(self.A.shape[1])

    @cached_property
    def halfspaces(self) -> Halfspaces:
        return Halfspaces(self.A, self.b)

    @cached_property
    def hull(self) -> Hull:
        interior = self.halfspaces.interior
        if interior.point is None:
            raise InputError("The polytope is empty, so it has no affine hull.")
        return self.halfspaces.hull(interior.point, interior.multipliers)

    def directions(self, hull: Hull) -> Array:
        """Columns that span the hull, in the user's units."""
        units = self.halfspaces.units
        return np.diag(units) if hull.basis is None else units[:, None] * hull.basis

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

    def conclude(
        self, primal: Ellipsoid | InscribedCertificate | None, dual: InscribedCertificate | None
    ) -> Answer:
        """The primal of an unbounded polytope is the certificate with its ray."""
        interior = self.halfspaces.interior
        if primal is None:
            return Answer(certificate=dual if interior.point is None else None)
        if isinstance(primal, InscribedCertificate):
            return Answer(interior.point, certificate=primal)
        proof = replace(dual or InscribedCertificate(), equalities=interior.multipliers)
        ellipsoid = primal.scaled(self._room(primal, self.hull, leeway=-1))
        ratio = self._upper_bounds(ellipsoid, self.hull, proof.weights)[1]
        solution = InnerEllipsoid(ellipsoid.center, ellipsoid.factor, ratio)
        return Answer(solution.center, solution, proof, _shape_note(solution))

    def check(self, answer: Answer) -> Bounds:
        proof: InscribedCertificate = answer.certificate or InscribedCertificate()
        region, (m, n) = self.halfspaces.region, self.A.shape
        if proof.contradiction is not None:
            region.value_bound(np.zeros(n), proof.contradiction, proves_empty=True)
            return Bounds(-math.inf, -math.inf)
        x = claimed_vector("x", answer.x, n)
        if proof.ray is not None:
            require(region.contains(x), "x lies outside the polytope.")
            require(region.has_ray(claimed_vector("ray", proof.ray, n)), "The ray meets a facet.")
            return Bounds(math.inf, math.inf)
        solution: InnerEllipsoid = answer.solution
        require(np.array_equal(x, solution.center), "x is not the ellipsoid's centre.")
        flat = proof.equalities
        hull = self.halfspaces.hull(x, None if flat is None else claimed_vector("flat", flat, m))
        self._require_in_hull(solution, hull)
        require(self._room(solution, hull, leeway=1) >= 1, "The ellipsoid crosses a facet.")
        upper, ratio = self._upper_bounds(solution, hull, proof.weights)
        require(solution.ratio >= ratio * (1 - 1e-6), "The outer ellipsoid is not proved.")
        return Bounds(solution.log_volume, upper)

    def _require_in_hull(self, ellipsoid: Ellipsoid, hull: Hull) -> None:
        fits = ellipsoid.factor.shape == self.directions(hull).shape
        require(fits, "The ellipsoid's dimension is not the polytope's.")
        if hull.basis is not None:
            scaled = ellipsoid.factor / self.halfspaces.units[:, None]
            off = np.linalg.norm(scaled - hull.basis @ (hull.basis.T @ scaled))
            require(off <= 1e-11 * np.linalg.norm(scaled), "The ellipsoid leaves the affine hull.")

    def _room(self, ellipsoid: Ellipsoid, hull: Hull, leeway: int) -> float:
        """By what factor it can grow, with rounding error counted for it (1) or against (-1)."""
        if ellipsoid.rank == 0:
            return 1.0
        spaces, facets = self.halfspaces, hull.is_facet
        center, factor = ellipsoid.center / spaces.units, ellipsoid.factor / spaces.units[:, None]
        reach = np.sqrt(as_rows(spaces.normals).squared_norms(factor))
        extent = np.abs(center) + np.linalg.norm(factor, axis=1)
        rounding = 2 * EPS * (abs(spaces.normals) @ extent + np.abs(spaces.offsets))
        slacks = (spaces.slacks(center) + leeway * rounding)[facets]
        require(slacks.size and np.all(slacks > 0), "The centre is not inside the polytope.")
        return 1 / float((reach[facets] / slacks).max())

    def _upper_bounds(
        self, ellipsoid: Ellipsoid, hull: Hull, claimed: Array | None
    ) -> tuple[float, float]:
        """On ln of the volume, and on the factor by which `ellipsoid` must grow to hold all."""
        if ellipsoid.rank == 0:
            return 0.0, 1.0
        if claimed is None:
            return math.inf, math.inf
        weights = claimed_vector("weights", claimed, len(self.b))
        require(weights.min() >= 0, "The weights are not all non-negative.")
        used = np.flatnonzero((weights > 0) & hull.is_facet)
        rows = as_rows(self.A).take(used)
        # In the ellipsoid's own coordinates, even a thin polytope is well conditioned.
        slacks = self.b[used] - rows @ ellipsoid.center
        proved = proved_by(rows @ ellipsoid.factor, slacks, weights[used])
        upper = log_ball_volume(ellipsoid.rank) + log_content(ellipsoid.factor) + proved.log_det
        require(not math.isnan(upper) and upper > -math.inf, "The ellipsoid has no volume.")
        enclosing = proved.enclosing
        return upper, math.inf if enclosing is None else float(np.linalg.norm(enclosing, 2))


def _shape_note(ellipsoid: Ellipsoid) -> str:
    rank, n = ellipsoid.rank, ellipsoid.dimension
    if rank < n:
        return f"The polytope spans only {rank} of {n} dimensions, so the ellipsoid is flat too."
    longest, shortest = ellipsoid.radii[[0, -1]]
    if longest > _THIN * shortest:
        return f"The polytope is thin: the semi-axes run from {shortest:.2g} to {longest:.2g}."
    return ""
