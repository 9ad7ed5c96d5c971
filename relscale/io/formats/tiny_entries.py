"""Getting coefficients of 1e-12 or less through HiGHS's parser, which drops them.

Each is replaced in the text by a marker that is large enough to be kept, and put back afterwards.
The readers no longer need this. It stays because its names were released.
"""

import re

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError

SMALLEST_KEPT = 1e-12
_SMALL = r"(?<![^\s+:-])(?:\d*\.?\d+\.?[eE]-\d+|0?\.0{11}\d+)"
_COEFFICIENT = {
    "mps": re.compile(_SMALL + r"(?!\S)"),
    "lp": re.compile(_SMALL + r"(?=[ \t]*[^\s\d<>=+\\-])"),
}
_MATRIX_SECTION = {
    "mps": re.compile(r"^COLUMNS$.*?^(?:RHS|RANGES|BOUNDS|ENDATA)\b", re.I | re.M | re.S),
    "lp": re.compile(r"^\s*(?:subject to|such that|s\.?t\.?)(?:\s|:).*", re.I | re.M | re.S),
}


def disguise(text: str, suffix: str) -> tuple[str, dict[float, float]]:
    """The text with markers, and what each marker stands for."""
    hidden: dict[float, float] = {}

    def mark(match: re.Match[str]) -> str:
        if not 0 < float(match[0]) <= SMALLEST_KEPT:
            return match[0]
        marker = f"{7_310_001 + len(hidden)}e-18"
        hidden[float(marker)] = float(match[0])
        return marker

    def in_section(section: re.Match[str]) -> str:
        return _COEFFICIENT[suffix].sub(mark, section[0])

    return _MATRIX_SECTION[suffix].sub(in_section, text, count=1), hidden


def restore(hidden: dict[float, float], *arrays: Array) -> None:
    """In place. A marker that HiGHS has merged with another entry cannot be undone."""
    found = 0
    for array in arrays if hidden else ():
        places = np.flatnonzero(np.isin(np.abs(array), list(hidden)))
        array[places] = np.sign(array[places]) * [hidden[value] for value in np.abs(array[places])]
        found += len(places)
    if found != len(hidden):
        raise InputError(
            f"Coefficients below {SMALLEST_KEPT:g} cannot be read here. Scale their rows up."
        )
