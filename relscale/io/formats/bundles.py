"""Named arrays to a table, or to a linear program where they spell one out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import as_matrix, as_vector
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel, Table, numbered
from relscale.io.formats.arrays import without_records
from relscale.io.options import Options
from relscale.io.wording import find, listed, quoted

_MATRIX_NAMES = ("X", "A", "points", "payoff", "F", "centers", "weights")
# SciPy's names, then MATLAB's.
_INEQUALITIES = (("A_ub", "b_ub"), ("Aineq", "bineq"), ("A", "b"))
_EQUATIONS = (("A_eq", "b_eq"), ("Aeq", "beq"))


def numeric_arrays(arrays: Mapping[str, Any]) -> dict[str, Any]:
    real = {name: a for name, a in arrays.items() if without_records(a)[0].dtype.kind in "fiub"}
    if not real:
        found = listed([f"{name}: {array.dtype.name}" for name, array in arrays.items()])
        raise InputError(f"The file has no array of real numbers, only {found or 'a header'}.")
    return real


def named_array(arrays: Mapping[str, Any], *wanted: str) -> str | None:
    """The first of these names that the file has, perhaps as the field of a struct."""
    matches = (name for key in wanted for name in arrays if name.rpartition(".")[2] == key)
    return next(matches, None)


def from_arrays(
    arrays: Mapping[str, Any], options: Options, notes: list[str]
) -> Table | LinearModel:
    arrays = numeric_arrays(arrays)
    if options.array is None and named_array(arrays, "A_ub", "Aineq", "A_eq", "Aeq"):
        return _linear_program(arrays, notes)
    name = _matrix_name(arrays, options)
    values, names = without_records(arrays[name])
    if dropped := [field for field in arrays[name].dtype.names or () if field not in names]:
        notes.append(f"Left out the fields {listed(dropped)}, which are not numbers.")
    if values.ndim == 1:
        values = values.reshape(-1, 1)
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(f"Array {quoted(name)} has shape {values.shape}, so it is not a table.")
    if len(arrays) > 1 and options.array is None:
        notes.append(f"Read array {quoted(name)} as the table. Choose another with --array.")
    others = {other: array for other, array in arrays.items() if other != name}
    return Table(values, names or numbered(values.shape[1]), arrays=others)


def _matrix_name(arrays: Mapping[str, Any], options: Options) -> str:
    names = list(arrays)
    if options.array is not None:
        return named_array(arrays, options.array) or names[find(options.array, names, "array")]
    matrices = [name for name in names if arrays[name].ndim == 2 and min(arrays[name].shape) > 1]
    if len(candidates := matrices or names) == 1:
        return candidates[0]
    if usual := named_array(dict.fromkeys(candidates), *_MATRIX_NAMES):
        return usual
    raise InputError(f"The file has the arrays {listed(candidates)}. Choose one with --array.")


def _linear_program(arrays: Mapping[str, Any], notes: list[str]) -> LinearModel:
    def get(*names: str) -> Any:
        name = named_array(arrays, *names)
        return None if name is None or 0 in arrays[name].shape else arrays[name]

    blocks, lower, upper = [], [], []
    for matrix_name, side_name in _INEQUALITIES + _EQUATIONS:
        if get(matrix_name) is not None:
            matrix = sparse.csr_array(as_matrix(matrix_name, get(matrix_name)))
            count = matrix.shape[0]
            side = as_vector(side_name, get(side_name), count, f"{matrix_name} has {count} rows")
            blocks.append(matrix)
            upper.append(side)
            is_equation = (matrix_name, side_name) in _EQUATIONS
            lower.append(side if is_equation else np.full(count, -np.inf))
    if len({block.shape[1] for block in blocks}) != 1:
        raise InputError("The constraint matrices are empty, or differ in their number of columns.")
    n = blocks[0].shape[1]
    cost = None if get("c", "f") is None else as_vector("c", get("c", "f"), n)
    if get("lb") is None:
        notes.append("There is no array 'lb', so every variable is at least 0.")
    bounds = _bounds("lb", get("lb"), 0.0, n), _bounds("ub", get("ub"), np.inf, n)
    rows = sparse.vstack(blocks, format="csr")
    return LinearModel(rows, np.concatenate(lower), np.concatenate(upper), *bounds, cost)


def _bounds(name: str, given: Any, default: float, size: int) -> Any:
    given = given.toarray() if sparse.issparse(given) else given
    values = np.ravel(default if given is None else given).astype(float)
    if values.size not in (1, size) or np.isnan(values).any():
        raise InputError(f"{name} needs one number, or one for each of the {size} variables.")
    return np.broadcast_to(values, size).copy()
