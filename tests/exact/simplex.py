"""The simplex method in fractions, with Bland's rule."""

import math

import numpy as np

from tests.exact.rational import exact, pivot


def least(c, A_ub=None, b_ub=None, A_eq=None, b_eq=None, bounds=None):
    """The least c.x: a fraction, inf if infeasible, or -inf if unbounded.

    `bounds` has a pair for each variable, infinite where there is none. The default is x >= 0.
    """
    c = exact(c)
    n = len(c)
    unit = exact(np.eye(n))
    origin, columns, caps = exact(np.zeros(n)), [], []
    for j, (low, high) in enumerate([(0, math.inf)] * n if bounds is None else bounds):
        if low > -math.inf:
            origin[j] = exact(low)
            columns.append(unit[j])
            caps += [(unit[j], exact(high))] if high < math.inf else []
        elif high < math.inf:
            origin[j] = exact(high)
            columns.append(-unit[j])
        else:
            columns += [unit[j], -unit[j]]
    below, equal = (
        [] if A is None else [*zip(exact(A), exact(b), strict=True)]
        for A, b in ((A_ub, b_ub), (A_eq, b_eq))
    )
    rows, spread = below + caps + equal, np.array(columns).T
    A = np.array([row for row, _ in rows], dtype=object).reshape(len(rows), n)
    b = np.array([side for _, side in rows], dtype=object) - A @ origin
    slacks = exact(np.eye(len(rows), len(below + caps)))
    value = _standard(np.append(c @ spread, [0] * slacks.shape[1]), np.c_[A @ spread, slacks], b)
    return value if isinstance(value, float) else value + c @ origin


def _standard(c, A, b):
    """With A x = b and x >= 0, in two phases."""
    m, n = A.shape
    body = np.c_[A, b] * np.array([-1 if side < 0 else 1 for side in b], dtype=object)[:, None]
    table = exact(np.vstack([body, np.append(c, 0), -body.sum(axis=0)]))
    basis = list(range(n, n + m))
    _descend(table, basis)
    if table[-1, -1]:
        return math.inf
    table = table[:-1]
    for row in range(m):
        if basis[row] >= n and (used := np.flatnonzero(table[row, :-1])).size:
            pivot(table, row, used[0])
            basis[row] = used[0]
    return -table[-1, -1] if _descend(table, basis) else -math.inf


def _descend(table, basis):
    """Minimises the last row. False if it falls without end."""
    while (falling := np.flatnonzero(table[-1, :-1] < 0)).size:
        column = falling[0]
        rows = [i for i in range(len(basis)) if table[i, column] > 0]
        if not rows:
            return False
        row = min(rows, key=lambda i: (table[i, -1] / table[i, column], basis[i]))
        pivot(table, row, column)
        basis[row] = column
    return True
