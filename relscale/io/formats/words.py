"""Numbers in the formats that are a stream of words."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.wording import quoted


def is_count(word: str) -> bool:
    return word.isascii() and word.isdecimal() and len(word) < 100


def count(word: str, what: str) -> int:
    if not is_count(word):
        raise InputError(f"Expected {what}, but found {quoted(word)}.")
    return int(word)


def rationals(words: Sequence[str], place: Callable[[int], str]) -> Array:
    """Decimals or fractions such as 1/3. `place` says where the word with some index stands."""
    try:
        values = np.array(words, dtype=float)
    except ValueError:
        values = np.array([_rational(word) for word in words])
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise InputError(f"{place(int(bad[0]))}: {quoted(words[bad[0]])} is not a finite number.")
    return values


def by_row(width: int, noun: str = "Row") -> Callable[[int], str]:
    return lambda index: f"{noun} {index // width + 1}, column {index % width + 1}"


def require_count(found: int, promised: int, noun: str) -> None:
    if found != promised:
        raise InputError(f"The header promises {promised:,} {noun}, but the file has {found:,}.")


def _rational(word: str) -> float:
    above, slash, below = word.partition("/")
    try:
        return int(above) / int(below) if slash else float(word)
    except (ValueError, ArithmeticError):
        return math.nan
