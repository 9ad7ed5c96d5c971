"""Independent answers for balls: brute force over all sets of spheres, and cvxpy."""

import math
from itertools import combinations

import numpy as np
from scipy.linalg import null_space

from relscale.geometry.shapes import Ball


def farthest_by_brute_force(problem):
    order = problem.radii.argsort()
    centers, radii = problem.centers[order] - problem.point, problem.radii[order]
    m, n = centers.shape
    powers, best = (centers**2).sum(axis=1) - radii**2, -math.inf
    for first, *rest in (c for size in range(1, n + 1) for c in combinations(range(m), size)):
        edges = centers[rest] - centers[first]
        free = null_space(edges) if rest else np.eye(n)
        sides = (powers[rest] - powers[first]) / 2 - edges @ centers[first]
        middle = centers[first] + np.linalg.pinv(edges) @ sides
        squared = radii[first] ** 2 - np.sum((middle - centers[first]) ** 2)
        away = free @ (middle @ free)
        away = away if np.linalg.norm(away) > 1e-9 * radii[first] else free[:, 0]
        for sign in 1, -1:
            x = middle + sign * math.sqrt(max(squared, 0)) * away / np.linalg.norm(away)
            if np.all(np.linalg.norm(x - centers, axis=1) <= radii * (1 + 1e-11)):
                best = max(best, float(np.linalg.norm(x)))
    return best


def farthest_by_conic_solver(centers, radii, point, **tolerances):
    """Exact when the point lies outside the hull of the centres, and else an upper bound."""
    import cvxpy as cp

    x, t = cp.Variable(len(point)), cp.Variable()
    rows = t - 2 * centers @ x <= radii**2 - (centers**2).sum(axis=1)
    program = cp.Problem(cp.Maximize(t - 2 * point @ x), [rows, cp.sum_squares(x) <= t])
    program.solve(solver=cp.CLARABEL, **tolerances)
    return math.sqrt(program.value + point @ point)


def least_total_distance(constraints):
    import cvxpy as cp

    x = cp.Variable(constraints[0].dimension)
    excesses = [
        cp.norm(x - c.center) - c.radius
        if isinstance(c, Ball)
        else (c.normal @ x - c.offset) / np.linalg.norm(c.normal)
        for c in constraints
    ]
    program = cp.Problem(cp.Minimize(cp.sum(cp.pos(cp.hstack(excesses)))))
    program.solve(solver=cp.CLARABEL)
    return program.value if program.value > 1e-7 else 0.0
