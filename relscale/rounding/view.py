"""The user's points under an exact linear map, chosen so that what a check needs looks round.

The frame only suggests the map. Every bound here is true of whatever map it is given.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import CertificateError, require
from relscale.geometry.frame import Frame
from relscale.geometry.rows import BLOCK_ENTRIES, Rows, SparseRows, columns_of, is_wide
from relscale.geometry.span import Span
from relscale.geometry.triangles import invert_triangle, qr_triangle
from relscale.rigorous import is_sharp
from relscale.rigorous.near import (
    COARSE,
    FLOOR,
    Moments,
    Near,
    above,
    below,
    images,
    log_product,
    plain_error,
)

# NumPy reduces along rows this wide much faster than along narrow ones.
_WIDE = 512


@dataclass(frozen=True, eq=False)
class Cloud:
    """Rows, without the columns that follow from the others."""

    rows: Rows
    frame: Frame

    @cached_property
    def dropped(self) -> Indices:
        return Span(self.rows, self.frame).dropped if self.frame.is_flat else np.arange(0)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The least and the greatest entry of each column."""
        rows = self.rows
        if isinstance(rows, SparseRows):
            return rows.data.min(axis=0).toarray().ravel(), rows.data.max(axis=0).toarray().ravel()
        low, high = rows.row(0), rows.row(0)
        n, fold = len(low), max(1, _WIDE // len(low))
        for _, block in rows.blocks():
            whole = len(block) // fold * fold if block.flags.c_contiguous else 0
            for part in block[:whole].reshape(-1, fold * n), block[whole:]:
                if part.size:
                    low = np.minimum(low, part.min(axis=0).reshape(-1, n).min(axis=0))
                    high = np.maximum(high, part.max(axis=0).reshape(-1, n).max(axis=0))
        return low, high

    @property
    def is_fine(self) -> bool:
        """Whether maps need more than one float for each entry."""
        return self.frame.is_refined or is_sharp()

    def view(self, origin: Array | None, local: Array) -> "View":
        """The frame's map, followed by the matrix `local`."""
        require(np.isfinite(local).all(), "A matrix is singular or not finite.")
        frame = self.frame
        is_fine = self.is_fine and local.size
        parts = frame.functional_parts(local) if is_fine else [frame.to_local @ local]
        return View(self, origin, parts)

    def view_of(self, center: Array | None, local_factor: Array) -> "View":
        """Where the ellipsoid with this local factor is about the unit ball."""
        require(np.isfinite(local_factor).all(), "The ellipsoid is not finite.")
        try:
            inverse = invert_triangle(qr_triangle([local_factor.T], len(local_factor)))
        except np.linalg.LinAlgError as error:
            raise CertificateError("The ellipsoid is flatter than the points.") from error
        return self.view(center, inverse)


@dataclass(frozen=True, eq=False)
class View:
    """u_i = (a_i - origin) @ sum(parts)."""

    cloud: Cloud
    origin: Array | None
    parts: Sequence[Array]

    def __post_init__(self) -> None:
        if (dropped := self.cloud.dropped).size:
            require(not any(part[dropped].any() for part in self.parts), "The frame is wrong.")

    @cached_property
    def log_det(self) -> tuple[float, float]:
        """ln |det| of the map, as a term for `log_sum`."""
        squares = [part[self.cloud.frame.columns] for part in self.parts]
        require(not any(np.tril(square, -1).any() for square in squares), "The frame is wrong.")
        return log_product([square.diagonal() for square in squares])

    @cached_property
    def error(self) -> float:
        """Of any u_i that is computed in plain floating point."""
        cloud, origin, parts = self._read
        low, high = cloud.box
        center = 0.0 if origin is None else origin
        return plain_error(np.maximum(high - center, center - low), parts)

    @cached_property
    def _read(self) -> tuple[Cloud, Array | None, Sequence[Array]]:
        """The map is 0 on dropped columns, and wide rows have little else."""
        cloud, kept = self.cloud, self.cloud.frame.columns
        if not (is_wide(cloud.rows) and kept.size):
            return cloud, self.origin, self.parts
        origin = None if self.origin is None else self.origin[kept]
        narrow = Cloud(columns_of(cloud.rows, kept), cloud.frame)
        return narrow, origin, [part[kept] for part in self.parts]

    def images(self, which: Indices | slice) -> tuple[Array, float]:
        cloud, origin, parts = self._read
        return images(cloud.rows.take(which), origin, parts)

    def vectors(self, rows: Array) -> Near:
        """The images of directions."""
        return Near.image(rows, None, self.parts)

    def farthest(self, about: Array | None = None) -> float:
        """At least every |u_i - about|. One plain pass finds the rows that can matter."""
        (cloud, origin, parts), n = self._read, self.parts[0].shape[1]
        squares = cloud.rows.squared_norms(parts[0], origin)
        top = math.sqrt(squares.max())
        require(top < math.inf, "A matrix is singular or not finite.")
        shift = 0.0 if about is None else Near(about, 0.0).size
        if not is_sharp() and self.error + shift <= COARSE * top:
            return above(top + self.error + shift, n + 4) + FLOOR
        floor = below(below(top, 2 * n + 4) - above(2 * (self.error + shift) + FLOOR))
        close = np.flatnonzero(squares >= floor * floor)
        reach = [0.0]
        for span in self._spans(len(close)):
            some, error = self.images(close[span])
            offsets = some if about is None else some - about
            reach.append(math.sqrt(np.einsum("ij,ij->i", offsets, offsets).max()) + error)
        return above(float(np.max(reach)), n / 2 + 5) + FLOOR

    def moments(self, weights: Array) -> Moments:
        return Moments.of(self._weighted(weights), self.parts[0].shape[1])

    def _weighted(self, weights: Array) -> Iterator[tuple[Array, float, Array]]:
        used = np.flatnonzero(weights > 0)
        for span in self._spans(len(used)):
            some = span if len(used) == len(weights) else used[span]
            yield *self.images(some), weights[some]

    def _spans(self, count: int) -> Iterator[slice]:
        stride = max(256, BLOCK_ENTRIES // self.cloud.rows.shape[1])
        return (slice(start, start + stride) for start in range(0, count, stride))
