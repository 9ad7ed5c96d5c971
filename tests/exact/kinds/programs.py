"""Linear programs, chance constraints and level sets."""

import math
from fractions import Fraction

import numpy as np

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import exact
from tests.exact.simplex import least

_PAIRS = np.array([(0, np.inf), (-np.inf, np.inf), (-2, 3), (-np.inf, 1), (1, 1), (0, 7)])


def linear_program(rng, twist, size):
    """Small whole numbers, so that degenerate, infeasible and unbounded cases are all common."""
    n, m, k = rng.integers(1, 6), rng.integers(1, 7), rng.integers(0, 3)
    c, rows = rng.integers(-3, 4, n) * 1.0, rng.integers(-3, 4, (m + k, n)) * 1.0
    bounds = _PAIRS[rng.integers(0, len(_PAIRS), n)]
    sides = rng.integers(-3, 4, m + k) * 1.0
    if rng.random() < 0.7:
        sides = rows @ np.clip(rng.integers(-2, 3, n), *bounds.T)
        sides[:m] += rng.integers(0, 3, m)
    if twist == "shift":
        origin = size * rng.choice([0, 1, 1, 1.7], n)
        sides, bounds = sides + rows @ origin, bounds + origin[:, None]
    elif twist == "units":
        units, scales = (2.0 ** rng.integers(-1, 2, count) for count in (n, m + k))
        units, scales = (part ** round(math.log2(size)) for part in (units, scales))
        c, rows, sides = c * units, rows * units * scales[:, None], sides * scales
        bounds = bounds / units[:, None]
    elif twist == "wide":
        wide = rng.choice([size, size - 1, 1e20, 1e30])
        bounds = np.clip(bounds * np.where(rng.random((n, 1)) < 0.3, wide, 1), -wide, wide)
    elif twist == "fill":
        part = [c, rows.ravel(), sides][rng.integers(3)]
        part[rng.integers(len(part))] = rng.choice([-1, 1]) * rng.choice([size, 1e20])
    elif twist == "near":
        factor = rng.choice([-1, 1]) * size
        rows[-1] = factor * rows[0] + rng.integers(-1, 2, n)
        sides[-1] = factor * sides[0] + rng.integers(-1, 2)
    data = rows[:m], sides[:m], rows[m:], sides[m:], bounds
    sign, offset = rng.choice([1, -1]), rng.choice([0, 0, 5])
    problem = rs.LinearProgram(c, *data, sense="min" if sign > 0 else "max", offset=offset)

    def audit(result):
        if result.x is not None:
            slack = exact(sides) - exact(rows) @ exact(result.x)
            room = exact(16 * 2.0**-52 * (np.abs(rows) @ np.abs(result.x)))
            assert all(slack >= -room)
            assert all(slack[m:] <= room[m:])
            assert np.all((bounds[:, 0] <= result.x) & (result.x <= bounds[:, 1]))
            assert np.allclose(result.solution.slack, slack[:m].astype(float), rtol=1e-14, atol=0)

    return Instance(problem, int(sign) * least(sign * c, *data) + int(offset), audit)


def uniform_demand(rng, twist, size):
    """With equal costs for each unit of probability, every row gets the same share of it."""
    n, share = int(rng.integers(1, 4)), Fraction(int(rng.integers(9, 16)), 16)
    widths, low, usage = 2.0 ** rng.integers(0, 5, n), rng.integers(0, 9, n) * 1.0, np.ones(n)
    if twist in ("shift", "fill"):
        low += size * (np.arange(n) < (n if twist == "shift" else 1))
    elif twist in ("units", "wide"):
        scales = 2.0 ** (round(math.log2(size)) * rng.integers(-1, 2, n))
        usage, widths = (scales, widths) if twist == "units" else (usage, widths * scales)
        widths = np.maximum(widths, 2.0**-40)
    elif twist == "near":
        share = 1 - Fraction(1, 2 ** min(round(math.log2(size)), 52 // n))
    demand = rs.UniformDemand(low, low + widths)
    problem = rs.ChanceConstrained(usage / widths, np.diag(usage), demand, float(share**n))

    def audit(result):
        if result.x is not None:
            met = (exact(usage) * exact(result.x) - exact(low)) / exact(widths)
            assert math.prod(min(max(part, 0), 1) for part in met) >= share**n

    return Instance(problem, sum(exact(low) / exact(widths)) + n * share, audit)


def ellipse(rng, twist, size):
    """The cost has a whole length in the ellipse's own axes, and F is rounded only once."""
    centre, units = rng.integers(-9, 10, 2) * 1.0, np.ones(2)
    if twist in ("shift", "fill"):
        centre += size * np.array([1, twist == "shift"])
    elif twist != "plain":
        units = size ** np.array({"units": [-1, -1], "wide": [1, 1], "near": [0, 0.1]}[twist])
        units = 2 ** np.round(np.log2(units))
        centre *= units
    c = rng.permutation([3, 4]) * rng.choice([-1, 1], 2) / units

    def height(x):
        return sum(((exact(x) - exact(centre)) / exact(units)) ** 2)

    def rounded_up(x):
        return math.nextafter(float(height(x)), math.inf) if np.abs(x).max() < 1e100 else math.inf

    problem = rs.LevelSet(
        c, rounded_up, lambda x: 2 * (x - centre) / units**2, 1, centre + units / 4
    )

    def audit(result):
        assert height(result.x) <= 1

    return Instance(problem, exact(c) @ exact(centre) - 5, audit)


FAMILIES = [
    Family("lp", linear_program),
    Family("chance", uniform_demand),
    Family("level-set", ellipse, max_iter=300),
]
