"""What each row of a table of constraints is: the objective, or a constraint with its sense."""

import re
from typing import Any, NamedTuple

import numpy as np

from relscale.core.arrays import Array, as_vector
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel, Table
from relscale.io.formats.bundles import named_array
from relscale.io.selection import Selection
from relscale.io.tables.cells import MISSING
from relscale.io.tables.margins import is_total_name
from relscale.io.wording import folded, listed, quoted

SENSES = {
    sign: sense
    for sense, signs in {
        -1: "<= =< < ≤ ≦ ⩽ le leq atmost",
        0: "= == eq",
        1: ">= => > ≥ ≧ ⩾ ge geq atleast",
    }.items()
    for sign in signs.split()
}
_LETTERS = {"l": -1, "e": 0, "g": 1}
_SENSE_NAMES = ("sense", "sign", "relation", "dir", "direction", "type", "op", "operator")
_LEFT_SIDES = ("lhs", "used", "activity", "sumproduct")
_DIRECTION = re.compile(r"(?<![a-z])(max|min)(?:imi[sz]e|imum|z)?(?![a-z])")
_GAIN = re.compile(r"(?<![a-z])(profit|revenue)s?(?![a-z])")
_QUANTITY = r"(?:(?:total|unit) )?(?:c|z|obj|objective(?: function)?|costs?|profits?|revenues?)"
_PLAIN = re.compile(rf"(?:max|min)(?:imi[sz]e|imum|\.)?(?:[ _:]*{_QUANTITY})?|{_QUANTITY}")
_CONDITION = re.compile(r"(<=|>=|=<|=>|≤|≥)\s*(?!0(?![.,]?\d))[-+\d]")


class Objective(NamedTuple):
    row: int
    goal: str | None
    """"min" or "max", if the row says."""


def sense_in(word: str) -> int | None:
    """A spreadsheet needs an apostrophe before =, or it would start a formula."""
    return SENSES.get(folded(word).replace(" ", "").lstrip("'"))


def sense_column(table: Table) -> int | None:
    for column, words in table.text.items():
        is_named = folded(table.names[column]) in _SENSE_NAMES
        known = SENSES.keys() | _LETTERS.keys() if is_named else set()
        signs = (word for word in words if not word.isalpha() or is_named)
        if any(sense_in(word) is not None or folded(word) in known for word in signs):
            return column
        if len(words) > 1 and all(sense_in(word) is not None or not word for word in words):
            return column if any(words) else None
    return None


def senses_of(selection: Selection, default: int, size: int, side: str = "b") -> Array:
    """Call after `matrix`: -1, 0 or 1 for <=, = or >=."""
    table = selection.table
    if (column := sense_column(table)) is None:
        names = selection.labels.columns if selection.options.columns is None else ()
        if coded := [name for name in names if folded(name) in _SENSE_NAMES[:3]]:
            raise InputError(
                f"Column {quoted(coded[0])} holds numbers. Write <=, = or >= in it, or name the "
                "variables with --columns."
            )
        selection.notes.append(f"Each row is read as a·x {'≤' if default < 0 else '≥'} {side}.")
        return np.full(size, float(default))
    _require_left_side(selection, column)
    words, senses = table.text[column], []
    for row in np.arange(len(words))[selection.rows]:
        senses.append(_LETTERS.get(folded(words[row]), sense_in(words[row])))
        if senses[-1] is None:
            place = f"Row {table.row_number(row)}, column {quoted(table.names[column])}"
            raise InputError(f"{place}: {quoted(words[row])} is not <=, = or >=.")
    return np.array(senses, dtype=float)


def goal_in(label: str) -> str | None:
    found = {match[1] for match in _DIRECTION.finditer(folded(label))}
    return found.pop() if len(found) == 1 else None


def is_objective_name(label: str) -> bool:
    return bool(_PLAIN.fullmatch(folded(label).rstrip(":= ")))


def take_objective(selection: Selection, sides: list[Array], given: Any) -> Objective | None:
    """Set the objective's row aside. It has a fitting label, but no sense and none of `sides`.

    `given` is the cost option, which may name the row.
    """
    table = selection.table
    if (column := sense_column(table)) is not None:
        selection.used_words.add(column)
    sides = [side for side in sides if len(side) == table.values.shape[0]]
    rows = _objective_rows(selection, sides, column, given)
    named = [row for row in rows if _is_named(table, row, given)]
    if len(rows) > 1 and not named:
        numbers = listed([table.row_number(row) for row in rows])
        raise InputError(
            f"Rows {numbers} could each be the objective. Give a constraint its right-hand side, "
            "or choose a row by its label with --cost."
        )
    _require_no_conditions(table)
    if not rows:
        _require_sides(table, sides)
        if given is None:
            _require_no_objective_in_words(table)
        return None
    row = (named or rows)[0]
    selection.set_rows_aside(rows)
    selection.notes.append(f"Row {table.row_number(row)} is the objective.")
    if others := [table.row_number(other) for other in rows if other != row]:
        selection.notes.append(f"Left out the other objectives, in rows {listed(others)}.")
    selection.used_words |= {c for c, words in table.text.items() if _is_only_goal(words, rows)}
    return Objective(row, _goal(table, row))


def cost_of(selection: Selection, objective: Objective | None, given: Any) -> Array | None:
    """Call after `matrix`: the option, else the row that was set aside, else an array."""
    if objective and (given is None or _is_named(selection.table, objective.row, given)):
        return selection.row_values(objective.row)
    given = named_array(selection.table.arrays, "c", "cost") if given is None else given
    cost = None if given is None else selection.vector(given, option="--cost")
    n = len(selection.columns)
    return None if cost is None else as_vector("--cost", cost, n, f"there are {n} variables")


def goal_of(selection: Selection, objective: Objective | None, default: str) -> tuple[str, str]:
    """The option, else the objective's row, and why. A title against the default is a doubt."""
    table = selection.table
    if asked := selection.options.direction:
        return asked, f"as --{asked}imize asks"
    if objective and objective.goal:
        return objective.goal, f"as row {table.row_number(objective.row)} says"
    for remark in (*table.remarks, *(table.names[column] for column in table.text)):
        if re.search(r"(?i)(max|min)imi[sz]", remark) and goal_in(remark) not in (None, default):
            raise InputError(
                f"The file says {quoted(remark)}, but its objective has no direction. Label that "
                "row min or max, or set --minimize or --maximize."
            )
    return default, LinearModel.sense_source


def note_goal(selection: Selection, goal: str, why: str) -> None:
    other = "min" if goal == "max" else "max"
    advice = f" Change that with --{other}imize." * (why == LinearModel.sense_source)
    selection.notes.append(
        f"Every variable is at least 0, and the goal is to {goal}imise, {why}.{advice}"
    )


def _objective_rows(
    selection: Selection, sides: list[Array], senses: int | None, given: Any
) -> list[int]:
    table = selection.table
    bare, zero, doubtful = [], [], []
    for row in range(table.values.shape[0]) if table.text else ():
        sense = "" if senses is None else folded(table.text[senses][row])
        held = np.array([side[row] for side in sides])
        # "Max Z =" has a sign, but nothing after it.
        is_defined = sense_in(sense) == 0 and bool(sides) and np.isnan(held).all()
        if (sense_in(sense) is not None or sense in _LETTERS) and not is_defined:
            continue
        labels = _labels(table, row)
        is_plain = any(map(is_objective_name, labels)) and not _is_lettered(table, row)
        is_bare = bool(np.isnan(held).all())
        if is_bare and (sides or senses is not None):
            text = folded(" ".join(labels))
            is_plain = any(map(is_objective_name, labels)) or _is_named(table, row, given)
            is_plain = is_plain or bool(_DIRECTION.search(text) or _GAIN.search(text))
        if is_defined and not goal_in(" ".join(filter(is_objective_name, labels))):
            continue
        if is_plain and is_bare:
            bare.append(row)
        elif is_plain and not np.nan_to_num(held).any():
            zero.append(row)
        elif is_plain or (not sides and goal_in(" ".join(labels))):
            doubtful.append(row)
    if not (bare or zero) and doubtful and given is None:
        row = doubtful[0]
        raise InputError(
            f"Row {table.row_number(row)} ({quoted(' '.join(_labels(table, row)))}) may be the "
            "objective or a constraint. An objective is labelled min or max, and has no right-hand "
            "side. For a constraint, add a column of senses, or give the objective with --cost."
        )
    return bare or zero


def _labels(table: Table, row: int) -> list[str]:
    return [words[row] for words in table.text.values() if words[row].lower() not in MISSING]


def _is_lettered(table: Table, row: int) -> bool:
    """A row c after a row b is only the third of rows a, b, c."""
    pairs = ((folded(words[row - 1]), folded(words[row])) for words in table.text.values())
    return row > 0 and any(pair in (("b", "c"), ("y", "z")) for pair in pairs)


def _is_named(table: Table, row: int, given: Any) -> bool:
    return isinstance(given, str) and folded(given) in map(folded, _labels(table, row))


def _is_only_goal(words: Any, rows: list[int]) -> bool:
    return all(not word or (row in rows and goal_in(word)) for row, word in enumerate(words))


def _goal(table: Table, row: int) -> str | None:
    text = folded(" ".join(_labels(table, row)))
    if _DIRECTION.search(text) and not goal_in(text):
        raise InputError(f"Row {table.row_number(row)} says both min and max: {quoted(text)}.")
    return goal_in(text) or ("max" if _GAIN.search(text) else None)


def _require_sides(table: Table, sides: list[Array]) -> None:
    bare = np.flatnonzero(np.isnan(sides).all(axis=0)).tolist() if sides else []
    if len(bare) == 1:
        raise InputError(
            f"Row {table.row_number(bare[0])} has no value on its right-hand side. If it is the "
            "objective, label it min or max."
        )


def _require_no_objective_in_words(table: Table) -> None:
    for remark in table.remarks:
        label, _, rest = remark.partition(" ")
        if is_objective_name(label) and re.search(r"\d", rest):
            raise InputError(
                f"The remark {quoted(remark)} looks like the objective. Make it a row of the "
                "table, or give the objective with --cost."
            )


def _require_left_side(selection: Selection, senses: int) -> None:
    """The variables stand before the sense, without the sum that Excel's Solver wants there."""
    table, columns = selection.table, selection.columns
    if senses < min(columns) and senses - 1 in table.numeric:
        raise InputError(
            f"Column {quoted(table.names[senses])} stands between the side and the variables, so "
            "it may be meant either way. Put the variables first."
        )
    name = folded(table.names[columns[-1]])
    if selection.options.columns is not None or len(columns) < 2:
        return
    values = np.nan_to_num(np.asarray(table.values[:200, columns]))
    is_sum = name in _LEFT_SIDES
    if is_total_name(name) and len(values) >= len(columns):
        is_sum = np.linalg.matrix_rank(values) == np.linalg.matrix_rank(values[:, :-1])
    if is_sum and values[:, -1].any():
        raise InputError(
            f"Column {quoted(table.names[columns[-1]])} may hold each row's value, and not a "
            "variable. Name the variables with --columns."
        )


def _require_no_conditions(table: Table) -> None:
    for remark in table.remarks:
        if _CONDITION.search(remark) and not remark.startswith("#"):
            raise InputError(
                f"The remark {quoted(remark)} looks like a constraint. Make it a row of the "
                "table, or start it with # if it is only a comment."
            )
