"""Problems on a table whose rows are points, observations, strategies or balls."""

import re
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Matrix, as_number
from relscale.core.errors import InputError
from relscale.core.labels import Labels
from relscale.io.formats.bundles import named_array
from relscale.io.limits import check_dimension
from relscale.io.selection import Selection
from relscale.io.wording import quoted

Arguments = dict[str, Any]
"""The keywords of a problem's constructor."""

RESPONSES = ("y", "response", "target")
RADII = ("radius", "radii", "r")
SIDES = ("b", "rhs", "d")
_EXACT = 2**53


def points(selection: Selection) -> Arguments:
    return {"points": coordinates(selection), **selection.options.given("symmetry", "gamma")}


def line(selection: Selection) -> Arguments:
    direction = needed(selection, ("direction", "d"), "the direction", arrays_only=True)
    return {"points": coordinates(selection), "direction": direction}


def min_l1(selection: Selection) -> Arguments:
    side = selection.side(selection.options.vector, ("d", *SIDES))
    if side is None:
        raise InputError("Give the right-hand side with --vector, or in a column called rhs.")
    matrix = selection.whole_matrix()
    check_dimension(matrix.shape[0])
    return {"A": matrix, "d": side}


def sublinear(selection: Selection) -> Arguments:
    options, name = selection.options, named_array(selection.table.arrays, "C")
    if options.vector is None and name:
        equations = selection.raw_array(name)
    else:
        equations = needed(selection, ("c",), "the c in c·x = target", arrays_only=True)
    equations = np.atleast_2d(equations.toarray() if sparse.issparse(equations) else equations)  # type: ignore[union-attr]
    name = named_array(selection.table.arrays, "e")
    if options.target is None and name:
        side = selection.array(name)
    else:
        side = np.full(len(equations), 1.0 if options.target is None else options.target)
    return {"A": coordinates(selection), "C": equations, "e": side, **options.given("norm")}


def game(selection: Selection) -> Arguments:
    """Payoffs for two players, such as (3,0), would pass for numbers with a decimal comma."""
    payoff = selection.whole_matrix()
    cells = [row[c].strip() for row in selection.table.head for c in selection.columns[:100]]
    is_paired = all(re.fullmatch(r"\(?\d+,\d+\)?", cell) for cell in cells)
    odd = [cell for cell in cells if cell.endswith((")", ",0"))]
    if is_paired and odd and selection.options.decimal is None:
        raise InputError(
            f"{quoted(odd[0])} may be a payoff for each player. Give only the row player's, of a "
            "zero-sum game, or set --decimal ',' if it is one number."
        )
    return {"payoff": payoff}


def balls(selection: Selection, radius: float | None) -> tuple[Array, Array]:
    """Centres and radii. A `radius` for all stands in for a column."""
    radii = selection.vector(None, RADII if radius is None else RADII[:2])
    if radii is None and radius is None:
        raise InputError("The balls need radii: add a column called radius, or set --radius.")
    if radii is not None and radius is not None:
        selection.notes.append("--radius replaces the radii in the file.")
    centers = coordinates(selection, skip_incomplete=False)
    dense = centers if isinstance(centers, np.ndarray) else centers.toarray()
    if radii is None or radius is not None:
        return dense, np.full(len(dense), as_number("--radius", radius))
    return dense, selection.per_row(radii, "The radius")


def farthest(selection: Selection) -> Arguments:
    return _balls_and_point(selection, selection.options.radius)


def inclusion(selection: Selection) -> Arguments:
    """--target is the radius of the ball to fit in. So is --radius, if the file has the radii."""
    radius, target = selection.options.radius, selection.options.target
    has_radii = selection.column_named(RADII) is not None or named_array(
        selection.table.arrays, *RADII
    )
    if target is None and has_radii:
        radius, target = None, radius
    if target is None:
        raise InputError("Give the radius of the ball that should hold the others with --target.")
    return {**_balls_and_point(selection, radius), "radius": target}


def subset_sum(selection: Selection) -> Arguments:
    table, target = selection.table, selection.options.target
    if target is None:
        raise InputError("Give the sum to reach with --target.")
    column = selection.column_named(("weight", "weights"))
    if selection.options.columns is None and column is not None and len(table.numeric) > 1:
        selection.notes.append(f"Only column {quoted(table.names[column])} is used.")
        selection.options = replace(selection.options, columns=[table.names[column]])
    values = selection.matrix(skip_incomplete=True)
    if min(values.shape) > 1:
        raise InputError("The weights are one column or one row. Choose it with --columns.")
    if values.shape[1] > 1:
        selection.labels = Labels(row_names=selection.labels.columns)
    weights = np.ravel(values if isinstance(values, np.ndarray) else values.toarray()).tolist()
    if table.head and max(map(abs, weights)) >= _EXACT:
        weights = _exactly(selection, len(weights))
    return {"weights": weights, "target": target}


def _exactly(selection: Selection, size: int) -> list[int]:
    """Floating point would round these, so they are read again from the cells' text."""
    head = selection.table.head
    rows = np.arange(selection.table.values.shape[0])[selection.rows]
    try:
        cells = [Decimal(head[row][column]) for row in rows for column in selection.columns]
    except (IndexError, InvalidOperation):
        cells = []
    if len(cells) != size or any(cell != int(cell) for cell in cells):
        raise InputError("Weights above 2^53 must be plain whole numbers, at most 200 of them.")
    return [int(cell) for cell in cells]


def _balls_and_point(selection: Selection, radius: float | None) -> Arguments:
    point = needed(selection, ("point",), "the point", arrays_only=True)
    centers, radii = balls(selection, radius)
    return {"centers": centers, "radii": radii, "point": point}


def coordinates(selection: Selection, skip_incomplete: bool = True) -> Matrix:
    matrix = selection.matrix(skip_incomplete=skip_incomplete)
    check_dimension(matrix.shape[1])
    return matrix


def needed(
    selection: Selection, usual: tuple[str, ...], meaning: str, *, arrays_only: bool = False
) -> Array:
    """A vector across the columns cannot be one of them, so only arrays are tried for it."""
    given = selection.options.vector
    if given is None and arrays_only:
        given, usual = named_array(selection.table.arrays, *usual), ()
    vector = selection.vector(given, usual)
    if vector is None:
        raise InputError(f"Give {meaning} with --vector: numbers such as 1,0,2, a name, or a file.")
    return vector
