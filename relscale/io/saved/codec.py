"""relscale's values to plain JSON and back, without pickle.

A record is stored by its class's name and its fields, so moving a class breaks no saved file.
Only the solver packages' own frozen dataclasses and named tuples can be rebuilt.
"""

import inspect
import math
import sys
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from relscale.catalog import KINDS
from relscale.core.errors import InputError
from relscale.core.labels import Labels
from relscale.core.sketch import Largest
from relscale.core.trace import History
from relscale.io.formats.arrays import checked_sparse
from relscale.io.limits import check_shape
from relscale.io.wording import quoted
from relscale.kinds.natural import AuditedIterate

TAG = "$type"
# Two that serve the others, and each that holds a kind of problem.
_PACKAGES = {"geometry", "sublinear", *(kind.problem.__module__.split(".")[1] for kind in KINDS)}
_DTYPES = {"f": "float64", "i": "int64", "u": "uint64", "b": "bool"}
# Shorter arrays stay in the JSON text, even where there is an archive to put them in.
_SHORT = 64


class UnsavableError(InputError):
    """The value holds a function, or an object of the user's own."""


@cache
def allowed_records() -> dict[str, list[type]]:
    """By name. Classes that share a name are told apart by their fields."""
    prefixes = tuple(f"relscale.{package}." for package in _PACKAGES)
    found: dict[str, list[type]] = {
        cls.__name__: [cls] for cls in (Largest, History, Labels, AuditedIterate)
    }
    for name, module in list(sys.modules.items()):
        for cls in vars(module).values() if name.startswith(prefixes) else ():
            if isinstance(cls, type) and cls.__module__ == name and _field_names(cls) is not None:
                found.setdefault(cls.__name__, []).append(cls)
    return found


def record_class(name: str, keywords: Mapping[str, Any]) -> type:
    for cls in allowed_records().get(name, ()):
        with suppress(TypeError):
            inspect.signature(cls).bind(**keywords)
            return cls
    raise InputError(f"The file holds a {quoted(name)} that this release does not know.")


def encode(value: Any, archive: MutableMapping[str, Any] | None = None) -> Any:
    """A plain list is an array of floats. Long arrays go into `archive`, if there is one."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {TAG: "float", "value": repr(value)}
    if isinstance(value, np.ndarray):
        return _encode_array(value, archive)
    if sparse.issparse(value):
        matrix = sparse.csr_array(value)
        parts = {
            name: encode(getattr(matrix, name), archive) for name in ("data", "indices", "indptr")
        }
        return {TAG: "sparse", "shape": list(matrix.shape), **parts}
    if type(value) in allowed_records().get(type(value).__name__, ()):
        names = _field_names(type(value)) or []
        return {TAG: type(value).__name__, **{n: encode(getattr(value, n), archive) for n in names}}
    if isinstance(value, tuple | list):
        return {TAG: "tuple", "items": [encode(item, archive) for item in value]}
    if isinstance(value, Mapping):
        return {TAG: "mapping", "items": {str(k): encode(v, archive) for k, v in value.items()}}
    raise UnsavableError(f"A {type(value).__name__} cannot be saved.")


def decode(node: Any, archive: Mapping[str, Any]) -> Any:
    """Damage raises whatever NumPy or the record's constructor raises."""
    if isinstance(node, list):
        return np.array(node, dtype=float)
    if not isinstance(node, dict):
        return node
    match node[TAG]:
        case "float":
            return float(node["value"])
        case "tuple":
            return tuple(decode(item, archive) for item in node["items"])
        case "mapping":
            return {key: decode(item, archive) for key, item in node["items"].items()}
        case "stored":
            return archive[node["name"]]
        case "array":
            return _decode_array(node)
        case "sparse":
            rows, columns = node["shape"]
            check_shape(rows, columns, stored=0)
            parts = tuple(decode(node[name], archive) for name in ("data", "indices", "indptr"))
            return checked_sparse(sparse.csr_array(parts, shape=(rows, columns)))
        case name:
            parts_by_name = {key: decode(item, archive) for key, item in node.items() if key != TAG}
            return _record(name, parts_by_name)


def _record(name: str, keywords: dict[str, Any]) -> Any:
    if name == Largest.__name__:
        check_shape(keywords["size"], 1)
    return record_class(name, keywords)(**keywords)


def _field_names(cls: Any) -> list[str] | None:
    if is_dataclass(cls) and cls.__dataclass_params__.frozen:  # type: ignore[union-attr]
        return [part.name for part in fields(cls) if part.init]
    return list(cls._fields) if issubclass(cls, tuple) and hasattr(cls, "_fields") else None


def _encode_array(array: Any, archive: MutableMapping[str, Any] | None) -> Any:
    if array.dtype.kind not in _DTYPES:
        return encode(array.tolist(), archive)
    if archive is not None and array.size > _SHORT:
        archive[name := f"array{len(archive)}"] = array
        return {TAG: "stored", "name": name}
    flat = array.ravel()
    is_finite = bool(np.isfinite(flat).all())
    node = {TAG: "array", "dtype": _DTYPES[array.dtype.kind], "shape": list(array.shape)}
    if array.size > 1000 and np.count_nonzero(flat) < array.size / 4:
        node["indices"] = (places := np.flatnonzero(flat)).tolist()
        flat = flat[places]
    elif array.dtype.kind == "f" and is_finite and array.size and array.ndim:
        return array.tolist()
    values = flat.tolist()
    return {
        **node,
        "values": values if is_finite else [v if math.isfinite(v) else repr(v) for v in values],
    }


def _decode_array(node: dict[str, Any]) -> Any:
    shape = [int(size) for size in node["shape"]]
    check_shape(math.prod(shape[:1]), math.prod(shape[1:]))
    if node["dtype"] not in _DTYPES.values():
        raise InputError(f"The file holds an array of {quoted(node['dtype'])}.")
    values = np.array(node["values"], dtype=node["dtype"])
    if "indices" not in node:
        return values.reshape(shape)
    flat = np.zeros(math.prod(shape), dtype=node["dtype"])
    flat[np.array(node["indices"], dtype=np.intp)] = values
    return flat.reshape(shape)
