"""Choosing the plane, or the space, on which a shadow falls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch


@dataclass(frozen=True, eq=False)
class Projection:
    axes: Array
    """One row for each axis of the picture."""
    names: Sequence[str]
    origin: Array
    is_isometric: bool = True
    """Whether lengths along the axes are comparable."""

    def __call__(self, points: Array) -> Array:
        return np.asarray((np.atleast_2d(points) - self.origin) @ self.axes.T)

    def oval(self, ellipsoid: Ellipsoid | EllipsoidSketch) -> Ellipsoid | None:
        """A sketch keeps only its first coordinates, so it has no shadow on the others."""
        axes = self.axes
        if isinstance(ellipsoid, EllipsoidSketch):
            ellipsoid = ellipsoid.shadow
            kept = ellipsoid.dimension
            if axes[:, kept:].any():
                return None
            axes = axes[:, :kept]
        with np.errstate(over="ignore", invalid="ignore"):
            factor = axes @ ellipsoid.factor
            if not np.isfinite(factor @ factor.T).all():
                return None
        return Ellipsoid(axes @ (ellipsoid.center - self.origin[: axes.shape[1]]), factor)


def on_columns(
    sample: Array, columns: Sequence[int], dim: int, name: Callable[[int], str]
) -> Projection:
    n = sample.shape[1]
    chosen = [c for c in dict.fromkeys([*columns, *range(dim)]) if c < n][:dim]
    axes = np.zeros((dim, n))
    axes[range(len(chosen)), chosen] = 1
    widths = np.ptp(sample[:, chosen], axis=0)
    names = [name(column) for column in chosen] + [""] * (dim - len(chosen))
    return Projection(axes, names, np.zeros(n), bool(widths.max() <= 8 * widths.min()))


def on_principal_axes(sample: Array, dim: int, *, standardized: bool, centered: bool) -> Projection:
    """Standardised, the picture depends on no column's units."""
    origin = sample.mean(axis=0) if centered else np.zeros(sample.shape[1])
    offsets = sample - origin
    spread = (
        np.abs(offsets).max(axis=0) if standardized else np.full(len(origin), np.abs(offsets).max())
    )
    spread = np.where(spread > 0, spread, 1.0)
    if standardized:
        deviation = np.sqrt(np.mean((offsets / spread) ** 2, axis=0))
        spread *= np.where(deviation > 0, deviation, 1.0)
    _, lengths, directions = np.linalg.svd(offsets / spread, full_matrices=False)
    axes = np.zeros((dim, len(origin)))
    axes[: len(directions)] = directions[:dim] / (spread if standardized else 1)
    shares = np.pad(lengths**2 / max(float(lengths @ lengths), 1e-300), (0, dim))
    names = [f"principal axis {i + 1} ({shares[i]:.0%})" for i in range(dim)]
    return Projection(axes, names, origin, not standardized)


def on_direction(sample: Array, direction: Array, solution: Array | None, dim: int) -> Projection:
    """The direction runs to the right. Principal axes fill in what the solution does not span."""
    principal = on_principal_axes(sample, dim, standardized=False, centered=True).axes
    candidates = [("along the direction", direction), ("towards the solution", solution)]
    candidates += [("across", vector) for vector in (*principal, *np.eye(dim, len(direction)))]
    axes, names = np.zeros((dim, len(direction))), list[str]()
    for name, vector in candidates:
        if vector is None or not vector.any() or len(names) == dim:
            continue
        vector = vector / np.abs(vector).max()
        rest = vector - (axes @ vector) @ axes
        if np.linalg.norm(rest) > 1e-8:
            axes[len(names)] = rest / np.linalg.norm(rest)
            names.append(name)
    return Projection(axes, names + [""] * (dim - len(names)), np.zeros(len(direction)))
