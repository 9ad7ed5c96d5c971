"""Numbers in the formats that are a stream of words."""

import math
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.wording import quoted

_FORTRAN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)[dD][+-]?\d+")


class LineError(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line = line

    def __str__(self) -> str:
        return f"Line {self.line}: {self.args[1]}"


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """Adds the line to a refusal."""
    try:
        yield
    except InputError as error:
        raise LineError(line, str(error)) from None


class Words:
    """The words of some numbered lines, for a format in which line ends mean nothing."""

    def __init__(self, lines: Iterable[tuple[int, Sequence[str]]]) -> None:
        self.all: list[str] = []
        self._starts, self._lines = [0], [1]
        for number, words in lines:
            if words:
                self._starts.append(len(self.all))
                self._lines.append(number)
                self.all += words

    def line(self, index: int) -> int:
        """Past the end, the last line."""
        return self._lines[bisect_right(self._starts, index) - 1]

    def at(self, index: int) -> AbstractContextManager[None]:
        return at_line(self.line(index))

    def count(self, index: int, what: str) -> int:
        with self.at(index):
            return count("".join(self.all[index : index + 1]), what)

    def numbers(self, start: int, stop: int | None = None) -> Array:
        return rationals(self.all[start:stop], lambda index: f"Line {self.line(start + index)}")


def decimal(word: str) -> float:
    """Perhaps infinite, or with Fortran's D before the exponent."""
    try:
        value = float(word)
    except ValueError:
        value = float(re.sub("[dD]", "e", word)) if _FORTRAN.fullmatch(word) else math.nan
    if math.isnan(value) or "_" in word:
        raise InputError(f"{quoted(word)} is not a number.")
    return value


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
        return int(above) / int(below) if slash else decimal(word)
    except (InputError, ValueError, ArithmeticError):
        return math.nan
