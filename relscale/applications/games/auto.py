"""`auto`: gradient steps while they are the cheaper way, then Newton steps on a working set.

The working set holds the rows and columns that the gradient steps found promising. It grows by
the best replies to its own solution until there are no better ones.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from relscale.applications.games.first_order import Play, gradient_plays
from relscale.applications.games.zoom import Zoom
from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.geometry.rows import Rows, as_rows, largest
from relscale.sublinear.simplex import Payoffs, strategy_step

# With no more rows, or columns, than this, Newton steps are cheap from the start.
_SHORT_SIDE = 60
_LEAST_GRADIENT_STEPS = 20
_MOST_BLOCK_ENTRIES = 2**24
_LEAST_GAP = 1e-14
# Rough costs in multiplications of a matrix product. They choose the route, never the answer.
_DENSE_ENTRY, _SPARSE_ENTRY, _STEP_OVERHEAD, _NEWTON_STEPS = 20, 70, 5e6, 30


def auto(payoffs: Payoffs, settings: Settings) -> Steps:
    """The payoffs may have any sign: adding a constant to them would round the small ones away."""
    rows, (m, n) = payoffs.rows, payoffs.rows.shape
    is_signed = payoffs.matrix.min() < 0 or not payoffs.peaks.all()
    shares = np.ones(n) if is_signed else payoffs.peaks.min() / payoffs.peaks
    play = Play.of(rows, np.full(m, 1 / m), shares / shares.sum())
    yield _step(play, "start", "")
    if min(m, n) > _SHORT_SIDE:
        sizes = as_rows(abs(payoffs.matrix)) if is_signed else rows
        play = yield from _gradient_stage(
            payoffs, gradient_plays(rows, sizes, play, settings.rng())
        )
        counts = _working_sizes(play)
    else:
        counts = [min(side, 200 + 4 * min(m, n)) for side in (m, n)]
    members = [largest(play.wins, counts[0]), largest(-play.pays, counts[1])]
    accuracy, last_unit = max(settings.delta / 10, _LEAST_GAP), math.inf
    while True:
        block = payoffs.matrix[np.ix_(*members)]
        block = block if isinstance(block, np.ndarray) else block.toarray()
        view = Zoom.on(block, play.row[members[0]], play.column[members[1]])
        play = yield from _newton_stage(rows, members, view.strategies(accuracy))
        grown = [_grow(members[0], play.wins), _grow(members[1], -play.pays)]
        if sum(map(len, grown)) == sum(map(len, members)):
            if accuracy <= _LEAST_GAP and view.unit >= last_unit / 2:
                return AT_FLOAT_LIMIT
            accuracy, last_unit = max(accuracy / 1000, _LEAST_GAP), min(view.unit, last_unit)
        members = grown


def _gradient_stage(payoffs: Payoffs, plays: Iterator[Play]) -> Generator[Step, None, Play]:
    """Ends when it has cost as much as Newton steps on the strategies in use would."""
    matrix = payoffs.matrix
    entry = _DENSE_ENTRY if isinstance(matrix, np.ndarray) else _SPARSE_ENTRY
    steps = 0
    while True:
        play, steps = next(plays), steps + 1
        yield _step(play, "gradient", "gradient")
        short, long = sorted(_working_sizes(play))
        newton_cost = _NEWTON_STEPS * (short**2 * (long + short / 3) + _STEP_OVERHEAD)
        is_cheaper = newton_cost < steps * (entry * matrix.size + _STEP_OVERHEAD)
        if is_cheaper and steps >= _LEAST_GRADIENT_STEPS and short * long <= _MOST_BLOCK_ENTRIES:
            return play


def _working_sizes(play: Play) -> list[int]:
    return [min(len(s), 3 * int(np.count_nonzero(s)) // 2 + 50) for s in (play.row, play.column)]


def _newton_stage(
    rows: Rows, members: list[Indices], strategies: Iterator[tuple[Array, Array]]
) -> Generator[Step, None, Play]:
    """Ends with each player's best strategy against the other's working set."""
    info, best = {"working_set": sum(map(len, members))}, None
    for weights in strategies:
        play = Play.of(rows, *map(_spread, weights, members, rows.shape))
        yield replace(_step(play, "newton", "newton"), info=info, may_stop=False)
        by_row = max(play, best or play, key=lambda play: play.pays[members[1]].min())
        by_column = min(play, best or play, key=lambda play: play.wins[members[0]].max())
        best = Play(by_row.row, by_column.column, by_column.wins, by_row.pays)
    assert best is not None
    yield replace(_step(best, "price", "newton"), info=info)
    return best


def _spread(weights: Array, members: Indices, size: int) -> Array:
    strategy = np.zeros(size)
    strategy[members] = weights / weights.sum()
    return strategy


def _grow(members: Indices, scores: Array) -> Indices:
    better = np.flatnonzero(scores > scores[members].max())
    return np.append(members, better[largest(scores[better], len(members))])


def _step(play: Play, event: str, stage: str) -> Step:
    return strategy_step(play.row, play.column, play.pays.min(), play.wins.max(), event, stage)
