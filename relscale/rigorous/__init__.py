"""Arithmetic that counts its own rounding errors. Every `check` is built from it.

It assumes IEEE arithmetic that rounds to nearest, a BLAS that sums products in any order, and a
logarithm and an exponential that are right to four units in the last place.
"""

from relscale.core.precision import is_sharp, sharply
from relscale.rigorous.interval import Interval
from relscale.rigorous.matrices import log_det, singular_range, solve
from relscale.rigorous.products import accurate_product, excess, greatest, product
from relscale.rigorous.rational import exact_dot, exact_sum, round_down, round_up

__all__ = [
    "Interval",
    "accurate_product",
    "exact_dot",
    "exact_sum",
    "excess",
    "greatest",
    "is_sharp",
    "log_det",
    "product",
    "round_down",
    "round_up",
    "sharply",
    "singular_range",
    "solve",
]
