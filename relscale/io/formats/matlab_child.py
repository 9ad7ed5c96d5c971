"""A script that `matlab.py` runs: it rewrites a mat file's numeric arrays as an npz file."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat


def convert(given: str, converted: str, size: int) -> None:
    _limit_memory(size)
    found = dict(_fields("", loadmat(given)))
    arrays: dict[str, Any] = {"names": np.array(list(found), dtype=str)}
    for index, array in enumerate(found.values()):
        if sparse.issparse(array):
            parts = ("data", "indices", "indptr", "shape")
            arrays |= {f"{index}{part}": getattr(array, part) for part in parts}
        else:
            arrays[str(index)] = array
    np.savez(converted, **arrays)


def _limit_memory(size: int) -> None:
    """A struct's header can promise any number of elements, and SciPy allocates them all."""
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError), open("/proc/self/statm") as usage:
            limit = int(usage.read().split()[0]) * resource.getpagesize() + 2**28 + 20 * size
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _fields(prefix: str, variables: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if sparse.issparse(value):
            yield prefix + name, value.tocsc()
        elif not isinstance(value, np.ndarray) or name.startswith("__"):
            continue
        elif value.dtype.names and value.size == 1:
            record = value.reshape(-1)[0]
            yield from _fields(f"{prefix}{name}.", {key: record[key] for key in value.dtype.names})
        elif not value.dtype.hasobject:
            yield prefix + name, value


if __name__ == "__main__":
    try:
        convert(sys.argv[1], sys.argv[2], int(sys.argv[3]))
    except Exception as error:
        print(str(error) or type(error).__name__)
        sys.exit(1)
