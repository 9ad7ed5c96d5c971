"""A point deep inside {A x <= b}, and the affine hull when hidden equalities make the set flat."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from threading import Event

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from relscale.core.arrays import EPS, Array, Indices, Matrix
from relscale.core.errors import require
from relscale.geometry.highs import optimum
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.rows import row_lengths

# A slack within this share of its row's terms is rounding error.
_ROUNDING = 64 * EPS
_ZOOM = 1e6
_MOST_ZOOMS = 5


@dataclass(frozen=True, eq=False)
class Hull:
    """The directions that the equalities leave open, and the rows that vary along them."""

    basis: Array | None
    """Orthonormal columns in scaled coordinates. None stands for the whole space."""
    is_facet: NDArray[np.bool_]
    equal: Indices
    """The rows that hold with equality."""


@dataclass(frozen=True, eq=False)
class Interior:
    """For an empty set, `point` is None and `multipliers` prove it. For a flat one, `multipliers`
    add the hidden equalities up to 0 <= 0. All are in the user's units."""

    point: Array | None
    multipliers: Array | None = None


class Halfspaces:
    """{A x <= b} as unit `normals` and `offsets` in the scaled coordinates x / `units`."""

    def __init__(self, matrix: Matrix, b: Array, stop: Event | None = None) -> None:
        self.stop = stop
        self.region = Polyhedron.of(matrix, b)
        scaling = self.region.scaling
        scaled = scaling.apply(matrix)
        lengths = row_lengths(scaled)
        lengths[lengths == 0] = 1
        scaled.data /= np.repeat(lengths, np.diff(scaled.indptr))
        self.units = scaling.columns
        self.row_scales = scaling.rows / lengths
        self.normals: Matrix = scaled if sparse.issparse(matrix) else scaled.toarray()
        self.offsets = b * self.row_scales

    def slacks(self, scaled_point: Array) -> Array:
        return np.asarray(self.offsets - self.normals @ scaled_point)

    def noise(self, scaled_point: Array) -> Array:
        """The rounding error of each slack."""
        sizes = np.abs(self.offsets)
        reach = max(float(np.linalg.norm(scaled_point)), sizes[sizes > 0].min(initial=1.0))
        return np.asarray(_ROUNDING * (sizes + reach))

    def hull(self, point: Array, multipliers: Array | None) -> Hull:
        """What `Interior.multipliers` prove, or else `CertificateError`."""
        if multipliers is None:
            return Hull(None, abs(self.normals).sum(axis=1) > 0, np.arange(0))
        weights, scaled_point = multipliers / self.row_scales, point / self.units
        tight = np.flatnonzero(weights)
        require(tight.size and weights.min() >= 0, "The equalities have no positive multipliers.")
        holds = np.abs(self.slacks(scaled_point)) <= 4 * self.noise(scaled_point)
        residual = np.linalg.norm(weights @ self.normals)
        cancels = residual <= min(1e-12 * weights.sum(), 1e-6 * weights[tight].min())
        require(cancels and holds[tight].all(), "The multipliers do not prove the equalities.")
        basis = self._open_directions(tight)
        varies = np.linalg.norm(self.normals @ basis, axis=1) > 1e-12
        return Hull(basis, varies & (weights == 0), tight)

    @cached_property
    def interior(self) -> Interior:
        """Raises `ArithmeticError` for a set too thin to tell from a flat or an empty one."""
        origin = np.zeros(len(self.units))
        space = self.hull(origin, None)
        if np.any(is_absurd := ~space.is_facet & (self.offsets < 0)):
            return Interior(None, is_absurd * self.row_scales)
        point, weights = self._deepest(origin, space)
        if weights is None:
            return Interior(point * self.units)
        slacks, noise = self.slacks(point), self.noise(point)
        if weights @ slacks < -(weights @ noise):
            return Interior(None, weights * self.row_scales)
        tight = np.flatnonzero(space.is_facet & (slacks <= 2 * noise))
        weights = np.zeros(len(slacks))
        weights[tight] = _widest_dependency(sparse.csr_array(self.normals[tight]))
        equal = np.flatnonzero(weights)
        if equal.size:
            point = point + np.linalg.lstsq(self._dense(equal), slacks[equal], rcond=1e-12)[0]
            hull = self.hull(point * self.units, weights * self.row_scales)
            point, blocking = self._deepest(point, hull)
            if blocking is None:
                # At the origin, only exact zeros satisfy an equality to a relative tolerance.
                point = point * (np.abs(point).max() > self.noise(point).min() / 8)
                return Interior(point * self.units, weights * self.row_scales)
        raise ArithmeticError("the polytope is as thin as the rounding error of its data")

    def _deepest(self, point: Array, hull: Hull) -> tuple[Array, Array | None]:
        """The centre of a largest ball, with multipliers if the ball has no positive radius.

        HiGHS resolves about ten digits, so each round looks closer at the last round's centre.
        """
        facets = np.flatnonzero(hull.is_facet)
        if facets.size == 0:
            return point, None
        centre = self._centring(hull)
        weights, zoom = np.zeros(len(self.offsets)), 1.0
        for _ in range(_MOST_ZOOMS):
            sides = self.slacks(point)[facets] * zoom
            sides = sides if zoom == 1 else np.minimum(sides, _ZOOM)
            move, multipliers = centre(sides)
            point = point + move / zoom
            slacks, noise = self.slacks(point), self.noise(point)
            if np.all(slacks[facets] > noise[facets]):
                return point, None
            weights[facets] = multipliers
            depth, doubt = weights @ slacks, weights @ noise
            if depth < -doubt or (depth <= doubt and np.all(slacks[facets] >= -noise[facets])):
                break
            zoom *= _ZOOM
        return point, weights

    def _centring(self, hull: Hull) -> Callable[[Array], tuple[Array, Array]]:
        """From the facets' slacks: a move within the hull that raises the least of them towards 1,
        and the facets' multipliers."""
        basis, normals = hull.basis, self.normals[np.flatnonzero(hull.is_facet)]
        count = normals.shape[0]
        # Sparse rows would be dense in the hull's own coordinates, so they keep the equalities.
        is_projected = not sparse.issparse(normals)
        if basis is not None and is_projected:
            rows = sparse.csr_array(normals @ basis)
        else:
            rows = sparse.vstack([sparse.csr_array(normals), self.normals[hull.equal]])
        is_equality = np.arange(rows.shape[0]) >= count
        lifted = sparse.hstack([rows, 1.0 * ~is_equality[:, None]], format="csr")
        cost = np.append(np.zeros(rows.shape[1]), -1.0)
        low, high = np.full(len(cost), -np.inf), np.where(cost, 1.0, np.inf)

        def centre(slacks: Array) -> tuple[Array, Array]:
            sides = np.pad(slacks, (0, len(is_equality) - count))
            found = optimum(Polyhedron(lifted, sides, is_equality, low, high), cost, self.stop)
            if found.x is None or found.multipliers is None:
                raise ArithmeticError("HiGHS found no centre of the polytope")
            move = found.x[:-1]
            if basis is not None:
                move = basis @ (move if is_projected else move @ basis)
            return move, found.multipliers[:count]

        return centre

    def _open_directions(self, equal: NDArray[np.intp]) -> Array:
        rows = self._dense(equal)
        triangle = np.linalg.qr(rows, mode="r") if len(rows) > rows.shape[1] else rows
        return np.asarray(linalg.null_space(triangle, rcond=1e-12))

    def _dense(self, which: NDArray[np.intp]) -> Array:
        return np.asarray(sparse.csr_array(self.normals[which]).toarray())


def _widest_dependency(normals: sparse.csr_array) -> Array:
    """Weights, each 0 or at least 1, that cancel as many of the normals as any can."""
    m, n = normals.shape
    ones = np.ones(m)
    both = sparse.hstack([normals.T, normals.T], format="csr")
    high = np.append(ones, ones * np.inf)
    region = Polyhedron(both, np.zeros(n), np.ones(n, bool), np.zeros(2 * m), high)
    found = optimum(region, np.append(-ones, 0 * ones)).x
    return 0 * ones if found is None else np.where(found[:m] > 0.5, found[:m] + found[m:], 0.0)
