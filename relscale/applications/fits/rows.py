"""The rows (1, x_i, y_i) of a fit, without a copy of the data."""

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, Indices, Matrix
from relscale.geometry.rows import SPARSE_SHARE, BlockRows, DenseRows, Rows, SparseRows, stacked
from relscale.rigorous import Interval, product
from relscale.rigorous.sums import long_sum


class _Observations(Rows):
    def __init__(self, predictors: BlockRows, response: Array, *, intercept: bool) -> None:
        self._predictors, self._response, self._first = predictors, response, int(intercept)
        self.shape = (len(response), predictors.shape[1] + 1 + intercept)

    def take(self, which: Indices | slice) -> Array:
        response = self._response[which]
        block = np.empty((len(response), self.shape[1]))
        block[:, 0], block[:, -1] = 1.0, response
        block[:, self._first : -1] = self._predictors.take(which)
        return block

    def dot(self, x: Array) -> Array:
        products = self._predictors.dot(x[self._first : -1])
        products += np.multiply.outer(self._response, x[-1])
        if self._first:
            products += x[0]
        return products

    def enclose_dot(self, x: Array, within: float | None = None) -> Interval:
        if x[-1] != 1:
            return super().enclose_dot(x, within)
        offset = self._response + x[0] * self._first
        inner = product(self._predictors.data, x[self._first : -1], offset, within)
        # The offset took one rounding, and this radius takes another.
        radius = np.abs(offset, out=offset)
        radius *= EPS
        radius += inner.rad
        radius *= 1 + 2 * EPS
        return Interval(inner.mid, radius)

    def enclose_combine(self, v: Array, within: Array | float | None = None) -> Interval:
        if np.count_nonzero(is_used := v != 0) < SPARSE_SHARE * len(v):
            used = np.flatnonzero(is_used)
            return product(self.take(used).T, v[used], within=within)
        head = [long_sum(v)[None]] if self._first else []
        inner = within[self._first : -1] if isinstance(within, np.ndarray) else within
        middle = self._predictors.enclose_combine(v, inner)
        return stacked([*head, middle, long_sum(self._response, v)[None]])

    def combine(self, coefficients: Array) -> Array:
        is_used = coefficients != 0
        if np.count_nonzero(is_used) < SPARSE_SHARE * len(coefficients):
            used = np.flatnonzero(is_used)
            return coefficients[used] @ self.take(used)
        head = [coefficients.sum()] * self._first
        middle = self._predictors.combine(coefficients)
        return np.concatenate([head, middle, [coefficients @ self._response]])

    def sum_of_squares(self) -> float:
        ends = self._first * self.shape[0] + float(self._response @ self._response)
        return ends + self._predictors.sum_of_squares()

    def gram(self, weights: Array | None = None) -> Array:
        if weights is not None:
            return super().gram(weights)
        ends, inner = [0, -1][1 - self._first :], slice(self._first, -1)
        gram = np.zeros((self.shape[1],) * 2)
        for span, block in self._predictors.blocks():
            sides = np.vstack([np.ones(len(block))] * self._first + [self._response[span]])
            gram[inner, inner] += block.T @ block
            gram[ends, inner] += sides @ block
            gram[np.ix_(ends, ends)] += sides @ sides.T
        gram[inner, ends] = gram[ends, inner].T
        return gram


def observation_rows(predictors: Matrix, response: Array, *, intercept: bool) -> Rows:
    if isinstance(predictors, np.ndarray):
        storage = BlockRows if isinstance(predictors, np.memmap) else DenseRows
        return _Observations(storage(predictors), response, intercept=intercept)
    ones = [_column(np.ones(len(response)))] * intercept
    return SparseRows(sparse.hstack([*ones, predictors, _column(response)], format="csr"))


def _column(values: Array) -> sparse.csr_array:
    """Blocks that are all in this format are joined without a sort."""
    is_stored = values != 0
    ends = np.zeros(len(values) + 1, np.int32)
    np.cumsum(is_stored, out=ends[1:])
    entries = values[is_stored], np.zeros(ends[-1], np.int32), ends
    return sparse.csr_array(entries, shape=(len(values), 1))
