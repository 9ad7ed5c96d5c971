"""The line problem, the least l1 norm, and trusses."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy import sparse

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import exact, rank
from tests.exact.simplex import least


def least_l1(columns, d, costs=None):
    costs = [1] * columns.shape[1] if costs is None else list(costs)
    return least(costs * 2, A_eq=np.hstack([columns, -columns]), b_eq=d)


def _inverse(psi):
    return Fraction(0) if psi == math.inf else 1 / psi


def _vectors(rng, twist, size):
    m, n = rng.integers(1, 7), rng.integers(1, 5)
    points = rng.integers(-5, 6, (m + 1, n)) / rng.choice([1, 1, 10])
    if rng.random() < 0.3:
        points[-1] = rng.integers(-2, 3, m) @ points[:-1]
    if not points[-1].any():
        points[-1, 0] = 1
    if twist == "shift":
        points[: m + rng.integers(2)] += size
    elif twist == "units":
        points = points * size ** rng.uniform(-1, 1, n)
    elif twist == "wide":
        points = points * size ** rng.uniform(-0.5, 0.5, (m + 1, 1))
    elif twist == "fill":
        points[rng.integers(m), rng.random(n) < 0.6] = 1e20
    elif twist == "near":
        nudges = rng.integers(-1, 2, m + 1) * (rng.random(m + 1) < 0.5) / size
        points = np.c_[points, points @ rng.integers(-2, 3, n) + nudges]
    return points[:-1], points[-1]


def _assert_balanced(points, d, v, kept):
    """Each equation holds to the last places of the greatest that its terms could be."""
    misses = abs(exact(v) @ exact(points) - exact(d))
    assert np.all((misses <= 1e-12 * np.abs(v).sum() * np.abs(points).max(axis=0))[kept])


def _linked(make, value):
    def build(rng, twist, size):
        points, d = _vectors(rng, twist, size)
        problem = make(sparse.csr_array(points) if rng.random() < 0.3 else points, d)

        def audit(result):
            if result.solution is not None and (v := result.solution.coefficients) is not None:
                _assert_balanced(points, d, v, problem.frame.columns)

        return Instance(problem, value(least_l1(points.T, d)), audit)

    def reduced(instance, result):
        problem = instance.problem
        if "model without" not in result.message:
            return instance.optimum
        points, d = problem.rows.take(slice(None)), problem.target
        assert_nearly_flat(points, len(problem.frame.columns))
        if "leaves the span" in result.message:
            return value(math.inf)
        return value(least_l1(points.T[problem.frame.columns], d[problem.frame.columns]))

    return build, reduced


def assert_nearly_flat(rows, claimed_rank):
    if rank(rows) > claimed_rank:
        sizes = np.linalg.svd(rows / np.abs(rows).max(axis=0, initial=1e-300), compute_uv=False)
        assert sizes[claimed_rank] <= 1e-14


def exact_compliance(truss, unknowns=slice(None)):
    """In force densities, equilibrium and each bar's cost are rational in the nodes."""
    nodes, (starts, ends) = exact(truss.nodes), truss.bars.T
    spans, bars = nodes[ends] - nodes[starts], np.arange(len(starts))
    table = exact(np.zeros((len(bars), *nodes.shape)))
    table[bars, ends], table[bars, starts] = spans, -spans
    columns, loads = table[:, truss.free].T[unknowns], truss.loads[truss.free][unknowns]
    psi = least_l1(columns, loads, (spans * spans).sum(axis=1))
    return psi if psi == math.inf else psi**2 / (2 * exact(truss.volume) * exact(truss.modulus))


def structure(rng, twist, size):
    """Nodes, supports, loads and bars."""
    dim = rng.choice([2, 2, 3])
    count = dim + rng.integers(1, 3)
    places = rng.choice(4**dim, count, replace=False)
    nodes = np.column_stack(np.unravel_index(places, (4,) * dim)) / rng.choice([1, 10])
    loads = np.zeros(nodes.shape)
    loads[dim:] = rng.integers(-3, 4, (count - dim, dim))
    loads[-1, -1] = -1
    if twist == "shift":
        nodes = nodes + size * rng.uniform(-1, 1, dim)
    elif twist == "units":
        nodes, loads = nodes * size ** rng.uniform(-1, 1), loads * size ** rng.uniform(-1, 1)
    elif twist == "wide":
        nodes[:, -1] /= size
    elif twist == "fill":
        nodes[0, 0] = size
    elif twist == "near":
        nodes[:, -1] = nodes[:, 0] * 0.75 + (nodes[:, -1] + np.arange(count) / 8) / size
    bars = [bar for bar in combinations(range(count), 2) if rng.random() < 0.9] or [(0, count - 1)]
    return nodes, range(dim), loads, bars


def truss(rng, twist, size):
    problem = rs.Truss(*structure(rng, twist, size), volume=0.3, modulus=7)

    def audit(result):
        if result.x is not None:
            assert result.x.min() >= 0
            assert abs(exact(result.x).sum() / exact(0.3) - 1) < 1e-13

    return Instance(problem, exact_compliance(problem), audit)


def _without_mechanisms(instance, result):
    if "model without" not in result.message:
        return instance.optimum
    line = instance.problem.line
    assert_nearly_flat(line.rows.take(slice(None)), line.frame.rank)
    if result.status == "infeasible":
        return math.inf
    return exact_compliance(instance.problem, line.frame.columns)


FAMILIES = [
    Family("line", *_linked(rs.LineIntersection, _inverse)),
    Family("min-l1", *_linked(lambda points, d: rs.MinL1(points.T, d), lambda psi: psi)),
    Family("truss", truss, _without_mechanisms),
]
