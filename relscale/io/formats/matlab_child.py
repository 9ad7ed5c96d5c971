"""A script that `matlab.py` runs: it rewrites a mat file's numbers and text as an npz file."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

# As in `arrays.py` and `matlab.py`. Importing relscale here would double the time to start.
_UNREAD = np.zeros(1, "V1")
_TOO_LARGE = 3


def convert(given: str, converted: str, size: int, most: int | None = None) -> None:
    """`most` is given for version 7.3, whose size is known only once it is open."""
    if most is None:
        _limit_memory(size)
        found = dict(_fields("", loadmat(given)))
    else:
        found = _read_hdf5(given, most)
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
        elif type(value) is not np.ndarray:
            yield prefix + name, _UNREAD
        elif value.dtype.names and value.size == 1:
            record = value.reshape(-1)[0]
            yield from _fields(f"{prefix}{name}.", {key: record[key] for key in value.dtype.names})
        else:
            yield prefix + name, _texts(list(value.flat)) if value.dtype.hasobject else value


def _texts(cells: list[Any]) -> Any:
    """A cell array, if each cell holds one line of text or nothing."""
    for cell in cells:
        if type(cell) is not np.ndarray or cell.size > (cell.dtype.kind == "U"):
            return _UNREAD
    return np.array(["".join(cell.flat) for cell in cells], dtype=str)


def _read_hdf5(path: str, most: int) -> dict[str, Any]:
    # A file may name a filter, and HDF5 would then look for a library to load.
    os.environ["HDF5_PLUGIN_PRELOAD"] = "::"
    import h5py

    with h5py.File(path, "r") as file:
        items: list[Any] = []
        file.visititems(lambda name, item: items.append(item))
        datasets = [item for item in items if isinstance(item, h5py.Dataset)]
        if any(dataset.external or dataset.is_virtual for dataset in datasets):
            raise ValueError("it keeps data in other files")
        size = sum((dataset.size or 0) * dataset.dtype.itemsize for dataset in datasets)
        if size > most:
            print(size)
            sys.exit(_TOO_LARGE)
        _limit_memory(size)
        return dict(_hdf5_fields("", file))


def _members(group: Any) -> dict[str, Any]:
    import h5py

    if not all(isinstance(group.get(name, getlink=True), h5py.HardLink) for name in group):
        raise ValueError("it has links, which may lead to other files")
    return {name: group[name] for name in group if not name.startswith("#")}


def _hdf5_fields(prefix: str, group: Any) -> Iterator[tuple[str, Any]]:
    for name, item in _members(group).items():
        if "MATLAB_sparse" in item.attrs:
            parts = {key: part[()] for key, part in _members(item).items()}
            entries = parts.get("data", []), parts.get("ir", []), parts["jc"]
            shape = int(item.attrs["MATLAB_sparse"]), len(parts["jc"]) - 1
            yield prefix + name, sparse.csc_array(entries, shape=shape)
        elif hasattr(item, "keys"):
            yield from _hdf5_fields(f"{prefix}{name}.", item)
        elif _class_of(item) == "cell" and "MATLAB_empty" not in item.attrs:
            yield prefix + name, _texts([_hdf5_array(item.file[cell]) for cell in item[()].flat])
        else:
            yield prefix + name, _hdf5_array(item)


def _hdf5_array(item: Any) -> Any:
    """MATLAB stores an array by columns, so HDF5 sees it transposed."""
    if item.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))
    if hasattr(item, "keys") or "MATLAB_object_decode" in item.attrs:
        return _UNREAD
    if item.dtype.kind not in "fiub":
        return _UNREAD
    values = np.atleast_2d(item[()]).T
    if _class_of(item) == "char":
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le") for row in values])
    return np.ascontiguousarray(values)


def _class_of(item: Any) -> str:
    name = item.attrs.get("MATLAB_class", "")
    return name.decode() if isinstance(name, bytes) else str(name)


if __name__ == "__main__":
    try:
        convert(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:]))
    except Exception as error:
        print(str(error) or type(error).__name__)
        sys.exit(1)
