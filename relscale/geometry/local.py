"""Rows seen in a frame's local coordinates."""

from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.basis import white_block
from relscale.geometry.frame import Frame
from relscale.geometry.rows import DenseRows, Rows, SparseRows, ThinnedRows

# Sparse rows this few are faster dense.
_SMALL_ENTRIES = 2**16
# Products in the user's coordinates may lose this much before blocks are centred first.
_CANCELLATION = 1e3
# Accurate rows are dear, so up to this many entries are kept even of sparse or mapped data.
_KEPT_ENTRIES = 2**26


class LocalRows(Rows):
    """Whitened on the fly, so sparse rows stay sparse and nothing is copied.

    `lifted` appends a 1 to each row, which turns a general body into a symmetric one.
    """

    def __init__(self, source: Rows, frame: Frame, *, lifted: bool = False) -> None:
        self.source = source
        self.shape = (source.shape[0], frame.rank + lifted)
        self._frame = frame
        self._origin = frame.origin if frame.origin.any() else None
        self._linear = np.pad(frame.to_local, ((0, 0), (0, int(lifted))))
        self._lift = np.zeros(self.shape[1])
        self._lift[frame.rank :] = 1
        self._shift = self._lift - frame.origin @ self._linear
        distance = (np.abs(frame.origin) @ np.abs(self._linear)).max(initial=0)
        self._is_near, self._is_far = distance < 1, distance > _CANCELLATION

    def take(self, which: Indices | slice) -> Array:
        if self._frame.is_refined:
            return self._accurate(which) if self._kept is None else self._kept.take(which)
        return self._offsets(self.source.take(which)) @ self._linear + self._lift

    def row(self, index: int) -> Array:
        if self._frame.is_refined:
            return super().row(index)
        return self._offsets(self.source.row(index)) @ self._linear + self._lift

    def dot(self, x: Array) -> Array:
        if self._frame.is_refined:
            return super().dot(x)
        functional = self._linear @ x
        if self._is_far:
            parts = [self._offsets(block) @ functional for _, block in self.source.blocks()]
            return np.asarray(np.concatenate(parts) + self._lift @ x)
        products = self.source.dot(functional)
        if self._shift.any():
            products += self._shift @ x
        return products

    def combine(self, coefficients: Array) -> Array:
        if self._is_far or self._frame.is_refined:
            return super().combine(coefficients)
        total = self.source.combine(coefficients)
        return total @ self._linear + float(coefficients.sum()) * self._shift

    def gram(self, weights: Array | None = None) -> Array:
        is_tame = self._frame.roundoff < 1e-12 and not self._shift.any()
        if isinstance(self.source, SparseRows) and is_tame:
            with np.errstate(over="ignore", invalid="ignore"):
                gram = self._linear.T @ self.source.gram(weights) @ self._linear
            if np.isfinite(gram).all() and np.diag(gram).all():
                return gram
        return super().gram(weights)

    def squared_norms(self, transform: Array, center: Array | None = None) -> Array:
        if self._frame.is_refined:
            return super().squared_norms(transform, center)
        linear = self._linear @ transform
        shift = (self._lift if center is None else self._lift - center) @ transform
        if self._origin is None and not shift.any():
            return self.source.squared_norms(linear)
        if self._is_near:
            shift = shift - self._frame.origin @ linear
        norms = np.empty(self.shape[0])
        for span, block in self.source.blocks():
            image = (block if self._is_near else self._offsets(block)) @ linear
            image += shift
            np.einsum("ij,ij->i", image, image, out=norms[span])
        return norms

    def whitened(self) -> Rows:
        """The rows whose mean of a_i a_i' is the identity: all, or the frame's sample."""
        stride = self._frame.stride
        if stride > 1 and self._frame.is_refined:
            return ThinnedRows(self, stride)
        return self if stride == 1 else LocalRows(ThinnedRows(self.source, stride), self._frame)

    def whitening_weights(self) -> Array:
        """The w whose sum of w_i a_i a_i' is the identity."""
        weights = np.zeros(self.shape[0])
        used = weights[:: self._frame.stride]
        used[:] = 1 / len(used)
        return weights

    def spread(self, vector: Array) -> Array:
        """The least coefficients on those rows whose sum of v_i a_i is `vector`."""
        sample, coefficients = self.whitened(), np.zeros(self.shape[0])
        coefficients[:: self._frame.stride] = sample.dot(vector / sample.shape[0])
        return coefficients

    def for_many_passes(self) -> Rows:
        """A whitened copy, where the rows are dense and in memory anyway."""
        m, n = self.shape
        if self._frame.is_refined:
            return self._kept or self
        if not isinstance(self.source, DenseRows) and m * n > _SMALL_ENTRIES:
            return self
        copy = np.empty(self.shape)
        for span, block in self.blocks():
            copy[span] = block
        return DenseRows(copy)

    @cached_property
    def _kept(self) -> DenseRows | None:
        if self.shape[0] * self.shape[1] > _KEPT_ENTRIES:
            return None
        copy = np.empty(self.shape)
        for span in self.source.spans():
            copy[span] = self._accurate(span)
        return DenseRows(copy)

    def _accurate(self, which: Indices | slice) -> Array:
        local = white_block(self.source.take(which), self._origin, self._frame.parts)
        return np.hstack([local, np.ones((len(local), self.shape[1] - self._frame.rank))])

    def _offsets(self, points: Array) -> Array:
        return points if self._origin is None else points - self._origin
