"""Arrays: npy (memory-mapped), npz and Matrix Market. Nothing is ever unpickled."""

import io
import math
import warnings
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.lib import recfunctions
from scipy import sparse

from relscale.core.errors import InputError
from relscale.io.limits import check_shape, check_sparse_shape
from relscale.io.source import Source, open_archive, parsing


def read_npy(source: Source) -> dict[str, Any]:
    with parsing("npy"):
        size, stream = source.size, source.rewound()
        shape, is_fortran, dtype = _npy_header(stream, size)
        if isinstance(stream, io.BytesIO) or not math.prod(shape):
            return {"array": npy.read_array(source.rewound(), allow_pickle=False)}
        order: Any = "F" if is_fortran else "C"
        return {"array": np.memmap(stream, dtype, "r", stream.tell(), shape, order)}


def read_npz(source: Source) -> dict[str, Any]:
    arrays = {}
    with parsing("npz"):
        archive = open_archive(source)
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as stream:
                    _npy_header(stream, member.file_size)
                    stream.seek(0)
                    arrays[member.filename[:-4]] = npy.read_array(stream, allow_pickle=False)
        if not arrays:
            raise InputError("This zip archive holds no arrays. Unpack it and open a file inside.")
        if {"format", "shape", "data"} <= arrays.keys():
            rows, columns = map(int, arrays["shape"])
            check_sparse_shape(rows, columns, arrays["data"].size)
            return {"array": checked_sparse(sparse.load_npz(source.rewound()))}
    return arrays


def read_matrix_market(text: str) -> dict[str, Any]:
    from scipy.io import mminfo, mmread

    data = (text.strip() + "\n").replace("\0", "").encode()
    with parsing("Matrix Market"):
        rows, columns, entries, layout, *_ = mminfo(io.BytesIO(data))
        check_shape(rows, columns, entries if layout == "coordinate" else None)
        if entries > 2 * len(data) or not rows * columns:
            raise InputError(
                f"The header promises {entries:,} entries, which the file does not hold."
            )
        matrix = mmread(io.BytesIO(data))
        return {"array": checked_sparse(matrix) if sparse.issparse(matrix) else matrix}


def checked_sparse(matrix: Any) -> sparse.csr_array:
    """SciPy's kernels trust the indices, so those from a file are checked first."""
    check_sparse_shape(matrix.shape[0], matrix.shape[1], matrix.data.size)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return sparse.csr_array(matrix)


def without_records(array: Any) -> tuple[Any, tuple[str, ...]]:
    """An array of records as a matrix of its numeric fields, with their names."""
    if not array.dtype.names:
        return array, ()
    kinds = {name: array.dtype[name] for name in array.dtype.names}
    names = [name for name, kind in kinds.items() if kind.kind in "fiub" and not kind.shape]
    if not names:
        return array, ()
    return recfunctions.structured_to_unstructured(array[names], dtype=float), tuple(names)


def _npy_header(stream: IO[bytes], size: int) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    is_first = npy.read_magic(stream) == (1, 0)
    header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, is_fortran, dtype = header(stream)
    if dtype.hasobject:
        raise InputError("The file holds pickled Python objects, which relscale never loads.")
    check_shape(math.prod(shape[:1]), math.prod(shape[1:]))
    if (needed := math.prod(shape) * dtype.itemsize) > size - stream.tell():
        raise InputError(
            f"The file is cut short: an array of shape {shape} needs {needed:,} bytes."
        )
    return shape, is_fortran, dtype
