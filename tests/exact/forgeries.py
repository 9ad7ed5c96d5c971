"""A result with one field altered, by a small or a huge amount."""

import math
from dataclasses import fields, is_dataclass, replace

import numpy as np

import relscale as rs

_CLAIMS = "status", "x", "value", "lower", "upper", "gap", "delta", "solution", "certificate"
_AMOUNTS = 1e-12, 1e-9, 1e-6, 1e-2, 1.0, 1e10, 1e18, 1e200


def forgeries(result, rng, count):
    """`count` of the result's fields in turn, or all if None, as (description, forgery).

    An altered witness is tried with its old claims, and with claims pushed past the other bound.
    """
    paths = [path for name in _CLAIMS for path in _paths(getattr(result, name), (name,))]
    for index in rng.permutation(len(paths))[:count]:
        path, amount = paths[index], rng.choice(_AMOUNTS) * rng.choice([-1, 1])
        try:
            with np.errstate(all="ignore"):
                forgery = _altered(result, path, amount, rng)
        except rs.InputError:
            continue
        change = f"{'.'.join(path)} altered by {amount:g}"
        yield change, forgery
        if path[0] in ("x", "solution", "certificate") and math.isfinite(result.value):
            claim = result.value + rng.choice([-1, 1]) * (abs(result.value) + 1) * 1e-3
            yield change, replace(forgery, value=claim, lower=claim, upper=claim, gap=0.0)


def _paths(value, path):
    if is_dataclass(value):
        for part in fields(value):
            yield from _paths(getattr(value, part.name), (*path, part.name)) if part.init else ()
    elif isinstance(value, rs.Status | int | float | np.number | np.ndarray):
        yield path


def _altered(value, path, amount, rng):
    if path:
        return replace(value, **{path[0]: _altered(getattr(value, path[0]), path[1:], amount, rng)})
    if isinstance(value, rs.Status):
        return rs.Status(rng.choice([status for status in rs.Status if status != value]))
    if isinstance(value, bool):
        return not value
    if np.asarray(value).dtype.kind != "f":
        return value + 1
    if not isinstance(value, np.ndarray):
        return value + amount * (abs(value) or 1.0) if math.isfinite(value) else float(amount)
    is_moved = rng.random(value.shape) < rng.choice([0.4, 1.0])
    return value + amount * is_moved * (value if rng.random() < 0.5 else 1.0)
