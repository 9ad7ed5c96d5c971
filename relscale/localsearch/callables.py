"""Calling a user's function, so that its faults read as faults of the input."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError


def require_callable(name: str, function: object) -> None:
    if not callable(function):
        raise InputError(f"{name} must be a function of a point, not {type(function).__name__}.")


def call(name: str, function: Callable[[Array], Any], x: Array) -> Any:
    """The function gets a copy, so it cannot move the search's own point."""
    try:
        return function(x.copy())
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name} raised {error!r} at {brief(x)}.") from error


def ask_membership(name: str, contains: Callable[[Array], Any], x: Array) -> bool:
    reply = call(name, contains, x)
    if isinstance(reply, bool | np.bool_):
        return bool(reply)
    if isinstance(reply, numbers.Real | np.ndarray) and np.size(reply) == 1 and reply in (0, 1):  # type: ignore[arg-type]
        return bool(reply)
    raise InputError(f"{name} returned {reply!r} at {brief(x)}; it must return True or False.")


def ask_value(name: str, function: Callable[[Array], Any], x: Array) -> float:
    reply = call(name, function, x)
    value = reply if isinstance(reply, float) else _numbers(reply, 1)[0]
    if not value > -math.inf:
        raise InputError(
            f"{name} returned {reply} at {brief(x)}; it must return one number, "
            f"or inf where it is undefined."
        )
    return float(value)


def ask_gradient(name: str, function: Callable[[Array], Any], x: Array) -> Array:
    reply = call(name, function, x)
    gradient = _numbers(reply, len(x))
    if not np.isfinite(gradient).all():
        raise InputError(
            f"{name} returned {reply} at {brief(x)}; it must return {len(x)} finite numbers."
        )
    return gradient


def _numbers(reply: Any, size: int) -> Array:
    """NaN for a reply of the wrong type or size."""
    try:
        return np.asarray(reply).astype(float, casting="same_kind").reshape(size)
    except (TypeError, ValueError):
        return np.full(size, np.nan)


def brief(x: Array) -> str:
    return "x = " + np.array2string(x, precision=6, threshold=8, separator=", ")
