"""Independent answers, from HiGHS, cvxpy and Qhull."""

import math
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial import ConvexHull


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


def least_l1(matrix, target):
    matrix = dense(matrix)
    scale = np.abs(matrix).max(axis=1)
    scale[scale == 0] = 1
    equations = np.hstack([matrix, -matrix]) / scale[:, None]
    answer = linprog(np.ones(equations.shape[1]), A_eq=equations, b_eq=target / scale)
    return answer.fun if answer.status == 0 else math.inf


def enclosing_log_volume(points):
    import cvxpy as cp

    points = dense(points)
    n = points.shape[1]
    shape, shift = cp.Variable((n, n), PSD=True), cp.Variable((1, n))
    images = points @ shape + np.ones((len(points), 1)) @ shift
    program = cp.Problem(cp.Maximize(cp.log_det(shape)), [cp.norm(images, axis=1) <= 1])
    program.solve(solver=cp.CLARABEL)
    return n / 2 * math.log(math.pi) - math.lgamma(n / 2 + 1) - program.value


def body_vertices(points, symmetry):
    points = dense(points)
    if symmetry == "sign":
        return np.vstack([points * signs for signs in product([1, -1], repeat=points.shape[1])])
    return np.vstack([points, -points]) if symmetry == "central" else points


def lies_in_hull(ellipsoid, vertices, tolerance=1e-9):
    facets = ConvexHull(vertices).equations
    return bool(np.all(ellipsoid.support(facets[:, :-1]) + facets[:, -1] <= tolerance))
