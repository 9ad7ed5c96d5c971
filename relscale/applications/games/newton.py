"""Mehrotra's predictor-corrector on a small positive game B.

Its linear program is: maximise <c, u> subject to B u + s = 1, against B' y - z = c, with all four
non-negative. Each step factorises one matrix, of the size of the game's shorter side.
"""

from collections.abc import Callable, Iterator

import numpy as np

from relscale.core.arrays import Array
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import TO_BOUNDARY, centring, room, solver

_MOST_STEPS = 100
# Beyond this many strategies in use, least squares costs more than the Newton steps did.
_MOST_SNAPPED = 150


def newton_strategies(block: Array, accuracy: float) -> Iterator[tuple[Array, Array]]:
    """Row and column weights, up to scale. The last pair may be a guess at the exact ones."""
    n, peaks = block.shape[1], block.max(axis=0)
    block, gains = block / peaks, peaks.min() / peaks
    u = np.full(n, 0.5 / block.sum(axis=1).max())
    y = np.full(len(block), 2 * (gains / block.sum(axis=0)).max())
    # Entry k of `primal` and of `dual` are complementary.
    primal, dual = np.append(u, 1 - block @ u), np.append(y @ block - gains, y)
    for _ in range(_MOST_STEPS):
        with one_thread():
            primal, dual = _advance(block, gains, primal, dual)
        yield dual[n:], primal[:n] / peaks
        if primal @ dual <= accuracy * (gains @ primal[:n]):
            break
    used_rows = dual[n:] / dual[n:].max() > primal[n:]
    used_columns = primal[:n] > dual[:n] / (dual[:n] + gains) * primal[:n].max()
    if used_rows.any() and 0 < used_columns.sum() <= _MOST_SNAPPED:
        y = _snap(block.T, gains, dual[n:], used_columns, used_rows)
        u = _snap(block, np.ones(len(block)), primal[:n], used_rows, used_columns)
        if y.any() and u.any():
            yield y, u / peaks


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
    """The nearest point, on the `used` entries alone, that meets the `tight` rows exactly."""
    part, snapped = matrix[np.ix_(tight, used)], np.zeros(len(point))
    snapped[used] = point[used] + np.linalg.lstsq(part, sides[tight] - part @ point[used])[0]
    return np.maximum(snapped, 0.0)
