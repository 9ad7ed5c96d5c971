"""Simplices, boxes and saturated designs with points inside, under maps that round nothing."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product

import numpy as np

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import determinant, exact, solve_exactly

PI = Fraction("3.14159265358979323846264338327950288419716939937510")
BALLS = {1: 2, 2: PI, 3: 4 * PI / 3, 4: PI**2 / 2}
HAIR = Fraction(1, 10**40)


def in_decimals(function, value):
    with localcontext(prec=60):
        return Fraction(function(Decimal(value.numerator) / value.denominator))


def ln(value):
    return in_decimals(Decimal.ln, Fraction(value))


def root(value):
    return in_decimals(Decimal.sqrt, Fraction(value))


def around(value, scale=1):
    return value - HAIR * scale, value + HAIR * scale


def regular(rng, n):
    while not determinant(matrix := exact(rng.integers(-9, 10, (n, n)))):
        pass
    return matrix


def corners_of(rng, n, twist, size, is_affine):
    """n independent corners, and the origin too for an affine hull."""
    corners = regular(rng, n)
    if twist == "fill":
        corners[0] *= int(size)
    return np.vstack([corners, exact(np.zeros(n))]) if is_affine else corners


def with_inside(rng, corners):
    shares = rng.multinomial(8, np.full(len(corners), 1 / len(corners)), rng.integers(12))
    return np.vstack([corners, exact(shares / 8) @ corners])


def twisted(rng, rows, twist, size, is_affine):
    rows, n = rows.copy(), rows.shape[1]
    if twist == "shift" and is_affine:
        rows += exact(rng.integers(-size, size, n))
    if twist == "near" or (twist == "shift" and not is_affine):
        rows[:, 1:] += np.outer(rows[:, 0], exact(rng.integers(-size, size, n - 1) // 8))
    if twist == "units":
        rows *= exact(2.0 ** rng.integers(-3, 4, n)) ** int(math.log2(size) / 2)
    if twist == "wide":
        rows *= Fraction(2) ** int(rng.choice([-8, 8]) * math.log2(size))
    return rows


def shuffled(rng, rows):
    floats = rows.astype(float)
    assert np.all(exact(floats) == rows)
    return rng.permutation(floats)


def maybe_flat(rng, rows, twist):
    """One time in four, with one more column that is a sum of others."""
    if twist in ("units", "fill") or rng.random() > 1 / 4:
        return rows
    return np.column_stack([rows, rows @ exact(rng.integers(-2, 3, rows.shape[1]))])


def squared_gauges(ellipsoid, points, kept):
    offsets = (exact(points) - exact(ellipsoid.center))[:, kept]
    return (solve_exactly(ellipsoid.factor[kept], offsets.T) ** 2).sum(axis=0)


def enclosing(rng, twist, size):
    n = int(rng.integers(1, 5))
    corners = corners_of(rng, n, twist, size, is_affine=True)
    # The square of the least volume, over that of the ball and of the edges' box.
    share = Fraction(n**n, (n + 1) ** (n + 1))
    if rng.random() < 0.4:
        others = [picks for picks in product([0, 1], repeat=n) if sum(picks) > 1]
        corners = np.vstack([corners, *(exact(picks) @ corners[:n] for picks in others)])
        share = Fraction(n, 4) ** n
    rows = maybe_flat(rng, twisted(rng, with_inside(rng, corners), twist, size, True), twist)
    edges, problem = rows[:n] - rows[n], rs.EnclosingEllipsoid(shuffled(rng, rows))

    def audit(result):
        if (ellipsoid := result.solution) is not None:
            assert np.array_equal(result.x, ellipsoid.center)
            assert squared_gauges(ellipsoid, problem.points, problem.frame.columns).max() <= 1
            if ellipsoid.dimension == n:
                own = ln(BALLS[n] * abs(determinant(ellipsoid.factor)))
                assert -1e-13 * (n + abs(own)) <= result.value - own <= 1e-8 * (1 + abs(own))

    least = ln(BALLS[n] ** 2 * share * determinant(edges @ edges.T)) / 2
    return Instance(problem, around(least), audit)


def rounding(rng, twist, size):
    """The best ratio is n for a simplex, and sqrt n for a cross-polytope or a box."""
    n, symmetry = int(rng.integers(1, 5)), str(rng.choice(["central", "general", "sign"]))
    is_affine = symmetry == "general"
    rows = with_inside(rng, corners_of(rng, n, twist, size, is_affine))
    rows = twisted(rng, rows, twist, size, is_affine)
    # The body is where facets @ x <= 1, measured from `inside`.
    inside = rows[: n + 1].sum(axis=0) / (n + 1) if is_affine else 0 * rows[0]
    if symmetry == "sign":
        rows = np.vstack([rows, np.abs(rows).max(axis=0)])
        facets = np.diag(1 / rows[-1])
    elif is_affine:
        sides = np.delete(np.ones((n + 1, n + 1)) - (n + 1) * np.eye(n + 1), n, axis=0)
        facets = solve_exactly(rows[:n] - inside, sides).T
    else:
        facets = solve_exactly(rows[:n], np.array([*product([-1, 1], repeat=n)]).T).T
    problem = rs.Rounding(shuffled(rng, rows), symmetry, rng.choice([1.01, 1.1, 2]))

    def audit(result):
        if (solution := result.solution) is not None:
            inner, every = solution.inner, np.arange(n)
            rooms = 1 - facets @ (exact(inner.center) - inside)
            assert rooms.min() > 0
            assert np.all(((facets @ exact(inner.factor)) ** 2).sum(axis=1) <= rooms**2)
            assert squared_gauges(solution.outer, problem.points, every).max() <= 1
            assert (
                squared_gauges(inner, problem.points, every).max() <= Fraction(solution.ratio) ** 2
            )
            assert math.isclose(solution.ratio, result.value, rel_tol=2e-9)

    return Instance(problem, Fraction(n) if is_affine else around(root(n)), audit)


def design_value(problem, weights):
    """Of weights that are scaled to sum to 1."""
    rows, weights = exact(problem.F), exact(weights)
    information = rows.T * (weights / weights.sum()) @ rows
    if problem.criterion == "D":
        return ln(determinant(information))
    if problem.criterion == "A":
        return solve_exactly(information, np.eye(len(information))).trace()
    if problem.criterion == "I":
        return solve_exactly(information, rows.T @ rows).trace() / len(rows)
    solved = solve_exactly(information, problem.c)
    return math.inf if solved is None else exact(problem.c) @ solved


def design(rng, twist, size):
    """Only the corners are worth running, and the best weights on them have closed forms."""
    n, criterion = int(rng.integers(1, 5)), str(rng.choice(["D", "A", "I", "c"]))
    rows = with_inside(rng, corners_of(rng, n, twist, size, is_affine=False))
    rows = maybe_flat(rng, twisted(rng, rows, twist, size, is_affine=False), twist)
    c = None
    if criterion == "c":
        shares = exact(rng.integers(1, 5, n) * rng.choice([-1, 1], n))
        c, best = shuffled(rng, shares[None] @ rows[:n])[0], np.abs(shares).sum() ** 2
    elif rows.shape[1] > n:
        best = -math.inf if criterion == "D" else math.inf
    elif criterion == "D":
        best = around(ln(determinant(rows[:n]) ** 2 / n**n))
    else:
        inverse = solve_exactly(rows[:n], np.eye(n))
        squares = inverse**2 if criterion == "A" else (rows @ inverse) ** 2 / len(rows)
        least = sum(map(root, squares.sum(axis=0))) ** 2
        best = around(least, least)
    problem = rs.OptimalDesign(shuffled(rng, rows), criterion, c)

    def audit(result):
        if result.x is not None:
            assert result.x.min() >= 0
            own, middle = design_value(problem, result.x), np.mean(best)
            if criterion == "D":
                assert result.value <= own + 1e-13 * (n + abs(own))
                assert result.solution.efficiency <= math.exp((own - middle) / n) * (1 + 1e-13)
            else:
                assert result.value >= own * (1 - 1e-13)
                assert result.solution.efficiency <= middle / own * (1 + 1e-13)

    return Instance(problem, best, audit)


FAMILIES = [Family("enclose", enclosing), Family("round", rounding), Family("design", design)]
