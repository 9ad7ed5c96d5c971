"""Floats as exact integers, for geometry whose signs must be right."""

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Exact: TypeAlias = NDArray[Any]
"""An array of Python integers or fractions."""

_ROOT_BITS = 256


def as_integers(*arrays: ArrayLike) -> tuple[list[Exact], Fraction]:
    """Finite floats as whole multiples of one unit, and that unit."""
    split = [np.frexp(np.asarray(array, dtype=float)) for array in arrays]
    least = min(int(powers[digits != 0].min(initial=1024)) for digits, powers in split)
    whole = [
        np.ldexp(digits, 53).astype(np.int64).astype(object)
        << np.maximum(powers - least, 0).astype(object)
        for digits, powers in split
    ]
    return whole, Fraction(2) ** (least - 53)


def as_fractions(array: ArrayLike) -> Exact:
    return np.asarray(np.frompyfunc(Fraction, 1, 1)(array))


def root_below(square: Fraction) -> Fraction:
    """Exact if the root is rational, and otherwise right to about 75 digits."""
    top, bottom = square.numerator, square.denominator
    return Fraction(math.isqrt(top * bottom << 2 * _ROOT_BITS), bottom << _ROOT_BITS)


def root_above(square: Fraction) -> Fraction:
    below = root_below(square)
    return below if below**2 == square else below + Fraction(1, square.denominator << _ROOT_BITS)


def solve_gram(gram: Exact, sides: Exact) -> Exact:
    """Solve with a Gram matrix. An unknown whose row depends on earlier rows is 0, and that
    row's equation is ignored."""
    table = np.column_stack([gram, sides]) * Fraction(1)
    is_free = np.ones(len(sides), bool)
    for k in range(len(sides)):
        if table[k, k]:
            pivot_row = table[k] / table[k, k]
            table -= np.outer(table[:, k], pivot_row)
            table[k], is_free[k] = pivot_row, False
    table[is_free, -1] = Fraction(0)
    return np.asarray(table[:, -1])
