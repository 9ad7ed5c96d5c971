"""Mehrotra's predictor-corrector on a small game B whose value is positive.

Its linear program is: maximise <c, u> subject to B u + s = 1, against B' y - z = c, with all four
non-negative. Each step factorises one matrix, of the size of the game's shorter side.
"""

from collections.abc import Callable, Iterator

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import TO_BOUNDARY, centring, room, solver

_MOST_STEPS = 100
# Beyond this many strategies in use, least squares costs more than the Newton steps did.
_MOST_SNAPPED = 150
# A warm start's gap, and its ratio of weights to slacks, as shares of the two strategies' own.
_WARM_GAP, _WARM_RATIO = 0.5, 0.1
# After this many steps, a warm start must halve its gap with each, on average, or give up.
_WARM_GRACE = 3


def newton_strategies(
    block: Array, accuracy: float, safe: Array | None = None, near: Array | None = None
) -> Iterator[tuple[Array, Array]]:
    """Row and column weights, up to scale. The last pair may be a guess at the exact ones.

    The row strategy `safe`, by default an even mix, must win something against every column.
    Given a good column strategy `near`, the steps start close to those two.
    """
    n, peaks = block.shape[1], block.max(axis=0)
    safe = np.full(len(block), 1 / len(block)) if safe is None else safe
    y = 1 / np.maximum(1, -block.min(axis=1))
    y += safe * (y.mean() - 2 * min(0.0, (y @ block).min()))
    block, gains = block / peaks, peaks.min() / peaks
    # Entry k of `primal` and of `dual` are complementary.
    if near is None:
        primal, dual = _cold_start(block, gains, y)
    else:
        # The products understate the gap while the equations do not hold.
        accuracy /= 100
        with np.errstate(all="ignore"):
            primal, dual = _warm_start(block, gains, safe, near * peaks)
        if not np.all((primal > 0) & (dual > 0) & np.isfinite(primal + dual)):
            return
    first_gap = primal @ dual
    for step in range(_MOST_STEPS):
        if near is not None and primal @ dual > first_gap * 2.0 ** (_WARM_GRACE - step):
            return
        before = dual / primal
        try:
            with one_thread(), np.errstate(over="raise", divide="raise", invalid="raise"):
                primal, dual = _advance(block, gains, primal, dual)
        except (np.linalg.LinAlgError, FloatingPointError):
            return
        yield dual[n:], primal[:n] / peaks
        if primal @ dual <= accuracy * (gains @ primal[:n]):
            break
    # Tapia's indicator: of each pair, the one that falls faster is on its way to 0.
    is_dual_used = dual / primal > before
    used_rows, used_columns = is_dual_used[n:], ~is_dual_used[:n]
    if used_rows.any() and 0 < used_columns.sum() <= _MOST_SNAPPED:
        y = _snap(block.T, gains, dual[n:], used_columns, used_rows)
        u = _snap(block, np.ones(len(block)), primal[:n], used_rows, used_columns)
        if y.any() and u.any():
            yield y, u / peaks


def _cold_start(block: Array, gains: Array, y: Array) -> tuple[Array, Array]:
    u = np.full(block.shape[1], 0.5 / np.maximum(block, 0).sum(axis=1).max())
    pays = np.maximum(y @ block, EPS * gains)
    stretch = 2 * (gains / pays).max()
    return np.append(u, 1 - block @ u), np.append(stretch * pays - gains, stretch * y)


def _warm_start(block: Array, gains: Array, y: Array, u: Array) -> tuple[Array, Array]:
    """Near the two strategies, and well centred. The steps mend the equations."""
    value = y @ block @ u
    u, y = u / value, y * (gains @ u) / value
    s: Array = 1 - block @ u
    z: Array = y @ block - gains
    gap = -(s.min() + (z / gains).min()) * y.sum()
    product = _WARM_GAP * gap / (len(u) + len(y))
    (u, z), (y, s) = _centred(u, z, gains, product), _centred(y, s, 1.0, product)
    return np.append(u, s), np.append(z, y)


def _centred(
    weights: Array, slacks: Array, units: Array | float, product: float
) -> tuple[Array, Array]:
    """Positive pairs with this product, and with the same difference once they are of like size."""
    usual = (weights * units).sum() / np.count_nonzero(weights)
    scale = np.sqrt(_WARM_RATIO * usual / np.abs(slacks / units).mean()) / units
    difference = weights / scale - slacks * scale
    greater = (np.abs(difference) + np.sqrt(difference**2 + 4 * product)) / 2
    weights = scale * np.where(difference > 0, greater, product / greater)
    return weights, product / weights


def _advance(block: Array, gains: Array, primal: Array, dual: Array) -> tuple[Array, Array]:
    n = block.shape[1]
    (u, s), (z, y) = np.split(primal, [n]), np.split(dual, [n])
    solve = _saddle_solver(block, s / y, z / u)
    row_error, column_error = 1 - block @ u, gains - y @ block

    def direction(wanted: Array) -> tuple[Array, Array]:
        """Towards primal * dual = wanted."""
        du, dy = solve(row_error - wanted[n:] / y, column_error + wanted[:n] / u)
        dz, ds = (wanted[:n] - z * du) / u - z, (wanted[n:] - s * dy) / y - s
        return np.append(du, ds), np.append(dz, dy)

    d_primal, d_dual = direction(np.zeros(len(primal)))
    d_primal, d_dual = direction(centring(primal, d_primal, dual, d_dual))
    return (
        primal + TO_BOUNDARY * room(primal, d_primal) * d_primal,
        dual + TO_BOUNDARY * room(dual, d_dual) * d_dual,
    )


def _saddle_solver(
    block: Array, by_row: Array, by_column: Array
) -> Callable[[Array, Array], tuple[Array, Array]]:
    """Solves B du - by_row dy = f and B' dy + by_column du = h for du and dy."""
    if block.shape[1] > block.shape[0]:
        transposed = _saddle_solver(block.T, by_column, by_row)

        def swapped(f: Array, h: Array) -> tuple[Array, Array]:
            dy, du = transposed(h, -f)
            return -du, dy

        return swapped
    scaled = block / np.sqrt(by_row)[:, None]
    gram = scaled.T @ scaled
    gram[np.diag_indices(len(gram))] += by_column
    inverse = solver(gram, floor=0.0)

    def solve(f: Array, h: Array) -> tuple[Array, Array]:
        du = inverse(h + (f / by_row) @ block)
        return du, (block @ du - f) / by_row

    return solve


@one_thread()
def _snap(matrix: Array, sides: Array, point: Array, tight: np.ndarray, used: np.ndarray) -> Array:
    """The point on the `used` entries that meets the `tight` rows with least relative change."""
    terms, snapped = matrix[np.ix_(tight, used)] * point[used], np.zeros(len(point))
    sizes = np.abs(terms).sum(axis=1) + sides[tight]
    changes = np.linalg.lstsq(terms / sizes[:, None], (sides[tight] - terms.sum(axis=1)) / sizes)[0]
    snapped[used] = point[used] * (1 + changes)
    return np.maximum(snapped, 0.0)
