"""Problems on linear constraints, from a model file or from a table with one on each row."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, as_vector
from relscale.core.errors import InputError
from relscale.core.labels import Labels
from relscale.geometry.shapes import Ball, HalfSpace
from relscale.io.constraint_rows import (
    cost_of,
    goal_of,
    note_goal,
    sense_column,
    senses_of,
    take_objective,
)
from relscale.io.contents import LinearModel
from relscale.io.formats.bundles import named_array
from relscale.io.limits import check_dimension, check_shape
from relscale.io.observations import RADII, SIDES, Arguments, balls
from relscale.io.selection import Selection
from relscale.io.wording import quoted


def linear_program(selection: Selection) -> Arguments:
    model = _model(selection, sense=-1, least=0.0)
    if model.cost is None:
        raise InputError(
            "There is no objective. Add a row labelled min or max, with no sense and no right-hand "
            "side, or set --cost."
        )
    if selection.columns:
        note_goal(selection, model.sense, model.sense_source)
    is_equation = model.row_lower == model.row_upper
    matrix, side, rows, signs = _inequalities(model, ~is_equation)
    arguments = {"c": model.cost, "bounds": np.column_stack([model.lower, model.upper])}
    if len(side):
        arguments |= {"A_ub": matrix, "b_ub": side}
    if is_equation.any():
        arguments |= {"A_eq": model.A[is_equation], "b_eq": model.row_upper[is_equation]}
    rows = np.append(rows, np.flatnonzero(is_equation))
    signs = np.append(signs, np.ones(is_equation.sum()))
    selection.labels = _in_order(selection.labels, model, rows, signs)
    return {**arguments, "sense": model.sense, "offset": model.offset}


def packing(selection: Selection) -> Arguments:
    return _positive(selection, "packing", sense=-1)


def covering(selection: Selection) -> Arguments:
    return _positive(selection, "covering", sense=1)


def polytope(selection: Selection) -> Arguments:
    """An equation is two inequalities, and so is a variable's pair of bounds."""
    model = _model(selection, sense=-1, least=-np.inf)
    check_dimension(model.A.shape[1])
    if model.cost is not None:
        selection.notes.append("Left out the objective: only the constraints matter here.")
    matrix, side, rows, signs = _inequalities(_with_bounds_as_rows(model), np.True_)
    check_shape(*matrix.shape)
    selection.labels = _in_order(selection.labels, model, rows, signs)
    return {"A": matrix.toarray(), "b": side}


def farthest_in_polytope(selection: Selection) -> Arguments:
    """--vector is the point here, so the right-hand side must be in the file."""
    options = selection.options
    if options.vector is None:
        raise InputError("Give the point with --vector: numbers such as 1,0,2, or a file.")
    point = selection.outside_vector(options.vector, "--vector")
    selection.options = replace(options, vector=None)
    return {**polytope(selection), "point": point, "radius": options.radius}


def feasibility(selection: Selection) -> Arguments:
    options, data = selection.options, selection.contents.data
    if not isinstance(data, LinearModel):
        arrays, has_column = selection.table.arrays, selection.column_named
        has_radii = has_column(RADII) is not None or named_array(arrays, *RADII)
        has_side = has_column(SIDES) is not None or bool(named_array(arrays, *SIDES))
        has_side = has_side or sense_column(selection.table) is not None
        if options.radius is not None or (options.vector is None and (has_radii or not has_side)):
            return {"constraints": list(map(Ball, *balls(selection, options.radius)))}
    halves = polytope(selection)
    return {"constraints": list(map(HalfSpace, halves["A"], halves["b"]))}


def _model(
    selection: Selection, sense: int, least: float, side: float | None = None
) -> LinearModel:
    """`sense`, `least` and `side` say what a table means where it is silent."""
    data, options = selection.contents.data, selection.options
    if isinstance(data, LinearModel):
        if unused := options.given("columns", "vector"):
            raise InputError(f"--{next(iter(unused))} is for tables; this file is a whole model.")
        selection.labels = Labels(data.names, row_names=data.row_names)
        if options.cost is None:
            return data
        cost = selection.outside_vector(options.cost, "--cost")
        return replace(data, cost=as_vector("--cost", cost, data.A.shape[1]), offset=0.0)
    signs = sense_column(selection.table)
    sides = selection.side(options.vector, SIDES[:2], signs)
    if sides is None and side is None:
        raise InputError("The constraints need a right-hand side: a column called b, or --vector.")
    row = take_objective(selection, [] if sides is None else [sides], options.cost)
    matrix = sparse.csr_array(selection.whole_matrix(has_senses=signs is not None), dtype=float)
    m, n = matrix.shape
    if sides is None:
        selection.notes.append("There is no column called b, so every right-hand side is 1.")
        sides = np.full(m, side, dtype=float)
    else:
        sides = selection.per_row(sides, "The right-hand side")
    senses = senses_of(selection, sense, m)
    goal, why = goal_of(selection, row, "max" if side is not None and sense < 0 else "min")
    rows = np.where(senses >= 0, sides, -np.inf), np.where(senses <= 0, sides, np.inf)
    bounds = np.full(n, least), np.full(n, np.inf)
    objective = cost_of(selection, row, options.cost)
    return LinearModel(matrix, *rows, *bounds, objective, goal, sense_source=why)


def _inequalities(model: LinearModel, among: Any) -> tuple[sparse.csr_array, Array, Any, Array]:
    """A x <= b for each finite side of the chosen rows, with its row and the sign it was given."""
    above = np.flatnonzero(among & (model.row_upper < np.inf))
    below = np.flatnonzero(among & (model.row_lower > -np.inf))
    rows = np.concatenate([above, below])
    order = np.argsort(rows, kind="stable")
    matrix = sparse.vstack([model.A[above], -model.A[below]], format="csr")
    side = np.concatenate([model.row_upper[above], -model.row_lower[below]])
    signs = np.repeat([1.0, -1.0], [len(above), len(below)])
    return matrix[order], side[order], rows[order], signs[order]


def _in_order(labels: Labels, model: LinearModel, rows: Any, signs: Array) -> Labels:
    """Labels for these rows of the model. Those past its last are the variables' bounds."""
    m = model.A.shape[0]
    names = [labels.row(row) if row < m else f"bound on {labels.column(row - m)}" for row in rows]
    return Labels(labels.columns, row_names=names, row_signs=signs if (signs < 0).any() else None)


def _with_bounds_as_rows(model: LinearModel) -> LinearModel:
    return replace(
        model,
        A=sparse.vstack([model.A, sparse.eye_array(model.A.shape[1])], format="csr"),
        row_lower=np.concatenate([model.row_lower, model.lower]),
        row_upper=np.concatenate([model.row_upper, model.upper]),
    )


def _positive(selection: Selection, kind: str, sense: int) -> Arguments:
    model = _model(selection, sense, least=0.0, side=1.0)
    goal, sign = ("max", "≤") if sense < 0 else ("min", "≥")
    cost, is_negated = model.cost, False
    if cost is None:
        selection.notes.append("There is no row labelled c and no --cost, so every c is 1.")
        cost = np.ones(model.A.shape[1])
    elif model.sense != goal and cost.max() <= 0:
        selection.notes.append(
            f"The objective is negated, so that it is {goal}imised, and the value has the opposite "
            "sign. Load this file as lp to keep the sign."
        )
        cost, is_negated = -cost, True
    elif model.sense != goal:
        raise InputError(f"A {kind} problem {goal}imises its objective. Load this file as lp.")
    if model.offset:
        selection.notes.append(f"Left out the objective's constant, {model.offset:g}.")
    has_both = np.isfinite(model.row_lower) & np.isfinite(model.row_upper)
    matrix, side, rows, signs = _inequalities(_with_caps(model, sense, selection), np.True_)
    matrix, side = matrix * -sense, side * -sense
    is_turned = sense * (np.isfinite(model.row_upper) - 0.5) > 0
    is_wrong = has_both | (is_turned & (np.asarray(model.A.max(axis=1).todense()).ravel() > 0))
    if is_wrong.any() or model.lower.any():
        where = selection.labels.row(int(is_wrong.argmax())) if is_wrong.any() else "a lower bound"
        raise InputError(
            f"A {kind} problem has only constraints a·x {sign} b and x ≥ 0, and {quoted(where)} is "
            "of another form. Load this file as lp."
        )
    selection.labels = _in_order(selection.labels, model, rows, signs * -sense)
    if is_negated or model.offset:
        relation = _own_objective(model.offset, is_negated)
        selection.labels = replace(selection.labels, objective=relation)
    is_dense = matrix.nnz > matrix.shape[0] * matrix.shape[1] / 2
    return {"A": matrix.toarray() if is_dense else matrix, "b": side, "c": cost}


def _own_objective(offset: float, is_negated: bool) -> str:
    constant = f"{offset:.15g} " * bool(offset)
    return f"the file's objective is {constant}{'minus' if is_negated else 'plus'} this"


def _with_caps(model: LinearModel, sense: int, selection: Selection) -> LinearModel:
    """Upper bounds are more packing rows. In a covering they must be such that they never bind."""
    if np.isinf(model.upper).all():
        return model
    if sense < 0:
        return _with_bounds_as_rows(replace(model, lower=np.full(len(model.lower), -np.inf)))
    entries = model.A.tocoo()
    needs = np.where(np.isfinite(model.row_lower), model.row_lower, -model.row_upper)
    if np.any(np.abs(entries.data) * model.upper[entries.col] < needs[entries.row]):
        raise InputError("A covering problem has no upper bounds on x. Load this file as lp.")
    selection.notes.append("Left out the upper bounds on x, which no optimum needs.")
    return model
