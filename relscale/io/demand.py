"""Chance constraints from a table: of products with their demand's law, or of observed demands."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from relscale.applications.chance import demand as laws
from relscale.core.arrays import Array, Matrix
from relscale.core.errors import InputError
from relscale.io.constraint_rows import (
    cost_of,
    goal_of,
    note_goal,
    sense_column,
    senses_of,
    take_objective,
)
from relscale.io.formats.bundles import named_array
from relscale.io.observations import Arguments
from relscale.io.selection import Selection
from relscale.io.wording import folded, listed, quoted

_LEVEL = 0.95
_MEANS = ("mean", "mu", "μ")
_DEVIATIONS = (
    "sd",
    "std",
    "stdev",
    "stddev",
    "std dev",
    "s.d.",
    "standard deviation",
    "sigma",
    "σ",
)
_VARIANCES = ("variance", "var")
_RANGES = (("low", "high"), ("lower", "upper"), ("min", "max"))
_MOMENT = re.compile(
    r"(?<![a-z])(mean|average|avg|expected|std|stde?v|deviation|variance)(?![a-z])"
)
_STATISTIC = re.compile(
    r"(?<![a-z])(mean|sd|std|stde?v|dev|deviation|variance|cv|spread|level|prob|probability|rhs"
    r"|covariance|correlation)(?![a-z])"
)


class _Law(NamedTuple):
    build: Any
    parameters: tuple[Array, ...]
    """Each has an entry for every row of the table. The first is a certain row's side."""
    width: Array
    """Of the demand's spread: 0 in a certain row."""


def chance(selection: Selection) -> Arguments:
    options = selection.options
    if options.cost is not None and options.vector is not None:
        raise InputError("--cost and --vector both give the costs. Set only one.")
    given = options.vector if options.cost is None else options.cost
    law = _law(selection)
    has_senses = sense_column(selection.table) is not None
    if law is None and has_senses:
        raise InputError("Rows with senses need a demand: columns mean and sd, or low and high.")
    row = take_objective(selection, [] if law is None else [*law.parameters], given)
    if law is None:
        matrix = selection.matrix(skip_incomplete=True)
    else:
        matrix = selection.whole_matrix(has_senses=has_senses)
    cost = cost_of(selection, row, given)
    if cost is None:
        selection.notes.append("There is no row labelled c and no --cost, so every cost is 1.")
        cost = np.ones(matrix.shape[1])
    goal, why = goal_of(selection, row, "min")
    note_goal(selection, goal, why)
    if options.level is None:
        selection.notes.append(f"The level is {_LEVEL}. Choose another with --level.")
    shared = {"c": cost, "sense": goal, "level": _LEVEL if options.level is None else options.level}
    if options.columns is None and (law is None or (row is None and given is None)):
        _require_only_variables(selection, _MOMENT if law is None else _STATISTIC)
    if law is None:
        selection.notes.append("With no column called mean or low, each row is an observed demand.")
        return {**shared, "A": None, "demand": matrix}
    return shared | _rows(selection, matrix, law)


def _rows(selection: Selection, matrix: Matrix, law: _Law) -> Arguments:
    """The random rows come first, then the certain inequalities, and then the equations."""
    senses = senses_of(selection, 1, matrix.shape[0], "its demand")
    *parameters, width = (selection.per_row(v, "The demand") for v in (*law.parameters, law.width))
    labels, is_random = selection.labels, width > 0
    for is_wrong, fault in (
        (width < 0, "has a negative spread"),
        (is_random & (senses == 0), "cannot equal a random demand; give it <= or >=, or no spread"),
    ):
        if is_wrong.any():
            row = np.arange(selection.table.values.shape[0])[selection.rows][is_wrong.argmax()]
            raise InputError(f"Row {selection.table.row_number(row)} {fault}.")
    if not is_random.any():
        raise InputError(
            "No row has a random demand. Call the sides rhs, and load this file as lp."
        )
    demand = law.build(*(values[is_random] for values in parameters))
    if is_random.all():
        return {"A": matrix, "demand": demand, "at_most": senses < 0}
    random, below, equal = map(
        np.flatnonzero, (is_random, ~is_random & (senses != 0), ~is_random & (senses == 0))
    )
    signs = np.where(~is_random & (senses > 0), -1.0, 1.0)
    order = np.concatenate([random, below, equal])
    names = [labels.row(row) for row in order]
    selection.labels = replace(
        labels, row_names=names, row_numbers=None, identifiers={}, row_signs=signs[order]
    )
    selection.notes.append("The rows whose demand has no spread hold for certain.")
    arguments = {"A": matrix[random], "demand": demand, "at_most": senses[random] < 0}
    for suffix, rows in ("ub", below), ("eq", equal):
        if len(rows):
            arguments[f"A_{suffix}"] = matrix[rows] * signs[rows, None]
            arguments[f"b_{suffix}"] = parameters[0][rows] * signs[rows]
    return arguments


def _law(selection: Selection) -> _Law | None:
    mean = selection.vector(None, _MEANS)
    ends = _ends(selection, _RANGES if mean is None else _RANGES[:1])
    if mean is not None and ends is not None:
        raise InputError("The demand has both a mean and a range. Keep the columns of one law.")
    law = None if ends is None else _Law(laws.UniformDemand, ends, ends[1] - ends[0])
    if mean is not None and (deviation := _deviation(selection)) is not None:
        law = _Law(laws.NormalDemand, (mean, deviation), deviation)
    elif mean is not None:
        selection.notes.append("With a mean but no column called sd, the demand is exponential.")
        law = _Law(laws.ExponentialDemand, (mean,), mean)
    return law and _with_certain_sides(selection, law)


def _ends(selection: Selection, names: tuple[tuple[str, str], ...]) -> tuple[Array, Array] | None:
    for pair in names:
        arrays = selection.table.arrays
        found = [selection.column_named([n]) is not None or named_array(arrays, n) for n in pair]
        if all(found):
            low, high = (selection.vector(None, (name,)) for name in pair)
            assert low is not None
            assert high is not None
            if pair != _RANGES[0] and not np.isnan(low).any():
                raise InputError(
                    f"Columns {listed(pair)} may be a uniform demand or two variables. Call them "
                    "low and high, or add a row of costs that leaves them empty."
                )
            return low, high
        if any(found) and pair == _RANGES[0]:
            raise InputError("A uniform demand needs both a column called low and one called high.")
    return None


def _deviation(selection: Selection) -> Array | None:
    deviation, variance = selection.vector(None, _DEVIATIONS), selection.vector(None, _VARIANCES)
    if variance is None:
        return deviation
    root = np.sign(variance) * np.sqrt(np.abs(variance))
    if deviation is not None and not np.allclose(deviation, root, 1e-2, 0, equal_nan=True):
        raise InputError(
            "The demand's sd is not the root of its variance. Keep one of the columns."
        )
    return root if deviation is None else deviation


def _with_certain_sides(selection: Selection, law: _Law) -> _Law:
    """A column rhs or b holds the sides of the rows that leave the demand's columns empty."""
    table, column = selection.table, selection.column_named(("rhs", "b"))
    if column is None or len(law.width) != table.values.shape[0]:
        return law
    sides, has_law = table.column(column), ~np.asarray(np.isnan(law.parameters).all(axis=0))
    is_certain = ~np.isnan(sides)
    if (is_both := is_certain & has_law).any():
        if folded(table.names[column]) == "b":
            return law
        number = table.row_number(int(is_both.argmax()))
        raise InputError(f"Row {number} has both a right-hand side and a demand. Keep one of them.")
    if not is_certain.any():
        return law
    selection.excuse(is_certain)
    selection.set_aside(column)
    selection.excuse(np.asarray(has_law), column)
    parameters = tuple(np.where(is_certain, sides, values) for values in law.parameters)
    return _Law(law.build, parameters, np.where(is_certain, 0.0, law.width))


def _require_only_variables(selection: Selection, statistic: re.Pattern[str]) -> None:
    """With no costs to show which columns are variables, one of the demand's could pass for one."""
    for name in selection.labels.columns:
        if statistic.search(folded(name)):
            raise InputError(
                f"Column {quoted(name)} is not a part of the demand that relscale reads: mean, sd, "
                "variance, low and high. Name the variables with --columns."
            )
