"""Polyhedra as cddlib and lrs write them: inequalities (.ine) or vertices (.ext)."""

import re

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel, Table, numbered
from relscale.io.formats.words import by_row, count, rationals, require_count
from relscale.io.limits import check_shape

_LINEARITY = ("linearity", "equality", "partial_enum")


def read_cdd(text: str, suffix: str) -> LinearModel | Table:
    lines = [line.strip() for line in text.lower().splitlines()]
    lines = [line for line in lines if line and not re.match(r"#|\*(?!\*{4} +\d)", line)]
    starts = [line.split()[0] for line in lines]
    if "begin" not in starts or "end" not in starts[starts.index("begin") :]:
        raise InputError("A cdd file has its matrix between the lines 'begin' and 'end'.")
    begin = starts.index("begin")
    end = starts.index("end", begin)
    matrix = _matrix(" ".join(lines[begin:end]).split()[1:])
    outside = lines[:begin] + lines[end + 1 :]
    linear = _linearity(outside, len(matrix))
    marks = {line.split()[0] for line in outside}
    if "v-representation" in marks or (suffix == "ext" and "h-representation" not in marks):
        return _vertices(matrix, linear)
    return _inequalities(matrix, linear, " ".join(lines[end + 1 :]).split(), "nonnegative" in marks)


def _matrix(words: list[str]) -> Array:
    if len(words) < 3:
        raise InputError("After 'begin' come the numbers of rows and columns, and the number type.")
    width = count(words[1], "the number of columns")
    if width < 2:
        raise InputError(f"A cdd matrix needs at least 2 columns, not {width}.")
    # lrs writes asterisks where it does not yet know the number of rows.
    is_open = words[0].startswith("*")
    height = (len(words) - 3) // width if is_open else count(words[0], "the number of rows")
    check_shape(height, width)
    require_count(len(words) - 3, height * width, "numbers")
    if height == 0:
        raise InputError("The matrix has no rows.")
    return rationals(words[3:], by_row(width)).reshape(height, width)


def _linearity(lines: list[str], height: int) -> np.ndarray:
    linear = np.zeros(height, dtype=bool)
    for index, line in enumerate(lines):
        if line.split()[0] in _LINEARITY:
            words = " ".join(lines[index:]).split()[1:] or [""]
            size = count(words[0], "the number of linearity rows")
            rows = [count(word, "a linearity row") for word in words[1 : size + 1]]
            require_count(len(rows), size, "linearity rows")
            if not all(1 <= row <= height for row in rows):
                raise InputError(f"The linearity rows must lie between 1 and {height}.")
            linear[[row - 1 for row in rows]] = True
    return linear


def _vertices(matrix: Array, linear: np.ndarray) -> Table:
    if (endless := np.flatnonzero((matrix[:, 0] <= 0) | linear)).size:
        raise InputError(
            f"Row {endless[0] + 1} is a ray or a line, not a vertex, so the set is unbounded."
        )
    with np.errstate(over="ignore"):
        points = matrix[:, 1:] / matrix[:, :1]
    return Table(points, numbered(points.shape[1]), suggests=("enclose", "round"))


def _inequalities(
    matrix: Array, linear: np.ndarray, trailer: list[str], is_nonnegative: bool
) -> LinearModel:
    """A row (b, -a) means a x <= b."""
    side, width = matrix[:, 0], matrix.shape[1]
    free = np.full(width - 1, np.inf)
    lower = np.zeros(width - 1) if is_nonnegative else -free
    rows = sparse.csr_array(-matrix[:, 1:]), np.where(linear, side, -np.inf), side
    goal = next((word for word in trailer if word in ("maximize", "minimize")), None)
    if goal is None:
        return LinearModel(*rows, lower, free, suggests=("inscribe", "feasibility"))
    words = trailer[trailer.index(goal) + 1 :][:width]
    require_count(len(words), width, "numbers in the objective")
    objective = rationals(words, lambda index: f"The objective, column {index + 1}")
    kinds = ("lp", "inscribe", "feasibility")
    return LinearModel(
        *rows, lower, free, objective[1:], goal[:3], float(objective[0]), suggests=kinds
    )
