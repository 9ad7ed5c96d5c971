"""`auto`: gradient steps while they are the cheaper way, then Newton steps, on working sets.

A working set holds the rows and columns that are in use or nearly as good. Its strategies are
priced against all the others, which gives the whole game's bounds and the replies that must join.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TypeAlias

import numpy as np

from relscale.applications.games.costs import gradient_cost, newton_cost
from relscale.applications.games.first_order import Pace, Play, gradient_plays
from relscale.applications.games.subgame import Subgame
from relscale.applications.games.zoom import Zoom
from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.geometry.rows import largest
from relscale.sublinear.simplex import Payoffs, strategy_step

# With no more rows, or columns, than this, Newton steps are cheap from the start.
_SHORT_SIDE = 60
_LEAST_GRADIENT_STEPS, _NEWTON_STEPS = 20, 6
_LEAST_GAP = 1e-14
# The steps between two pricings cost this many times as much as one, and are at most so many.
_BETWEEN_PRICINGS, _LONGEST_BATCH = 8, 25
# A working set grows if pricing widens its bounds this much. A change costs about so many steps.
_LEAKING, _CHANGING = 1.3, 25
# Newton steps that started warm give up a working set if pricing widens its bounds this much.
_ABANDONING = 16
# Newton steps give way if a round would cost this many times as much as the gradient steps have.
# They return once those have cost as much as that round, or so many times what they had.
_OUTGROWN, _LONGEST_WAIT = 2, 10
# A lopsided working set is taken to cost at most this many times as much once it has evened out.
_MOST_EVENING = 4
# Gradient steps get twice as long once their bounds are within this factor of the wanted width.
_NEARLY = 3
# Single precision serves tables of this size until the bounds are this share of a payoff apart.
_ROUGH_ENTRIES, _ROUGH_WIDTH = 2**18, 1e-5

_Wanted: TypeAlias = Callable[[Play], float]
"""How far apart the bounds may be, if the value is that of this play."""
_Rounds: TypeAlias = Generator[Step, None, float | None]


def auto(payoffs: Payoffs, settings: Settings) -> Steps:
    """The payoffs may have any sign: adding a constant to them would round the small ones away."""
    m, n = payoffs.matrix.shape
    game = Subgame.of(payoffs.matrix, payoffs.least < 0 or not payoffs.peaks.all())
    shares = np.ones(n) if game.is_signed else payoffs.peaks.min() / payoffs.peaks
    play = Play.of(game.rows, np.full(m, 1 / m), shares / shares.sum())
    yield _step(play, "start", "")
    wanted = partial(_wanted_width, settings.delta, payoffs.stake)
    newton = partial(_newton_rounds, wanted, max(settings.delta / 10, _LEAST_GAP))
    if min(m, n) <= _SHORT_SIDE:
        yield from newton(game, play, _promising(play, [200 + 4 * min(m, n)] * 2))
        return AT_FLOAT_LIMIT
    greatest = max(-payoffs.least, float(payoffs.peaks.max()))
    yield from _gradient_stage(game, play, wanted, greatest, settings.rng(), newton)
    return AT_FLOAT_LIMIT


def _newton_rounds(
    wanted: _Wanted,
    accuracy: float,
    game: Subgame,
    play: Play,
    members: list[Indices],
    budget: float = math.inf,
) -> _Rounds:
    """Returns the cost of the first round that is over the budget, or None at the float limit."""
    is_warm, last_unit = min(game.whole.rows.shape) > _SHORT_SIDE, math.inf
    while (cost := _NEWTON_STEPS * newton_cost(*map(len, members))) <= budget:
        game = game.precise().among(*members)
        block = game.matrix if isinstance(game.matrix, np.ndarray) else game.matrix.toarray()
        view = Zoom.on(block, *game.narrowed(play))
        is_warm = is_warm and view.is_near
        play = yield from _newton_stage(game, view.strategies(accuracy, is_warm), wanted, is_warm)
        members = _with_replies(game, play)
        if tuple(map(len, members)) != block.shape:
            # Replies that are nearly as good would each cost another round.
            members = list(map(np.union1d, members, _promising(play, list(block.shape))))
        elif is_warm:
            is_warm = False
        elif accuracy <= _LEAST_GAP and view.unit >= last_unit / 2:
            return None
        else:
            accuracy, last_unit = max(accuracy / 1000, _LEAST_GAP), min(view.unit, last_unit)
    return cost


def _wanted_width(delta: float, stake: float, play: Play) -> float:
    return delta * max(abs(float(play.row @ play.wins)), stake)


def _gradient_stage(
    whole: Subgame,
    play: Play,
    wanted: _Wanted,
    greatest: float,
    rng: np.random.Generator,
    newton: Callable[[Subgame, Play, list[Indices], float], _Rounds],
) -> Iterator[Step]:
    """Hands over when it has cost as much as Newton steps on the strategies in use would.

    Early plays may use far fewer actions than an optimum does. If the Newton steps' working set
    outgrows what has been spent here, these steps go on from where they were.
    """
    matrix, members = whole.matrix, _first_members(play)
    is_big = isinstance(matrix, np.ndarray) and matrix.size >= _ROUGH_ENTRIES
    rough_width = _ROUGH_WIDTH * greatest if is_big and 1e-20 < greatest < 1e20 else math.inf
    game, pace, spent, settled = whole, Pace(), 0.0, _LEAST_GRADIENT_STEPS
    due, closest = 0.0, math.inf
    while True:
        if play.width > rough_width:
            game = game.among(*members).rough(greatest)
        else:
            game, rough_width = game.precise().among(*members), math.inf
        start = play if game is whole else Play.of(game.rows, *game.narrowed(play))
        plays = gradient_plays(game.rows, start, rng, game.sizes, pace)
        cost = gradient_cost(matrix, *game.rows.shape, game.is_rough)
        count = round(_BETWEEN_PRICINGS * gradient_cost(matrix, *matrix.shape) / cost)
        while True:
            before, target = pace.steps, min(wanted(play), 0.9 * play.width)
            batch = islice(plays, min(count, _LONGEST_BATCH))
            inner = next(plays) if game is whole else _best(batch, target)
            play, spent = game.priced(inner), spent + (pace.steps - before) * cost
            yield _step(play, "gradient", "gradient", game)
            sizes = _working_sizes(play)
            if play.width > _LEAKING * inner.width:
                members = list(map(np.union1d, _with_replies(game, play), _promising(play, sizes)))
                if tuple(map(len, members)) != game.rows.shape:
                    settled = pace.steps + _LEAST_GRADIENT_STEPS
                    break
            closest = min(closest, play.width)
            patience = 2 if closest < _NEARLY * wanted(play) else 1
            is_due = max(due, patience * _likely_round(sizes, matrix.shape)) < spent
            if pace.steps >= settled and is_due:
                refused = yield from newton(game, play, _promising(play, sizes), _OUTGROWN * spent)
                if refused is None:
                    return
                due = min(refused, _LONGEST_WAIT * spent)
            is_too_rough = game.is_rough and play.width <= rough_width
            saving = cost - gradient_cost(matrix, sizes[0], sizes[1], game.is_rough)
            # As many steps may be still to come as have been taken.
            if is_too_rough or (saving > cost / 4 and saving * pace.steps > _CHANGING * cost):
                members = _promising(play, sizes)
                break


def _newton_stage(
    game: Subgame, strategies: Iterator[tuple[Array, Array]], wanted: _Wanted, is_warm: bool
) -> Generator[Step, None, Play]:
    """Ends with each player's best strategy against the other's working set.

    A small game runs to the end, where its strategies are exact. A large one stops at delta, and
    steps that cost little beside their pricing are reported only if they may have reached it.
    """
    matrix, plays = game.whole.matrix, []
    is_large = min(matrix.shape) > _SHORT_SIDE
    pricing = gradient_cost(matrix, *matrix.shape)
    is_brief = is_large and newton_cost(*game.rows.shape) < _BETWEEN_PRICINGS * pricing
    for row, column in strategies:
        plays.append(inner := Play.of(game.rows, row / row.sum(), column / column.sum()))
        if is_brief and inner.width > wanted(inner):
            continue
        play = game.priced(inner)
        yield replace(_step(play, "newton", "newton", game), may_stop=is_large)
        if is_warm and play.width > _ABANDONING * inner.width:
            break
    best = game.priced(_best(plays))
    yield _step(best, "price", "newton", game)
    return best


def _best(plays: Iterable[Play], enough: float = -math.inf) -> Play:
    """Each player's best strategy. It reads no further once their bounds are close enough."""
    lower, upper, by_row, by_column = -math.inf, math.inf, None, None
    for play in plays:
        if (least := play.pays.min()) >= lower or by_row is None:
            lower, by_row = least, play
        if (most := play.wins.max()) <= upper or by_column is None:
            upper, by_column = most, play
        if upper - lower <= enough:
            break
    assert by_row
    assert by_column
    return Play(by_row.row, by_column.column, by_column.wins, by_row.pays)


def _first_members(play: Play) -> list[Indices]:
    """A much longer side keeps only its best replies, if they gain more than the other side's.

    Some optimum uses no more actions than the shorter side has, and most use far fewer. But where
    the long side's actions are about equally good, a mix of all of them is the better start.
    """
    value, shorter = play.row @ play.wins, min(len(play.row), len(play.column))
    gains = play.wins - value, value - play.pays
    members = []
    for own, other in gains, gains[::-1]:
        best = largest(own, max(shorter // 2, 1))
        is_cut = len(own) > 3 * shorter and own[best].mean() > other.max()
        members.append(best if is_cut else np.arange(len(own)))
    return members


def _working_sizes(play: Play) -> list[int]:
    return [min(len(s), int(1.35 * np.count_nonzero(s)) + 40) for s in (play.row, play.column)]


def _likely_round(sizes: list[int], shape: tuple[int, ...]) -> float:
    """Its cost. Most optima use as many rows as columns, so the smaller set is likely to grow."""
    even = newton_cost(*(min(side, max(sizes)) for side in shape))
    return _NEWTON_STEPS * min(even, _MOST_EVENING * newton_cost(*sizes))


def _promising(play: Play, sizes: list[int]) -> list[Indices]:
    return [largest(play.wins, sizes[0]), largest(-play.pays, sizes[1])]


def _with_replies(game: Subgame, play: Play) -> list[Indices]:
    return [_grow(game.members[0], play.wins), _grow(game.members[1], -play.pays)]


def _grow(members: Indices, scores: Array) -> Indices:
    better = np.flatnonzero(scores > scores[members].max())
    return np.append(members, better[largest(scores[better], 3 * len(members))])


def _step(play: Play, event: str, stage: str, game: Subgame | None = None) -> Step:
    step = strategy_step(play.row, play.column, play.pays.min(), play.wins.max(), event, stage)
    return replace(step, info={"working_set": sum(game.rows.shape)}) if game else step
