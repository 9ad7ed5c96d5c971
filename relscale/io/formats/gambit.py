"""Two-player constant-sum games in Gambit's strategic form (.nfg), by payoffs or by outcomes."""

import re
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.formats.words import count, rationals, require_count
from relscale.io.limits import check_shape

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}]|[^\s{},"]+', re.DOTALL)


def read_nfg(text: str, notes: list[str]) -> Table:
    items = _nested(_TOKEN.findall(text))
    groups = [item for item in items if isinstance(item, list)]
    if not items or str(items[0]).upper() != "NFG" or len(groups) not in (2, 3):
        raise InputError("A Gambit file has 'NFG 1 R', a title, the players and their strategies.")
    if len(groups[0]) != 2 or len(groups[1]) != 2:
        raise InputError(f"A matrix game has 2 players, but this file has {len(groups[0])}.")
    m, n = (len(s) if isinstance(s, list) else count(s, "a strategy count") for s in groups[1])
    check_shape(m, n)
    if not m * n:
        raise InputError("Each player needs at least one strategy.")
    last = max(index for index, item in enumerate(items) if isinstance(item, list))
    words = _bare(items[last + 1 :])
    if len(groups) == 3:
        payoffs = _by_outcomes(groups[2], words, m * n)
    else:
        require_count(len(words), 2 * m * n, "payoffs")
        payoffs = rationals(words, lambda index: f"Payoff {index + 1}").reshape(-1, 2)
    _require_constant_sum(payoffs, notes)
    rows, columns = _names(groups[1][0], m), _names(groups[1][1], n)
    # The first player's strategy changes fastest.
    values = np.column_stack([payoffs[:, 0].reshape(n, m).T, np.full(m, np.nan)])
    return Table(values, (*columns, ""), text={n: rows}, spare={n: "blank"}, suggests=("game",))


def _nested(tokens: list[str]) -> list[Any]:
    stack: list[list[Any]] = [[]]
    for token in tokens:
        if token == "{":
            stack[-1].append([])
            stack.append(stack[-1][-1])
        elif token == "}":
            stack.pop()
        else:
            stack[-1].append(token)
        if not 1 <= len(stack) <= 3:
            break
    if len(stack) != 1:
        raise InputError("The braces in this Gambit file do not match.")
    return stack[0]


def _bare(items: list[Any]) -> list[str]:
    return [item for item in items if not item.startswith('"')]


def _by_outcomes(outcomes: list[Any], words: list[str], size: int) -> Array:
    """Outcome 0 pays nothing."""
    require_count(len(words), size, "outcome numbers")
    pairs = [_bare(outcome) if isinstance(outcome, list) else [] for outcome in outcomes]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("Each outcome needs one payoff for each of the 2 players.")
    flat = ["0", "0", *(word for pair in pairs for word in pair)]
    payoffs = rationals(flat, lambda index: f"Outcome {index // 2}").reshape(-1, 2)
    chosen = [count(word, "an outcome number") for word in words]
    if max(chosen) > len(pairs):
        raise InputError(f"The file uses outcome {max(chosen)}, but lists only {len(pairs)}.")
    return payoffs[chosen]


def _require_constant_sum(payoffs: Array, notes: list[str]) -> None:
    halves = (payoffs / 2).sum(axis=1)
    least, most = float(halves.min()), float(halves.max())
    if most - least > 1e-12 * np.abs(payoffs).max():
        raise InputError(
            f"The game is not constant-sum: the two payoffs add up to {2 * least:g} in one cell "
            f"and {2 * most:g} in another."
        )
    if halves[0]:
        notes.append(f"The payoffs add up to {2 * most:g}. The value is the first player's.")


def _names(strategies: Any, size: int) -> list[str]:
    given = [name.strip('"') for name in strategies] if isinstance(strategies, list) else []
    return given if len(set(given)) == size else [str(index + 1) for index in range(size)]
