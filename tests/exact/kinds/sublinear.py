"""`SublinearMin` and the fits, against the simplex method in fractions."""

import math
import re
from fractions import Fraction
from functools import partial

import numpy as np

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import exact
from tests.exact.simplex import least

NORMS = {"max": max, "sum": sum}


def least_norm(A, C, e, norm, below=None):
    (m, n), free = A.shape, (-math.inf, math.inf)
    caps = np.ones((m, 1)) if norm == "max" else np.eye(m)
    k = caps.shape[1]
    rows, equations = (
        np.block([[A, -caps], [-(A if below is None else below), -caps]]),
        np.pad(C, ((0, 0), (0, k))),
    )
    bounds = [free] * n + [(0, math.inf)] * k
    return least(np.r_[np.zeros(n), np.ones(k)], rows, np.zeros(2 * m), equations, e, bounds)


def observations(problem, without=()):
    ones = np.ones((len(problem.y), int(problem.intercept)))
    return np.c_[ones, np.delete(problem.X, without, axis=1), problem.y]


def costs(problem):
    """Of a positive residual in each row, and of a negative one."""
    weights = exact(np.ones(len(problem.y)) if problem.weights is None else problem.weights)
    if not isinstance(problem, rs.QuantileFit):
        return weights, weights
    return weights * Fraction(problem.quantile), weights * (1 - Fraction(problem.quantile))


def least_residual(problem, without=()):
    rows = exact(observations(problem, without))
    above, below = (rows * cost[:, None] for cost in costs(problem))
    return least_norm(above, np.eye(rows.shape[1])[-1:], [1], problem.norm, below)


def named(pattern, result):
    found = re.search(pattern, result.message)
    return [int(index) for index in re.findall(r"\d+", found[1])] if found else []


def dropped_columns(result):
    return named(r"rounding, (column .*) follows? from the rest", result)


def numbers(rng, *shape):
    return rng.integers(-4, 5, shape) * 1.0 if rng.random() < 0.5 else rng.normal(size=shape)


def assert_close(claimed, truth):
    assert max(abs(exact(claimed) - truth)) <= Fraction(1e-8) * max(abs(truth))


def weights_for(rng, m, size):
    """Not powers of two, and perhaps 0 or far apart."""
    weights = rng.choice([1, 1e-7, 3e5]) * rng.uniform(0.1, 3, m)
    weights *= size ** (rng.random(m) * rng.choice([0, 0, 0.5, 1]))
    weights[1:] *= rng.random(m - 1) < rng.choice([1, 0.7])
    return weights


def fit(kind, rng, twist, size):
    m, n = rng.integers(3, 9), rng.integers(1, 4)
    X = numbers(rng, m, n)
    y = X @ numbers(rng, n) + (rng.random() < 0.8) * numbers(rng, m)
    if twist == "shift":
        X, y = X + size * rng.integers(-1, 2, n), y + size * rng.integers(2)
    elif twist == "units":
        X, y = X * size ** rng.uniform(-1, 1, n), y * size ** rng.uniform(-1, 1)
    elif twist == "wide":
        X = (np.arange(m) + round(size ** (1 / n)))[:, None] ** np.arange(1.0, n + 1)
    elif twist == "fill":
        row, fill = rng.integers(m), rng.choice([size, 1e20, -9.97e36])
        X[row, rng.random(n) < 0.6], y[row] = fill, rng.choice([fill, y[row]])
    elif twist == "near":
        X = np.c_[X, X @ numbers(rng, n) + rng.choice([0, 1, 1e-3]) * numbers(rng, m) / size]
    more = {"intercept": rng.random() < 0.85}
    if kind is rs.QuantileFit:
        more["quantile"] = rng.choice([0.5, 0.1, 0.9, 0.01, 1e-6, rng.uniform(0.01, 0.99)])
    problem = kind(X, y, weights=weights_for(rng, m, size) if rng.random() < 0.5 else None, **more)

    def audit(result):
        if result.x is not None:
            residuals = exact(observations(problem)) @ exact(np.append(-result.x, 1))
            above, below = costs(problem)
            value = NORMS[problem.norm](np.maximum(above * residuals, -below * residuals))
            assert abs(Fraction(result.value) - value) <= value / 10**8 + Fraction(problem.noise)
            assert_close(result.solution.residuals, residuals)

    return Instance(problem, least_residual(problem), audit)


def reduced_fit(instance, result):
    """The lower bound is the reduced model's, and x belongs to it."""
    without = dropped_columns(result)
    return least_residual(instance.problem, without) if without else instance.optimum


def sublinear(rng, twist, size):
    m, n, p = rng.integers(1, 7), rng.integers(1, 5), rng.integers(1, 4)
    A, C, e = numbers(rng, m, n), numbers(rng, p, n), numbers(rng, p)
    if twist == "shift":
        A[:, -1] -= A.sum(axis=1)
        e = e + C.sum(axis=1) * size
    elif twist == "units":
        units, scales = size ** rng.uniform(-1, 1, n), size ** rng.uniform(-1, 1, p)
        A, C, e = A * units, C * units * scales[:, None], e * scales
    elif twist == "wide":
        A = A * size ** rng.uniform(-1, 1, n)
    elif twist == "fill":
        table = (A, C, e)[rng.integers(3)]
        table[rng.integers(len(table))] = rng.choice([size, 1e20])
    elif twist == "near":
        nudge, mix = rng.choice([0, 1, 1e-3]) / size, numbers(rng, p)
        if rng.random() < 0.5:
            A[:, -1] = A[:, :-1].sum(axis=1) + nudge * numbers(rng, m)
        else:
            C = np.vstack([C, mix @ C + nudge * numbers(rng, n)])
            e = np.append(e, mix @ e + rng.integers(2))
    problem = rs.SublinearMin(A, C, e, str(rng.choice(list(NORMS))))

    def audit(result):
        if result.x is not None:
            x = exact(result.x)
            assert_close(result.solution.products, exact(A) @ x)
            terms = abs(exact(C)) @ abs(x) + abs(exact(e))
            assert all(abs(exact(C) @ x - exact(e)) <= terms / 10**14 + max(terms) / 10**25)

    return Instance(problem, least_norm(A, C, e, problem.norm), audit)


def reduced_sublinear(instance, result):
    problem, columns = instance.problem, dropped_columns(result)
    rows = named(r"In C x = e, rows? ([\d, ]+)", result)
    if not (rows or columns):
        return instance.optimum
    A, C = (np.delete(table, columns, axis=1) for table in (problem.A, problem.C))
    return least_norm(A, np.delete(C, rows, axis=0), np.delete(problem.e, rows), problem.norm)


def function(rng, twist, size):
    """The sum of |s_j x_j|, each sign with a cost of its own, evaluated in plain floating point."""
    n, p = rng.integers(1, 5), rng.integers(1, 4)
    C, e, scales = numbers(rng, p, n), numbers(rng, p), np.ones(n)
    if twist == "shift":
        e = e + C.sum(axis=1) * size
    elif twist == "units":
        scales, sides = size ** rng.uniform(-1, 1, n), size ** rng.uniform(-1, 1, p)
        C, e = C * scales * sides[:, None], e * sides
    elif twist == "wide":
        scales = size ** rng.uniform(-0.5, 0.5, n)
    elif twist == "fill":
        table = (C, e)[rng.integers(2)]
        table[rng.integers(p)] = rng.choice([size, 1e20])
    elif twist == "near":
        mix = numbers(rng, p)
        C = np.vstack([C, mix @ C + rng.choice([0, 1, 1e-3]) / size * numbers(rng, n)])
        e = np.append(e, mix @ e + rng.integers(2))
    above, below = scales * rng.uniform(1, 3, (2, n))

    def subgradient(x):
        return np.where(x > 0, above, -below)

    problem = rs.SublinearFunction(
        lambda x: subgradient(x) @ x, subgradient, C, e, np.diag(scales**2), 3 * n**0.5
    )

    def audit(result):
        if result.x is not None:
            value = exact(subgradient(result.x)) @ exact(result.x)
            assert abs(Fraction(result.value) - value) <= value / 10**8

    return Instance(problem, least_phi(problem), audit)


def least_phi(problem, without=()):
    ones = np.ones(len(problem.metric))
    above, below = (np.diag(abs(problem.subgradient(sign * ones))) for sign in (1, -1))
    C, e = np.delete(problem.C, without, axis=0), np.delete(problem.e, without)
    return least_norm(above, C, e, "sum", below)


def reduced_function(instance, result):
    rows = named(r"In C x = e, rows? ([\d, ]+)", result)
    return least_phi(instance.problem, rows) if rows else instance.optimum


FAMILIES = [
    Family("sublinear-function", function, reduced_function),
    Family("chebyshev", partial(fit, rs.ChebyshevFit), reduced_fit),
    Family("l1-fit", partial(fit, rs.L1Fit), reduced_fit),
    Family("quantile-fit", partial(fit, rs.QuantileFit), reduced_fit),
    Family("sublinear", sublinear, reduced_sublinear),
]
