"""The tables that all kinds with linear constraints share, in the user's own signs."""

from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array, Indices, Matrix
from relscale.core.labels import Labels
from relscale.core.problem import Problem
from relscale.kinds.axes import CONSTRAINTS, VARIABLES, Axis, Naming, along, first_frame
from relscale.kinds.tables import AnswerTable, Column, binding, heaviest, optional, some_of

CONTRADICTION = "These multiples of the constraints add up to one that no point can meet."
ENDLESS = (
    "From any feasible point, this direction breaks no constraint and improves the objective "
    "without end."
)


def program_labels(problem: Problem) -> Labels:
    """For arguments called A, b and c."""
    columns = first_frame(problem, "A").columns or along(first_frame(problem, "c"))
    return replace(first_frame(problem, "A", "b"), columns=columns)


def variable_table(
    x: Array, cost: Array, naming: Naming, rows: Indices | None = None
) -> AnswerTable:
    """`rows` may leave out what a method has not quite brought to 0."""
    rows = np.flatnonzero(x) if rows is None else rows
    rest = np.abs(np.delete(x, rows)).max(initial=0.0)
    note = some_of(rows, len(x)) + f"; the others are at most {rest:.1g}" * bool(rest)
    columns = [
        Column("value", x[rows]),
        Column("coefficient", cost[rows], is_data=True),
        Column("contribution", cost[rows] * x[rows]),
    ]
    return AnswerTable("non-zero variables", VARIABLES, naming, rows, columns, note)


def binding_table(
    matrix: Matrix, sides: Array, senses: Array, x: Array, prices: Array | None, naming: Naming
) -> AnswerTable:
    """`senses` has -1, 0 or 1 for ≤, = or ≥. A price is the value's slope in that row's side."""
    activity, sizes = matrix @ x, abs(matrix) @ np.abs(x) + np.abs(sides)
    slacks = senses * (activity - sides) / np.where(sizes > 0, sizes, 1.0)
    rows = binding(None if prices is None else prices * sizes, slacks)
    signs = _signs(naming, len(sides))
    columns = [
        Column("activity", (signs * activity)[rows] + 0.0, scale=sizes[rows]),
        Column("sense", np.array(["≤", "=", "≥"])[(signs * senses)[rows].astype(int) + 1]),
        Column("limit", (signs * sides)[rows] + 0.0, is_data=True),
        *optional("price", None if prices is None else signs * prices + 0.0, rows),
    ]
    note = some_of(rows, len(sides))
    note += "; a price is the change in value for each unit of limit" * (prices is not None)
    return AnswerTable("binding constraints", CONSTRAINTS, naming, rows, columns, note)


def conflict_table(multipliers: Array, naming: Naming, axis: Axis = CONSTRAINTS) -> AnswerTable:
    """The multiples are of the rows as the user wrote them."""
    rows = np.flatnonzero(multipliers)
    columns = [Column("multiple", (_signs(naming, len(multipliers)) * multipliers)[rows])]
    note = some_of(rows, len(multipliers))
    return AnswerTable("conflicting constraints", axis, naming, rows, columns, note)


def ray_table(ray: Array, axis: Axis, naming: Naming) -> AnswerTable:
    rows = np.flatnonzero(ray)
    columns = [Column("direction", ray[rows])]
    return AnswerTable("endless direction", axis, naming, rows, columns, some_of(rows, len(ray)))


def in_use(x: Array, cost: Array, gap: float) -> Indices:
    """The variables of a non-negative program that cost nothing or add something."""
    return np.union1d(heaviest(cost * x, gap), np.flatnonzero((cost == 0) & (x != 0)))


def _signs(naming: Naming, size: int) -> Array:
    signs = naming.labels.row_signs
    return np.ones(size) if signs is None else signs[:size]
