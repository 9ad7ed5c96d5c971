"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.wording import quoted

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "null", "none", "missing"}
    | {".", "..", "...", "?", "-", "--", "–", "—"}
)
UNCALCULATED = "#FORMULA?"
"""Stands for a formula whose value the workbook does not hold."""

_ERROR = re.compile(r"#(DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?|SPILL!|CALC!|FORMULA\?)")
_TIDY = str.maketrans({"−": "-", "–": "-", "’": "'", "$": None, "€": None, "£": None, "¥": None})
_EXPONENT = r"(?:[eE][+-]?\d+|[dD][+-]\d+)?"
# How accountants write a negative number.
_ACCOUNTED = re.compile(r"\((.+)\)|([\d.,]+)-")
# 01/02, 2019/20 and 3/2020 are dates.
_PART = r"(?!(?:19|20)\d\d\b)[1-9]\d{0,14}"
_FRACTION = re.compile(rf"([+-]?)(?:({_PART}) +)?(0|{_PART}) ?/ ?({_PART})", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def _pattern(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII)


@dataclass(frozen=True)
class Notation:
    mark: str
    """The decimal mark."""
    groups: str
    """What may stand between thousands."""
    pattern: re.Pattern[str]

    def number(self, cell: str) -> float | None:
        """NaN for a missing value, and None for anything that is not a finite number."""
        text = cell.strip()
        if text.lower() in MISSING:
            return math.nan
        text = _tidy(text)
        if accounted := _ACCOUNTED.fullmatch(text):
            text = f"-{accounted[1] or accounted[2]}"
        if "/" in text:
            return fraction(text)
        scale = 100 if text.endswith("%") else 1
        text = text.removesuffix("%").rstrip()
        if not self.pattern.fullmatch(text):
            return None
        for group in self.groups:
            text = text.replace(group, "")
        value = float(text.replace(self.mark, ".").lower().replace("d", "e")) / scale
        return value if math.isfinite(value) else None

    def numbers(self, cells: Sequence[str]) -> Array:
        """NaN for missing values and infinity for other cells that are not numbers."""
        if self.mark == "." and "_" not in "".join(cells):
            try:
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        known = {cell: self.number(cell) for cell in set(cells)}
        return np.array([math.inf if known[cell] is None else known[cell] for cell in cells], float)


POINT = Notation(".", ", '", _pattern(".", ", '"))
COMMA = Notation(",", ". '", _pattern(",", ". '"))
UNDECIDED = Notation(".", " '", _pattern(".", " '"))
"""With nothing in the file to say what a comma means, 1,234 is refused."""


def fraction(cell: str) -> float | None:
    """Such as 1/3, -1 1/2 or ¾."""
    if not (match := _FRACTION.fullmatch(_tidy(cell))):
        return None
    whole, above, below = (int(part or 0) for part in match.groups()[1:])
    return (whole * below + above) / (-below if match[1] == "-" else below)


def is_number(cell: str) -> bool:
    """In either notation."""
    values = POINT.number(cell), COMMA.number(cell)
    return any(value is not None and not math.isnan(value) for value in values)


def is_word(cell: str) -> bool:
    return cell.strip().lower() not in MISSING and not is_number(cell)


def is_error(cell: str) -> bool:
    """What a spreadsheet shows where a number was meant."""
    return bool(_ERROR.fullmatch(cell.strip()))


def choose_notation(
    cells: Iterable[str], decimal: str | None, separator: str, notes: list[str]
) -> Notation:
    """By the cells that can be read in only one way. Failing those, semicolons mean commas."""
    if decimal is not None:
        if decimal not in (".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {quoted(decimal)}.")
        return POINT if decimal == "." else COMMA
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    for text in (_tidy(cell) for cell in cells if "." in cell or "," in cell):
        if match := _AMBIGUOUS.fullmatch(text):
            doubtful.setdefault(match[1], text)
        else:
            votes["."] += POINT.number(text) is not None
            votes[","] += COMMA.number(text) is not None
    if votes["."] != votes[","]:
        return POINT if votes["."] > votes[","] else COMMA
    if separator != ";" or len(doubtful) == 2:
        return UNDECIDED
    for mark, text in doubtful.items():
        notes.append(
            f"In {text}, {mark!r} is read as the decimal mark. If it is not, set --decimal."
        )
    return UNDECIDED if "." in doubtful else COMMA


def complaint(cell: str) -> str:
    """Why a cell in a column of numbers was refused."""
    if cell == UNCALCULATED:
        return "the formula has no stored value; open the workbook, recalculate it and save it"
    if is_number(cell):
        return f"{quoted(cell)} leaves the decimal mark in doubt; set --decimal to '.' or ','"
    return f"{quoted(cell)} is not a finite number"


def _tidy(text: str) -> str:
    plain = text
    if not text.isascii():
        # Left to the normal form, 2² would be 22, and 1½ would be 11/2.
        plain = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", re.sub("[²³¹⁰-⁹]", "^", text))
        plain = unicodedata.normalize("NFKC", plain).replace("⁄", "/")
    return plain.translate(_TIDY).strip()
