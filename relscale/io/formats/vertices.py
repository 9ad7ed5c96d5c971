"""Numbered lines of words to a table of points."""

from typing import NamedTuple

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import Table, numbered
from relscale.io.formats.words import is_count, rationals
from relscale.io.limits import check_shape
from relscale.io.wording import quoted

KINDS = ("enclose", "round", "line")


class Line(NamedTuple):
    number: int
    words: list[str]

    def size(self, index: int, what: str) -> int:
        word = "".join(self.words[index : index + 1])
        if not is_count(word):
            raise InputError(f"Line {self.number}: expected {what}, but found {quoted(word)}.")
        return int(word)


def lines_of(text: str) -> list[Line]:
    """Without comments and blank lines. A backslash joins a line to the next."""
    lines, is_open = list[Line](), False
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].removesuffix("\\").split()
        if is_open:
            lines[-1].words.extend(words)
        elif words:
            lines.append(Line(number, words))
        is_open = line.endswith("\\") and "#" not in line and bool(is_open or words)
    return lines


def require_promised(header: Line, promised: int, found: int, noun: str) -> None:
    if found != promised:
        raise InputError(
            f"Line {header.number} promises {promised:,} {noun}, but the file has {found:,}."
        )


def vertices(lines: list[Line], places: "range | list[int]") -> Table:
    """The coordinates are the words at these `places`. The others are colours or normals."""
    check_shape(len(lines), len(places))
    if not places:
        raise InputError("The points have no coordinates.")
    needed = max(places) + 1 if lines else 0
    for line in lines:
        if len(line.words) < needed:
            raise InputError(f"Line {line.number} has {len(line.words)} numbers, not {needed}.")
    words = [line.words[place] for line in lines for place in places]
    values = rationals(words, lambda index: f"Line {lines[index // len(places)].number}")
    return point_table(values.reshape(-1, len(places)))


def point_table(points: Array) -> Table:
    if not points.size:
        raise InputError("The file has no vertices.")
    n = points.shape[1]
    return Table(points, tuple("xyz"[:n]) if n <= 3 else numbered(n), suggests=KINDS)
