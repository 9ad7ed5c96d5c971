"""Two-player constant-sum games in Gambit's strategic form (.nfg), by payoffs or by outcomes."""

import re
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.formats.words import LineError, Words, at_line, count, require_count
from relscale.io.limits import check_shape

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}]|[^\s{},"]+', re.DOTALL)


class _Word(str):
    line = 1


class _Group(list[Any]):
    """What stands between braces."""

    line = 1


def read_nfg(text: str, notes: list[str]) -> Table:
    items = _nested(text)
    groups = [item for item in items if isinstance(item, _Group)]
    if not items or str(items[0]).upper() != "NFG" or len(groups) not in (2, 3):
        raise LineError(
            1, "A Gambit file has 'NFG 1 R', a title, the players and their strategies."
        )
    players, strategies, *outcomes = groups
    with at_line(players.line):
        if len(players) != 2 or len(strategies) != 2:
            raise InputError(f"A matrix game has 2 players, but this file has {len(players)}.")
        m, n = (len(s) if isinstance(s, list) else count(s, "a strategy count") for s in strategies)
        check_shape(m, n)
        if not m * n:
            raise InputError("Each player needs at least one strategy.")
    last = max(index for index, item in enumerate(items) if isinstance(item, list))
    words = _bare(items[last + 1 :])
    with words.at(len(words.all)):
        size, noun = (m * n, "outcome numbers") if outcomes else (2 * m * n, "payoffs")
        require_count(len(words.all), size, noun)
    payoffs = _by_outcomes(outcomes[0], words) if outcomes else words.numbers(0).reshape(-1, 2)
    _require_constant_sum(payoffs, words, notes)
    rows, columns = _names(strategies[0], m), _names(strategies[1], n)
    # The first player's strategy changes fastest.
    values = np.column_stack([payoffs[:, 0].reshape(n, m).T, np.full(m, np.nan)])
    return Table(values, (*columns, ""), text={n: rows}, spare={n: "blank"}, suggests=("game",))


def _nested(text: str) -> list[Any]:
    stack: list[list[Any]] = [[]]
    line, seen = 1, 0
    for token in _TOKEN.finditer(text):
        line, seen = line + text.count("\n", seen, token.start()), token.start()
        if token[0] == "}":
            stack.pop()
        else:
            item = _Group() if token[0] == "{" else _Word(token[0])
            item.line = line
            stack[-1].append(item)
            stack += [item] if isinstance(item, _Group) else []
        if not 1 <= len(stack) <= 3:
            break
    if len(stack) != 1:
        raise LineError(line, "The braces in this Gambit file do not match.")
    return stack[0]


def _bare(items: list[Any]) -> Words:
    return Words((item.line, [str(item)]) for item in items if not item.startswith('"'))


def _by_outcomes(outcomes: list[Any], words: Words) -> Array:
    """Outcome 0 pays nothing."""
    payoffs: list[Array] = [np.zeros(2)]
    for outcome in outcomes:
        pair = _bare(outcome if isinstance(outcome, list) else [])
        if len(pair.all) != 2:
            raise LineError(outcome.line, "An outcome needs one payoff for each of the 2 players.")
        payoffs.append(pair.numbers(0))
    chosen = [words.count(index, "an outcome number") for index in range(len(words.all))]
    if (last := max(chosen)) > len(outcomes):
        raise LineError(
            words.line(chosen.index(last)), f"There is no outcome {last} of {len(outcomes)}."
        )
    return np.array(payoffs)[chosen]


def _require_constant_sum(payoffs: Array, words: Words, notes: list[str]) -> None:
    """Each cell has its own rounding error, so that one huge payoff excuses no other."""
    halves, errors = (payoffs / 2).sum(axis=1), 1e-14 * np.abs(payoffs).max(axis=1)
    high, low = int((halves - errors).argmax()), int((halves + errors).argmin())
    if halves[high] - errors[high] > halves[low] + errors[low]:
        raise LineError(
            words.line(max(low, high) * len(words.all) // len(payoffs)),
            f"The game is not constant-sum: the two payoffs add up to {2 * float(halves[low]):g} "
            f"in one cell and {2 * float(halves[high]):g} in another.",
        )
    if total := 2 * float(halves[errors.argmin()]):
        notes.append(f"The payoffs add up to {total:g}. The value is the first player's.")


def _names(strategies: Any, size: int) -> list[str]:
    given = [name.strip('"') for name in strategies] if isinstance(strategies, list) else []
    return given if len(set(given)) == size else [str(index + 1) for index in range(size)]
