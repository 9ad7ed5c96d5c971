"""MATLAB files: up to version 7 through SciPy, and 7.3 through h5py.

Either parser can crash the interpreter on a damaged file, which would end a shared server. It
therefore runs in a process of its own, `matlab_child.py`, and hands back plain arrays.
"""

import shutil
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scipy import sparse

from relscale.core.errors import InputError
from relscale.io.extras import require_library
from relscale.io.formats.arrays import checked_sparse, read_npz
from relscale.io.limits import check_unpacked_size, most_unpacked_bytes
from relscale.io.source import Source, parsing

_HEADER = 128
_COMPRESSED = 15
_TOO_LARGE = 3
_CHILD = Path(__file__).with_name("matlab_child.py")


def read_mat(source: Source) -> dict[str, Any]:
    """The fields of a struct are named `struct.field`."""
    if source.head(8) == b"Octave-1":
        raise InputError("This is Octave's binary format. Save it with -v7, or as text.")
    is_hdf5 = b"MATLAB 7.3" in source.head(_HEADER)
    if is_hdf5:
        require_library("h5py", "MATLAB 7.3")
    with parsing("MATLAB"), tempfile.TemporaryDirectory() as folder:
        size = max(source.size, 0 if is_hdf5 else sum(_unpacked_sizes(source)))
        check_unpacked_size(size)
        given, converted = Path(folder, "given.mat"), Path(folder, "converted.npz")
        with given.open("wb") as copy:
            shutil.copyfileobj(source.rewound(), copy)
        command = [sys.executable, "-P", str(_CHILD), str(given), str(converted), str(size)]
        if is_hdf5:
            command.append(str(most_unpacked_bytes()))
        child = subprocess.run(command, capture_output=True, timeout=60 + size / 1e6, check=False)
        if child.returncode == _TOO_LARGE:
            check_unpacked_size(int(child.stdout))
        if child.returncode:
            raise ValueError(child.stdout.decode(errors="replace") or "the parser crashed")
        with converted.open("rb") as stream:
            arrays = read_npz(Source(stream, "npz"))
        return {str(name): _array(arrays, index) for index, name in enumerate(arrays["names"])}


def _array(arrays: dict[str, Any], index: int) -> Any:
    if str(index) in arrays:
        return arrays[str(index)]
    data, rows, starts, (m, n) = (
        arrays[f"{index}{p}"] for p in ("data", "indices", "indptr", "shape")
    )
    return checked_sparse(sparse.csc_array((data, rows, starts), shape=(m, n)))


def _unpacked_sizes(source: Source) -> Iterator[int]:
    """From each variable's tag."""
    order = {b"IM": "<", b"MI": ">"}.get(source.head(_HEADER)[-2:])
    stream, start = source.stream, _HEADER
    while order and stream.seek(start) and len(tag := stream.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        start += 8 + size
        if kind == _COMPRESSED:
            _, size = struct.unpack(
                f"{order}II", zlib.decompressobj().decompress(stream.read(512), 8)
            )
        yield size
