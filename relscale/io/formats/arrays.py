"""Arrays: npy (memory-mapped), npz and Matrix Market. Nothing is ever unpickled."""

import io
import math
import re
import warnings
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.lib import recfunctions
from scipy import sparse

from relscale.core.errors import InputError
from relscale.io.formats.words import LineError, at_line
from relscale.io.limits import check_shape, check_sparse_shape
from relscale.io.source import Source, open_archive, parsing
from relscale.io.wording import quoted

UNREAD = np.zeros(1, "V1")
"""Stands for a variable that is neither numbers nor text, so that it can be refused by name."""
_REAL = r"[+-]?(?:(?:\d++\.?\d*+|\.\d++)(?:[eEdD][+-]?\d++)?|(?i:inf|infinity|nan))"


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
                    _npy_header(stream, member.file_size, f"Array {quoted(member.filename[:-4])}")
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

    text = text.replace("\0", "").strip() + "\n"
    header = re.match(r"(?:[ \t]*+(?:%.*)?\n)*+.*\n", text)
    start = header.end() if header else len(text)
    with at_line(text.count("\n", 0, start)), parsing("Matrix Market"):
        rows, columns, entries, layout, field, symmetry = mminfo(io.BytesIO(text.encode()))
        check_shape(rows, columns, entries if layout == "coordinate" else None)
        if entries > 2 * len(text) or not rows * columns:
            raise InputError(
                f"The header promises {entries:,} entries, which the file does not hold."
            )
    with parsing("Matrix Market"):
        matrix = mmread(io.BytesIO(_plain_entries(text, start, layout, field).encode()))
        if not sparse.issparse(matrix):
            return {"array": matrix}
        summed = checked_sparse(matrix)
        if symmetry != "general" and summed.nnz < matrix.nnz:
            raise InputError(
                f"Line 1: A {symmetry} matrix lists each pair of entries once, but this file "
                "repeats some. If it lists them all, call it general."
            )
        return {"array": summed}


def _plain_entries(text: str, start: int, layout: str, field: str) -> str:
    """SciPy reads a number as far as it can, and silently drops the rest of the line."""
    indices, values = 2 * (layout == "coordinate"), {"pattern": 0, "complex": 2}.get(field, 1)
    entry = r"[ \t]++".join([r"\d++"] * indices + [_REAL] * values)
    if odd := re.compile(rf"^(?![ \t]*+(?:{entry})?[ \t]*+$).+", re.M | re.A).search(text, start):
        wanted = ["a row", "a column"][:indices] + ["a number"] * values
        line = text.count("\n", 0, odd.start()) + 1
        raise LineError(line, f"Expected {', '.join(wanted)}, but found {quoted(odd[0])}.")
    banner = re.sub(r"(?i)\b(unsigned-)?integer\b", "real", text[:start], count=1)
    return banner + text[start:].replace("D", "e").replace("d", "e").replace("+", "")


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


def _npy_header(
    stream: IO[bytes], size: int, subject: str = "The file"
) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    is_first = npy.read_magic(stream) == (1, 0)
    header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, is_fortran, dtype = header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{subject} holds pickled Python objects, such as None, which relscale never loads. "
            "Save it with dtype=float."
        )
    check_shape(math.prod(shape[:1]), math.prod(shape[1:]))
    if (needed := math.prod(shape) * dtype.itemsize) > size - stream.tell():
        raise InputError(
            f"The file is cut short: an array of shape {shape} needs {needed:,} bytes."
        )
    return shape, is_fortran, dtype
