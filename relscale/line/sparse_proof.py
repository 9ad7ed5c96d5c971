"""The check of a sparse v in many dimensions, for the cost of one Gram matrix of about n rows.

Rounded data seldom have an exactly sparse solution, so v leaves a residual r. If some k rows B have
B'B >= t D for a diagonal D, coefficients c on them remove r, with |c|_1^2 <= k r'D^-1 r / t.
Those rows also span the space, so no coordinate is left out and d cannot leave the span.
"""

import math

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.geometry.rows import DenseRows, Rows
from relscale.line.proof import greatest_size, quotient, unit_slope
from relscale.rigorous import Interval, is_sharp, product
from relscale.rigorous.stretch import residual_reach

# As a share of the dimension.
MOST_SUPPORT = 0.8
_LEAST_DIMENSION, _SPARE_ROWS = 200, 32
# Neighbours are read from memory together.
_RUN = 8


def suits_pursuit(rows: Rows) -> bool:
    """Whether a frame and Newton steps cost far more than a dozen passes over the rows."""
    m, n = rows.shape
    return isinstance(rows, DenseRows) and n >= _LEAST_DIMENSION and 1.25 * n <= m <= n * n / 4


class SparseProof:
    """The last answers are kept, since `conclude` and `check` ask the same questions."""

    def __init__(self, rows: Rows, target: Array) -> None:
        self._rows, self._target = rows, target
        self._last_charge: tuple[bytes, float | None] = b"", None
        self._last_phi = (b"", False), math.inf
        self.is_spanning = False
        """Whether some charge has shown that the rows span the space."""

    def charge(self, v: Array) -> float | None:
        """As `Proof.correction`. None unless v is sparse and within last places of a solution."""
        if not (
            suits_pursuit(self._rows)
            and 0 < np.count_nonzero(v) <= MOST_SUPPORT * self._target.size
        ):
            return None
        if self._last_charge[0] != (key := v.tobytes()):
            self._last_charge = key, _charge(self._rows, self._target, v)
            self.is_spanning |= self._last_charge[1] is not None
        return self._last_charge[1]

    def phi(self, x: Array) -> float:
        """As `Proof.phi`, once the rows are known to span the space."""
        if self._last_phi[0] != (key := (x.tobytes(), is_sharp())):
            slope = unit_slope(self._target, [x])
            self._last_phi = key, quotient(float(greatest_size(self._rows, x).high), slope)
        return self._last_phi[1]


@np.errstate(all="ignore")
def _charge(rows: Rows, target: Array, v: Array) -> float | None:
    (m, n), used = rows.shape, np.flatnonzero(v)
    block = rows.take(used)
    residual = product(block.T, -v[used], target, within=2 * EPS * np.abs(target).mean())
    # The longest correction that a check through the frame accepts.
    most = 16 * EPS * float(np.abs(v).sum())
    # Of k rows in general position, the least singular value is 1 - sqrt(n / k) of a usual one.
    needed = residual.norm().high / most / (np.linalg.norm(block) / math.sqrt(used.size))
    if not needed < 0.2:
        return None
    runs = np.random.default_rng(0).permutation(m // _RUN)
    runs = np.sort(runs[: int(n / (1 - 2 * needed) ** 2 + _SPARE_ROWS) // _RUN])
    sample = rows.take((_RUN * runs[:, None] + np.arange(_RUN)).ravel())
    reach = residual_reach(sample, residual, most)
    return float((Interval(len(sample)).sqrt() * reach).high) if reach < math.inf else None
