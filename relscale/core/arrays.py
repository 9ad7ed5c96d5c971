"""Array types, and the conversion of users' input to them."""

import math
import numbers
import warnings
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from relscale.core.errors import CertificateError, InputError, require

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = "Array | sparse.csr_array"

EPS = float(np.finfo(np.float64).eps)
# Larger inputs are viewed, not copied, so that a problem never doubles the memory in use.
COPY_LIMIT_BYTES = 16 * 2**20
_SCAN_ENTRIES = 2**18


def as_matrix(name: str, data: object, *, in_blocks: bool = False) -> Matrix:
    """A finite, non-empty, read-only float64 matrix. Sparse stays sparse and mapped stays mapped.

    A mapped file of another type is converted in memory, since its own arithmetic wraps round or
    overflows. A caller that reads only through `Rows` says `in_blocks`, and keeps the map.
    """
    if sparse.issparse(data):
        return _as_sparse(name, data)
    matrix = _as_numbers(name, data, in_blocks=in_blocks)
    _require_table(name, matrix.shape)
    _require_finite(name, matrix)
    return matrix


def as_dense(name: str, data: object) -> Array:
    """As `as_matrix`, for problems that have no use for sparsity."""
    matrix = as_matrix(name, data)
    return np.asarray(matrix, dtype=float) if isinstance(matrix, np.ndarray) else matrix.toarray()


def as_vector(name: str, data: object, size: int | None = None, because: str = "") -> Array:
    """A finite read-only vector. `because` says where `size` comes from: "A has 3 rows"."""
    dense: Any = data
    vector = np.asarray(
        _as_numbers(name, dense.toarray() if sparse.issparse(data) else data), float
    )
    if vector.size == 0:
        raise InputError(f"{name} is empty.")
    if vector.ndim > 2 or vector.size != max(vector.shape, default=1):
        raise InputError(f"{name} must be a vector, but it has shape {vector.shape}.")
    vector = vector.reshape(-1)
    if size is not None and vector.size != size:
        raise InputError(
            f"{name} has length {vector.size}, but {because or f'it needs length {size}'}."
        )
    _require_finite(name, vector)
    return vector


def as_number(name: str, value: object, above: float = -math.inf) -> float:
    """A finite real number greater than `above`."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    number = float(value) if is_real else math.nan  # type: ignore[arg-type]
    if not above < number < math.inf:
        limit = f" greater than {above:g}" if above > -math.inf else ""
        raise InputError(f"{name} must be a finite number{limit}, not {value!r}.")
    return number


def as_count(name: str, value: object, least: int = 0) -> int:
    """A whole number of at least `least`. 1e6 counts as whole."""
    number = as_number(name, value)
    if number != int(number) or number < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value) if isinstance(value, numbers.Integral) else int(number)


def as_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value


def as_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def is_short(numbers: Array) -> NDArray[np.bool_]:
    """Which show no sign of rounding: whole numbers, and those that leave 13 bits unused."""
    return np.asarray((numbers % 1 == 0) | (np.frexp(numbers)[0] * 2.0**40 % 1 == 0))


def claimed_vector(name: str, data: object, size: int) -> Array:
    """A vector taken from an answer under check: a fault rejects the answer, not the input."""
    require(data is not None, f"The answer has no {name}.")
    try:
        return as_vector(name, data, size)
    except InputError as error:
        raise CertificateError(str(error)) from error


def claimed_weights(name: str, data: object, size: int) -> Array:
    """As `claimed_vector`, for a point of the unit simplex."""
    weights = claimed_vector(name, data, size)
    total = float(weights.sum())
    require(weights.min() >= 0, f"The {name} are not all non-negative.")
    require(abs(total - 1) <= 1e-9, f"The {name} sum to {total:.10g}, not 1.")
    return weights / total


def _as_numbers(name: str, data: object, *, in_blocks: bool = False) -> Array:
    if isinstance(data, np.memmap) and np.can_cast(
        data.dtype, float, "safe" if in_blocks else "no"
    ):
        _warn_if_rounded(name, data)
        return data
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries; fill them or leave their rows out.")
    try:
        raw = np.asarray(data)
    except ValueError as error:
        raise InputError(f"{name} has rows of different lengths.") from error
    if data is None or raw.dtype.kind in "cmMV":
        found = "None" if data is None else raw.dtype.name
        raise InputError(f"{name} must hold real numbers, not {found}.")
    try:
        array = raw.astype(float, copy=raw.nbytes <= COPY_LIMIT_BYTES).view()
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold only numbers: {error}.") from error
    _warn_if_rounded(name, raw)
    array.flags.writeable = False
    return array


def _warn_if_rounded(name: str, data: NDArray[Any]) -> None:
    """Time stamps in nanoseconds are the usual integers that float64 cannot hold."""
    if data.dtype.kind not in "iu" or data.dtype.itemsize < 8 or data.size == 0:
        return
    for _, block in _scanned(np.atleast_1d(data)):
        if max(int(block.max()), -int(block.min())) <= 2**53:
            continue
        # The cast back is undefined where the float has been rounded past the type's end.
        rounded = np.minimum(block, np.nextafter(float(np.iinfo(block.dtype).max), 0))
        if (lost := block[rounded.astype(block.dtype) != block]).size:
            warnings.warn(
                f"{name} holds integers such as {lost[0]} that float64 cannot, so the answer is "
                "for the rounded numbers. Subtract an origin first to keep every digit.",
                stacklevel=2,
            )
            return


def _scanned(array: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
    stride = max(1, _SCAN_ENTRIES // (array.size // len(array)))
    return ((start, array[start : start + stride]) for start in range(0, len(array), stride))


def _as_sparse(name: str, data: Any) -> Matrix:
    _require_table(name, data.shape)
    if data.dtype.kind == "c":
        raise InputError(f"{name} must hold real numbers, not {data.dtype.name}.")
    if data.dtype != np.float64:
        # Convert before repeated entries are summed, which would wrap round in a small type.
        entries = data.tocoo()
        _warn_if_rounded(name, entries.data)
        data = sparse.coo_array(
            (entries.data.astype(float), (entries.row, entries.col)), data.shape
        )
    matrix = sparse.csr_array(data, dtype=float, copy=True)
    matrix.sum_duplicates()
    if (bad := np.flatnonzero(~np.isfinite(matrix.data))).size:
        row = np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        raise _not_finite(name, (row, matrix.indices[bad[0]]), matrix.data[bad[0]])
    return matrix


def _require_table(name: str, shape: tuple[int, ...]) -> None:
    if 0 in shape:
        raise InputError(f"{name} is empty: it has shape {shape}.")
    if len(shape) != 2:
        raise InputError(
            f"{name} must be two-dimensional, with one row per item, but it has shape {shape}."
        )


def _require_finite(name: str, array: Array) -> None:
    if array.dtype == np.float64 and array.flags.forc:
        # A finite sum of squares clears every entry at the speed of BLAS.
        flat = array.ravel(order="K")
        with np.errstate(all="ignore"):
            if np.isfinite(flat @ flat):
                return
    for start, block in _scanned(array):
        finite = np.isfinite(block)
        if not finite.all():
            row, *rest = np.argwhere(~finite)[0]
            place = (start + row, *rest)
            raise _not_finite(name, place, array[place])


def _not_finite(name: str, place: tuple[Any, ...], value: Any) -> InputError:
    what = "NaN" if np.isnan(value) else "infinite"
    index = ", ".join(str(int(i)) for i in place)
    return InputError(f"{name}[{index}] is {what}; every entry must be a finite number.")
