"""Games, packing and covering."""

import math

import numpy as np
from scipy import sparse

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import exact
from tests.exact.simplex import least


def game_value(payoff):
    table = exact(payoff)
    floor, (m, n) = table.min() - 1, table.shape
    return floor - 1 / least([-1] * n, table - floor, [1] * m)


def _units(rng, size, shape):
    return size ** rng.uniform(-0.5, 0.5, shape)


def _stored(rng, table):
    return sparse.csr_array(table) if rng.random() < 0.3 else table


def _is_near(claimed, right):
    return abs(exact(claimed) - right) <= abs(right) * 2e-9


def game(rng, twist, size):
    m, n = rng.integers(1, 6, 2)
    table = rng.integers(-5, 6, (m, n)) / rng.choice([1, 10])
    if rng.random() < 0.2:
        table = np.triu(rng.integers(-5, 6, (m, m))) / 10
        table, n = table - table.T, m
    is_odd = rng.random((m, n)) < 0.25
    if twist == "shift":
        table = table + size * rng.choice([-1, 1])
    elif twist == "units":
        table = table * _units(rng, size, (m, 1)) * _units(rng, size, n)
    elif twist == "wide":
        table = np.where(is_odd, size * rng.choice([-1, 1], (m, n)), table)
    elif twist == "fill":
        table = np.where(is_odd, rng.choice([-1e20, 1e20]), table)
    elif twist == "near":
        table = np.vstack([table, table[0] + rng.normal(size=n) / size])

    def audit(result):
        row, column = (exact(side) for side in (result.x, result.certificate))
        assert min(row.min(), column.min()) >= 0
        assert max(abs(row.sum() - 1), abs(column.sum() - 1)) < 1e-14
        assert _is_near(result.value, (row @ exact(table)).min() / row.sum())

    return Instance(rs.MatrixGame(_stored(rng, table)), game_value(table), audit)


def _positive_data(rng, twist, size):
    m, n = rng.integers(1, 6, 2)
    A, b, c = (rng.integers(0, 6, shape) / rng.choice([1, 10]) for shape in [(m, n), m, n])
    if twist == "shift":
        A, b = A + size, b + size
    elif twist == "units":
        A, b, c = (data * _units(rng, size, data.shape) for data in (A, b, c))
    elif twist == "wide":
        b[rng.integers(m)] = size
    elif twist == "fill":
        data = (A, b, c)[rng.integers(3)]
        data.flat[rng.integers(data.size)] = 1e20
    elif twist == "near":
        A, b = np.vstack([A, A[0] * (1 + rng.normal(size=n) / size)]), np.append(b, b[0])
    return A, b, c


def _positive(kind, sign):
    def build(rng, twist, size):
        A, b, c = _positive_data(rng, twist, size)

        def audit(result):
            if result.x is not None:
                x = exact(result.x)
                assert min(x.min(), (sign * (exact(b) - exact(A) @ x)).min()) >= 0
                assert math.isinf(result.value) or _is_near(result.value, exact(c) @ x)

        optimum = -sign * least(-sign * c, sign * A, sign * b)
        return Instance(kind(_stored(rng, A), b, c), optimum, audit)

    return build


FAMILIES = [
    Family("game", game),
    Family("packing", _positive(rs.Packing, 1)),
    Family("covering", _positive(rs.Covering, -1)),
]
