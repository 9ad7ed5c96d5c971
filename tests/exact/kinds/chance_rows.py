"""Chance constraints that maximise under random capacities, with rows that hold for certain."""

import math
from fractions import Fraction

import numpy as np

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import exact


def uniform_capacity(rng, twist, size):
    """Every capacity gets the same share of the risk. An equation ties one more variable to x."""
    n, share = int(rng.integers(1, 4)), Fraction(int(rng.integers(9, 16)), 16)
    widths, low = 2.0 ** rng.integers(0, 5, n), rng.integers(1, 9, n) * 1.0
    if twist in ("shift", "fill"):
        low += size * (np.arange(n) < (n if twist == "shift" else 1))
    elif twist in ("units", "wide"):
        widths *= 2.0 ** (round(math.log2(size)) * rng.integers(0, 2, n))
    ratio, cap = float(rng.choice([3, 7, 0.1])), 4 * float((low + widths).sum())
    problem = rs.ChanceConstrained(
        np.append(1 / widths, 0),
        np.eye(n, n + 1),
        rs.UniformDemand(low, low + widths),
        float(share**n),
        sense="max",
        at_most=True,
        A_ub=[[1] * n + [0]],
        b_ub=[cap],
        A_eq=[[1] * n + [-ratio]],
        b_eq=[0.5],
    )

    def audit(result):
        if result.x is not None:
            met = 1 - (exact(result.x[:n]) - exact(low)) / exact(widths)
            assert math.prod(min(max(part, 0), 1) for part in met) >= share**n

    return Instance(problem, sum(exact(low) / exact(widths)) + n * (1 - share), audit)


FAMILIES = [Family("chance", uniform_capacity)]
