"""A point deep inside {A x <= b}, and the affine hull when hidden equalities make the set flat."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from threading import Event

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, Indices, Matrix
from relscale.core.errors import CertificateError, require
from relscale.geometry.barrier import inner_point, way_out
from relscale.geometry.depth import deepest, largest_ball, widest_dependency
from relscale.geometry.flatness import Plane
from relscale.geometry.highs_call import optimum
from relscale.geometry.linear_system import Mask, part_of
from relscale.geometry.opposites import distinct_rows
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.rows import as_rows, row_lengths
from relscale.geometry.straightening import spreads_and_axes, straightening
from relscale.geometry.triangles import pivoted_columns
from relscale.rigorous import accurate_product, product

# A solver's point may miss a plane by this share of its length.
_ROUNDING = 64 * EPS
# An array with this many entries, and so small a share of them other than 0, is held sparse.
_LARGE, _MOSTLY_ZERO = 100_000, 0.02
_FEW_COLUMNS = 100


@dataclass(frozen=True, eq=False)
class Hull:
    """The directions that the equalities leave open, and the rows that vary along them."""

    basis: Array | None
    """Orthonormal columns in scaled coordinates. None stands for the whole space."""
    is_facet: Mask
    equal: Indices
    """The rows that hold with equality."""
    plane: Plane | None = None


@dataclass(frozen=True, eq=False)
class Interior:
    """For an empty set, `point` is None and `multipliers` prove it. For a flat one, `multipliers`
    add the hidden equalities up to 0 <= 0. All are in the user's units, and `region` or `hull`
    has yet to check them."""

    point: Array | None
    multipliers: Array | None = None


class Halfspaces:
    """{A x <= b} as unit `normals` and `offsets` in the scaled coordinates x / `units`.

    The interior point is the centre of a largest ball, unless `any_point` well inside will do.
    """

    def __init__(
        self, matrix: Matrix, b: Array, stop: Event | None = None, *, any_point: bool = False
    ) -> None:
        self.stop, self._any_point = stop, any_point
        self._interior: Interior | None = None
        self._last_plane: tuple[Indices, Plane] | None = None
        self.was_dense = not sparse.issparse(matrix)
        is_large = self.was_dense and matrix.size > _LARGE
        if is_large and np.count_nonzero(matrix) < _MOSTLY_ZERO * matrix.size:
            matrix = sparse.csr_array(matrix, dtype=float)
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
        """From the user's own rows, to a dozen digits each."""
        matrix, b, x = self.region.A, self.region.b, scaled_point * self.units
        accuracy = 1e-12 * np.abs(b - matrix @ x)
        return np.asarray(-product(matrix, x, -b, within=accuracy).mid * self.row_scales)

    def noise(self, scaled_point: Array) -> Array:
        """How far from each plane a solver may leave a point of it."""
        reach = max(float(np.linalg.norm(scaled_point)), self._least_offset)
        return np.asarray(_ROUNDING * (np.abs(self.offsets) + reach))

    def hull(self, point: Array, multipliers: Array | None) -> Hull:
        """What `Interior.multipliers` prove, or else `CertificateError`."""
        if multipliers is None:
            return Hull(None, abs(self.normals).sum(axis=1) > 0, np.arange(0))
        tight, scaled_point = np.flatnonzero(multipliers), point / self.units
        is_positive = tight.size and multipliers.min() >= 0
        require(is_positive, "The equalities have no positive multipliers.")
        holds = np.abs(self.slacks(scaled_point)) <= 4 * self.noise(scaled_point)
        require(holds[tight].all(), "The multipliers do not prove the equalities.")
        plane = self._plane(tight)
        plane.require_forced(multipliers[tight], point)
        varies = np.linalg.norm(self.normals @ plane.basis, axis=1) > 1e-13
        return Hull(plane.basis, varies & (multipliers == 0), tight, plane)

    @property
    def interior(self) -> Interior:
        """Raises `ArithmeticError` for a set too thin to tell from a flat or an empty one."""
        # Before Python 3.12 a `cached_property` would make all other runs wait for this HiGHS.
        self._interior = self._interior or self._find_interior()
        return self._interior

    def require_running(self) -> None:
        """What a stopped search leaves is not to be trusted, nor worth a factorisation."""
        if self.stop and self.stop.is_set():
            raise ArithmeticError("the search for the polytope's shape was stopped")

    def _find_interior(self) -> Interior:
        origin = np.zeros(len(self.units))
        space = self.hull(origin, None)
        if np.any(is_absurd := ~space.is_facet & (self.offsets < 0)):
            return Interior(None, is_absurd * self.row_scales)
        if self._narrowed:
            columns, narrow = self._narrowed
            inside = narrow.interior
            if inside.point is not None:
                origin[columns] = inside.point
            return Interior(None if inside.point is None else origin, inside.multipliers)
        if self._has_equation:
            found = self._interior_on_equations(space)
        else:
            found = self._plain_interior(space) if self._any_point else None
        return found or self._delicate_interior(origin, space)

    def _delicate_interior(self, origin: Array, space: Hull) -> Interior:
        self.require_running()
        point, weights = deepest(self, origin, space)
        if weights is None:
            return Interior(point * self.units)
        if np.all(self.offsets[space.is_facet] > 0):
            return Interior(origin)
        slacks, places = self.slacks(point), self.last_places(point)
        if weights @ slacks >= -(weights @ places):
            for limit in 4 * places, 2 * self.noise(point):
                if flat := self._flat_interior(point, space.is_facet & (slacks <= limit)):
                    return flat
        if weights @ slacks < 0:
            return Interior(None, weights * self.row_scales)
        if np.all(slacks[space.is_facet] > 0):
            return Interior(point * self.units)
        raise ArithmeticError("the polytope is as thin as the rounding error of its data")

    def _interior_on_equations(self, space: Hull) -> Interior | None:
        """HiGHS is many times faster when it is told which rows are equations."""
        facets = np.flatnonzero(space.is_facet)
        distinct = distinct_rows(self.region.A[facets], self.region.b[facets])
        kept, is_equation = distinct.kept, distinct.is_equation
        rows = sparse.csr_array(self.normals[facets[kept]])
        found = largest_ball(rows, self.offsets[facets[kept]], is_equation, self.stop)
        if found.x is None or not is_equation.any():
            return None
        point = found.x[:-1]
        is_tight = space.is_facet & (self.slacks(point) <= 4 * self.last_places(point))
        is_tight[facets] |= is_equation[distinct.labels]
        return self._flat_interior(point, is_tight)

    def _plain_interior(self, space: Hull) -> Interior | None:
        facets = np.flatnonzero(space.is_facet)
        if facets.size <= len(self.units):
            return None
        found = inner_point(as_rows(self.normals[facets]), self.offsets[facets], self.stop)
        if (point := found.x) is not None:
            is_inside = np.all((self.slacks(point) > 2 * self.noise(point))[facets])
            return Interior(point * self.units) if is_inside else None
        # HiGHS names fewer rows as the cause, which is worth its time unless there are many.
        if found.weights is not None and self.normals.size > _LARGE:
            multipliers = np.zeros(len(self.offsets))
            multipliers[facets] = found.weights * self.row_scales[facets]
            with suppress(CertificateError):
                if self.region.is_refuted_by(multipliers):
                    return Interior(None, multipliers)
        return None

    @cached_property
    def _narrowed(self) -> "tuple[Indices, Halfspaces] | None":
        """Of far more columns than rows: enough to span the others, and one more for a ray."""
        m, n = self.normals.shape
        if n <= 4 * m + _FEW_COLUMNS:
            return None
        _, order = pivoted_columns(as_rows(self.normals).take(slice(None)))
        columns = np.sort(order[: m + 1])
        matrix, sides = self.region.A[:, columns], self.region.b
        return columns, Halfspaces(matrix, sides, self.stop, any_point=self._any_point)

    @cached_property
    def _has_equation(self) -> bool:
        """Whether some row seems to reverse another, by their values at one arbitrary point."""
        values = self.normals @ np.sin(np.arange(1.0, len(self.units) + 1)) + np.e * self.offsets
        return bool(np.isin(-values[values < 0], values).any())

    def _is_boxed(self) -> bool:
        """Whether each variable has a bound of its own on either side."""
        bounds = self.normals[np.flatnonzero((self.normals != 0).sum(axis=1) == 1)]
        return bool(np.all(((bounds > 0).sum(axis=0) > 0) & ((bounds < 0).sum(axis=0) > 0)))

    def endless_direction(self) -> Array | None:
        """A proved line that meets no facet, or else a ray that draws away from them."""
        if self._narrowed:
            (columns, narrow), wide = self._narrowed, np.zeros(len(self.units))
            if (ray := narrow.endless_direction()) is not None:
                wide[columns] = ray
            return None if ray is None else wide
        if (
            self._is_boxed()
            or (found := way_out(as_rows(self.normals), self.stop)).weights is not None
        ):
            return None
        if found.x is not None and self.normals.size > _LARGE and self._is_ray(found.x):
            return np.asarray(found.x * self.units)
        return self._delicate_ray()

    def _delicate_ray(self) -> Array | None:
        self.require_running()
        spreads, axes = self._principal
        rays = [axes[-1], -axes[-1]] if spreads[-1] <= 1e-14 * spreads[0] else []
        if (line := next(filter(self._is_ray, rays), None)) is not None:
            return np.asarray(line * self.units)
        frame = straightening(spreads, axes)
        rows = self.normals if frame is None else self.normals_on(frame)
        cone = Polyhedron.of(rows, np.zeros(len(self.offsets)), -1.0, 1.0)
        ray = optimum(cone, np.asarray(rows.sum(axis=0)), self.stop).x
        if ray is None or np.abs(ray).max() < 0.5:
            return None
        ray = ray if frame is None else frame @ ray
        return ray * self.units if self._is_ray(ray) else None

    @cached_property
    def _principal(self) -> tuple[Array, Array]:
        return spreads_and_axes(self.normals)

    def straight_frame(self) -> Array | None:
        """Bounds on every variable spread the rows well enough."""
        return None if self._is_boxed() else straightening(*self._principal)

    def normals_on(self, frame: Array) -> Array:
        images = accurate_product(self.region.A, self.units[:, None] * frame).mid
        return np.asarray(images * self.row_scales[:, None])

    def _is_ray(self, scaled_ray: Array) -> bool:
        return self.region.has_ray(scaled_ray * self.units)

    @cached_property
    def _least_offset(self) -> float:
        sizes = np.abs(self.offsets)
        return float(sizes[sizes > 0].min(initial=1.0))

    def last_places(self, scaled_point: Array) -> Array:
        """What the last places of a row and of the point mean for its slack."""
        terms = np.abs(self.offsets) + abs(self.normals) @ np.abs(scaled_point)
        return np.asarray(EPS * (terms + self._least_offset))

    def _flat_interior(self, point: Array, is_tight: Mask) -> Interior | None:
        """If the tight rows hide equalities, and the others leave room on their plane."""
        tight, weights = np.flatnonzero(is_tight), np.zeros(len(is_tight))
        if tight.size:
            distinct = distinct_rows(self.region.A[tight], self.region.b[tight])
            normals = sparse.csr_array(self.normals[tight[distinct.kept]])
            net = widest_dependency(normals, distinct.is_equation, self.stop)
            weights[tight] = distinct.shared_out(net)
        self.require_running()
        if not weights.any():
            return None
        multipliers, plane = weights * self.row_scales, self._plane(np.flatnonzero(weights))
        x = point * self.units
        x = x + plane.correction(x, plane.sides)
        try:
            point, blocking = deepest(self, x / self.units, self.hull(x, multipliers))
        except CertificateError:
            return None
        x = point * self.units
        x = x + plane.correction(x, plane.sides)
        # Only an exact zero meets x_j = 0 to its own last place.
        x[np.abs(x) < 1e-6 * EPS * self.units * (np.abs(point).max() + self._least_offset)] = 0
        return Interior(x, multipliers) if blocking is None else None

    def _plane(self, equal: Indices) -> Plane:
        """Its factorisation is the dearest part of a flat set, so the last one is kept."""
        if (last := self._last_plane) is None or not np.array_equal(last[0], equal):
            rows, sides = part_of(self.region.A, equal).astype(float), self.region.b[equal]
            plane = Plane.of(rows, sides, self.row_scales[equal], self.units)
            last = self._last_plane = equal, plane
        return last[1]
