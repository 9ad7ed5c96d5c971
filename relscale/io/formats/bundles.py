"""Named arrays to a table, or to a linear program where they spell one out."""

from collections.abc import Mapping
from typing import Any

from relscale.core.errors import InputError
from relscale.io.contents import LinearModel, Table, numbered
from relscale.io.formats.arrays import without_records
from relscale.io.formats.programs import could_limit, is_program, leaf, linear_program
from relscale.io.options import Options
from relscale.io.wording import find, listed, quoted

_MATRIX_NAMES = ("X", "A", "points", "payoff", "F", "centers", "weights")


def numeric_arrays(arrays: Mapping[str, Any]) -> dict[str, Any]:
    real = {name: a for name, a in arrays.items() if without_records(a)[0].dtype.kind in "fiub"}
    if not real:
        found = listed([f"{name}: {array.dtype.name}" for name, array in arrays.items()])
        raise InputError(f"The file has no array of real numbers, only {found or 'a header'}.")
    return real


def named_array(arrays: Mapping[str, Any], *wanted: str) -> str | None:
    """The first of these names that the file has, perhaps as the field of a struct."""
    matches = (name for key in wanted for name in arrays if leaf(name) == key)
    return next(matches, None)


def from_arrays(
    arrays: Mapping[str, Any], options: Options, notes: list[str], *, as_table: bool = False
) -> Table | LinearModel:
    ignored = options.ignored
    arrays = {name: a for name, a in arrays.items() if not ignored & _ways_to_name(name)}
    if options.array is None and not as_table and is_program(arrays):
        return linear_program(arrays, notes)
    given, arrays = arrays, numeric_arrays(arrays)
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
    unread = tuple(key for key in given if key not in arrays and could_limit(key, given[key]))
    return Table(values, names or numbered(values.shape[1]), arrays=others, unread=unread)


def _ways_to_name(name: str) -> set[str]:
    """A field also goes by its own name, and by that of any struct that holds it."""
    parts = name.split(".")
    return {parts[-1], *(".".join(parts[: end + 1]) for end in range(len(parts)))}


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
