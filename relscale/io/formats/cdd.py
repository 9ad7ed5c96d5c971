"""Polyhedra as cddlib and lrs write them: inequalities (.ine) or vertices (.ext)."""

import re
from collections.abc import Collection

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel, Table, numbered
from relscale.io.formats.words import LineError, Words, require_count
from relscale.io.limits import check_shape

_LINEARITY = ("linearity", "equality", "partial_enum", "partial_enumeration")
_GOALS = ("maximize", "minimize", "maximise", "minimise")
# With these, cdd or lrs would work on another set than the matrix's own.
_UNREAD = ("project", "preprojection", "eliminate", "extract", "strict_inequality")
_Lines = list[tuple[int, list[str]]]


def read_cdd(text: str, suffix: str, ignored: Collection[str] = ()) -> LinearModel | Table:
    lines = [
        (number, line.split())
        for number, line in enumerate(map(str.strip, text.lower().split("\n")), 1)
        if line and not re.match(r"#|\*(?!\*{4} +\d)", line)
    ]
    starts = [words[0] for _, words in lines]
    if "begin" not in starts or "end" not in starts[starts.index("begin") :]:
        raise LineError(
            lines[-1][0] if lines else 1,
            "A cdd file has its matrix between the lines 'begin' and 'end'.",
        )
    begin = starts.index("begin")
    end = starts.index("end", begin)
    body = Words(lines[begin:end])
    matrix = _matrix(body)
    # The title is free text, so an option is known by what follows it as well.
    before = [line for line in lines[:begin] if _is_option(line[1])]
    options = [line for line in before + lines[end + 1 :] if line[1][0] not in ignored]
    marks = {words[0]: number for number, words in options if _is_option(words)}
    if unread := next((word for word in _UNREAD if word in marks), None):
        raise LineError(
            marks[unread],
            f"The option {unread!r} changes the set, and is not read. "
            f"To do without it, give --ignore {unread}.",
        )
    if marks.keys() & {"v-representation", "hull"} and "h-representation" in marks:
        raise LineError(
            marks.get("hull") or marks["v-representation"],
            "This says that the rows are points, and 'H-representation' that they are "
            "inequalities. Leave out one with --ignore.",
        )
    linear = _linearity(options, len(matrix))
    if marks.keys() & {"v-representation", "hull"} or (
        suffix == "ext" and "h-representation" not in marks
    ):
        return _vertices(matrix, linear, body)
    return _inequalities(matrix, linear, options, "nonnegative" in marks)


def _is_option(words: list[str]) -> bool:
    is_number = re.compile(r"[-+.\d*#]").match
    return len(words) == 1 or words[0].endswith("-representation") or bool(is_number(words[1]))


def _matrix(body: Words) -> Array:
    """Its words are 'begin', the two sizes, the number type and the numbers."""
    width, size = body.count(2, "the number of columns"), len(body.all) - 4
    # lrs writes asterisks where it does not yet know the number of rows.
    is_open = body.all[1].startswith("*")
    height = size // max(width, 1) if is_open else body.count(1, "the number of rows")
    with body.at(1):
        if width < 2 or height < 1:
            raise InputError("A cdd matrix needs at least 1 row and 2 columns.")
        check_shape(height, width)
        require_count(max(size, 0), height * width, "numbers")
    return body.numbers(4).reshape(height, width)


def _following(options: _Lines, keywords: tuple[str, ...]) -> list[Words]:
    """For each of these options, the words from it on."""
    return [
        Words(options[index:])
        for index, (_, words) in enumerate(options)
        if words[0] in keywords and _is_option(words)
    ]


def _linearity(options: _Lines, height: int) -> np.ndarray:
    linear = np.zeros(height, dtype=bool)
    for words in _following(options, _LINEARITY):
        for index in range(words.count(1, "the number of linearity rows")):
            row = words.count(index + 2, "a linearity row")
            if not 1 <= row <= height:
                raise LineError(words.line(index + 2), f"There is no row {row} of {height}.")
            linear[row - 1] = True
    return linear


def _vertices(matrix: Array, linear: np.ndarray, body: Words) -> Table:
    if (endless := np.flatnonzero((matrix[:, 0] <= 0) | linear)).size:
        raise LineError(
            body.line(4 + int(endless[0]) * matrix.shape[1]),
            f"Row {endless[0] + 1} is a ray or a line, not a vertex, so the set is unbounded.",
        )
    with np.errstate(over="ignore"):
        points = matrix[:, 1:] / matrix[:, :1]
    return Table(points, numbered(points.shape[1]), suggests=("enclose", "round"))


def _inequalities(
    matrix: Array, linear: np.ndarray, options: _Lines, is_nonnegative: bool
) -> LinearModel:
    """A row (b, -a) means a x <= b."""
    side, width = matrix[:, 0], matrix.shape[1]
    free = np.full(width - 1, np.inf)
    lower = np.zeros(width - 1) if is_nonnegative else -free
    rows = sparse.csr_array(-matrix[:, 1:]), np.where(linear, side, -np.inf), side
    goals = _following(options, _GOALS)
    if not goals:
        return LinearModel(*rows, lower, free, suggests=("inscribe", "feasibility"))
    if len(goals) > 1:
        raise LineError(goals[1].line(0), "This is a second objective. Keep only one.")
    goal = goals[0]
    objective = goal.numbers(1, 1 + width)
    with goal.at(0):
        require_count(len(objective), width, "numbers in the objective")
    return LinearModel(
        *(*rows, lower, free, objective[1:], goal.all[0][:3], float(objective[0])),
        suggests=("lp", "inscribe", "feasibility"),
        sense_source=f"as line {goal.line(0)} says",
    )
