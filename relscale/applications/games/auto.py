"""`auto`: gradient steps while they are the cheaper way, then Newton steps on a working set.

The working set holds the rows and columns that the gradient steps found promising. It grows by
the best replies to its own solution until there are no better ones.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from relscale.applications.games.first_order import Play, gradient_plays
from relscale.applications.games.newton import newton_strategies
from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.geometry.rows import largest
from relscale.sublinear.simplex import Payoffs, strategy_step

# With no more rows, or columns, than this, Newton steps are cheap from the start.
_SHORT_SIDE = 60
_LEAST_GRADIENT_STEPS = 20
_MOST_BLOCK_ENTRIES = 2**24
_LEAST_GAP = 1e-14
# Rough costs in multiplications of a matrix product. They choose the route, never the answer.
_DENSE_ENTRY, _SPARSE_ENTRY, _STEP_OVERHEAD, _NEWTON_STEPS = 20, 70, 5e6, 30


def auto(payoffs: Payoffs, settings: Settings) -> Steps:
    rows, (m, n) = payoffs.rows, payoffs.rows.shape
    shares = payoffs.peaks.min() / payoffs.peaks
    play = Play.of(rows, np.full(m, 1 / m), shares / shares.sum())
    yield _step(play, "start", "")
    if min(m, n) > _SHORT_SIDE:
        play = yield from _gradient_stage(payoffs, play, settings)
        sizes = _working_sizes(play)
    else:
        sizes = [min(side, 200 + 4 * min(m, n)) for side in (m, n)]
    members = [largest(play.wins, sizes[0]), largest(-play.pays, sizes[1])]
    # Playing each column's best row, in these shares, wins at least this much.
    least_value = float(payoffs.peaks.min() / shares.sum())
    accuracy = max(settings.delta / 10, _LEAST_GAP)
    while True:
        play = yield from _newton_stage(payoffs, members, least_value, accuracy)
        grown = [_grow(members[0], play.wins), _grow(members[1], -play.pays)]
        if sum(map(len, grown)) == sum(map(len, members)):
            if accuracy <= _LEAST_GAP:
                return AT_FLOAT_LIMIT
            accuracy = max(accuracy / 1000, _LEAST_GAP)
        members = grown


def _gradient_stage(
    payoffs: Payoffs, play: Play, settings: Settings
) -> Generator[Step, None, Play]:
    """Ends when it has cost as much as Newton steps on the strategies in use would."""
    matrix = payoffs.matrix
    entry = _DENSE_ENTRY if isinstance(matrix, np.ndarray) else _SPARSE_ENTRY
    plays = gradient_plays(payoffs.rows, play, settings.rng())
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
    payoffs: Payoffs, members: list[Indices], least_value: float, accuracy: float
) -> Generator[Step, None, Play]:
    """Adding a constant changes no strategy, and leaves the block with no column of zeros."""
    block = payoffs.matrix[np.ix_(*members)]
    block = (block if isinstance(block, np.ndarray) else block.toarray()) / least_value + 1
    plays: list[Play] = []
    for weights in newton_strategies(block, accuracy):
        strategies = map(_spread, weights, members, payoffs.rows.shape)
        plays = [*plays[-1:], Play.of(payoffs.rows, *strategies)]
        info = {"working_set": sum(map(len, members))}
        yield replace(_step(plays[-1], "newton", "newton"), info=info, may_stop=False)
    rows, columns = members
    best = min(plays, key=lambda play: play.wins[rows].max() - play.pays[columns].min())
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
