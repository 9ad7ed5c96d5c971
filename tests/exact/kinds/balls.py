"""Balls and polytopes: brute force over all sets of spheres or faces, and closed forms."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations, product

import numpy as np

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.rational import determinant, exact, rank, solve_exactly
from tests.exact.simplex import least

PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459230781640628621")
HAIR = Fraction(1, 10**45)


def root(square):
    top, bottom = Fraction(square).as_integer_ratio()
    return Fraction(math.isqrt(top * bottom << 800), bottom << 400)


def log(value):
    with localcontext(prec=70):
        return Fraction((Decimal(value.numerator) / value.denominator).ln())


def around(value):
    return value if math.isinf(value) else (value - HAIR, value + HAIR)


def fine_point(result):
    correction = result.solution.correction
    return exact(result.x) + (0 if correction is None else exact(correction))


def farthest_of_balls(centers, radii, point):
    centers, radii, point, best = exact(centers), exact(radii), exact(point), -math.inf
    n = len(point)
    for first, *rest in (c for k in range(n) for c in combinations(range(len(radii)), k + 1)):
        edges = centers[rest] - centers[first]
        if rest and rank(edges) < len(rest):
            continue

        def spanned(sides, edges=edges):
            return solve_exactly(edges @ edges.T, sides) @ edges if len(edges) else 0 * point

        foot = spanned(((edges**2).sum(axis=1) + radii[first] ** 2 - radii[rest] ** 2) / 2)
        if (square := radii[first] ** 2 - foot @ foot) < 0:
            continue
        tries = (v - spanned(edges @ v) for v in (centers[first] - point, *exact(np.eye(n))))
        axis = next(v for v in tries if v.any())
        for sign in 1, -1:
            x = centers[first] + foot + sign * root(square / (axis @ axis)) * axis
            if all(((centers - x) ** 2).sum(axis=1) <= radii**2 * (1 + HAIR**2)):
                best = max(best, root((x - point) @ (x - point)))
    return best


def awkward_balls(rng, twist, size):
    n, m = rng.integers(1, 4), rng.choice([1, 2, 3, 5, 10])
    centers, point = (
        rng.integers(-3, 4, (m, n)) * 1.0,
        rng.integers(-9, 10, n) * rng.choice([0, 0.3, 1]),
    )
    radii = rng.integers(3, 9, m) + rng.choice([0, 0.1])
    if twist == "near" and m > 1:
        way, _ = np.linalg.qr(rng.normal(size=(n, 1)))
        centers[1] = centers[0] + way[:, 0] * (radii[0] + radii[1]) * (
            1 + rng.choice([-1, 0, 1]) / size
        )
        radii[2:] *= 3
        centers[3:] = centers[3:4] + rng.normal(size=centers[3:].shape) / size
    if twist == "shift":
        origin = size * rng.choice([0, 1, -1.7], n)
        centers, point = centers + origin, point + origin
    if twist == "units":
        unit = size ** rng.choice([-3.0, -1, 1])
        centers, radii, point = centers * unit, radii * unit, point * unit
    if twist == "wide":
        centers[-1, 0], radii[-1] = centers[-1, 0] + size, radii[-1] + size
    if twist == "fill":
        centers, radii = np.vstack([centers, 0 * point]), np.append(radii, 1e20)
    return centers, radii, point


def audit_point(centers, radii, point, result):
    if result.x is not None:
        x, size = fine_point(result), Fraction(min(radii) + np.abs(result.x).max())
        reaches = [root(square) for square in ((exact(centers) - x) ** 2).sum(axis=1)]
        assert all(reaches <= exact(radii) + size / 2**48)
        assert (
            abs(root(((x - exact(point)) ** 2).sum()) - exact(result.lower))
            <= size / 2**44 + abs(result.lower) * 1e-9
        )


def farthest(rng, twist, size):
    data = awkward_balls(rng, twist, size)
    optimum = around(farthest_of_balls(*data))
    return Instance(rs.FarthestPoint(*data), optimum, lambda result: audit_point(*data, result))


def inclusion(rng, twist, size):
    data = awkward_balls(rng, twist, size)
    reach = farthest_of_balls(*data)
    radius = float(reach) * (1 + rng.choice([-0.1, -1e-12, 1e-12, 0.1])) if reach > 0 else 1.0

    def audit(result):
        assert result.solution is None or result.solution.included in (None, reach <= radius)

    return Instance(rs.BallInclusion(*data, radius), around(reach), audit)


def twisted_rows(rng, twist, size, A, b):
    """The same rows, more or less, far off or in other units, and with a row that cuts nothing."""
    n = A.shape[1]
    origin = size * rng.choice([0, 1, -1], n) * (twist == "shift")
    units = size ** rng.choice([-0.5, 0, 0.5], n) if twist == "units" else np.ones(n)
    scales = 2.0 ** rng.integers(-30, 30, len(b)) if twist == "units" else np.ones(len(b))
    return A / units * scales[:, None], (b + A @ origin) * scales, origin, units


def invertible(rng, n):
    while not determinant(exact(matrix := rng.integers(-3, 4, (n, n)) * 1.0)):
        pass
    return matrix


def simplex_rows(rng, n, twist, size):
    """n + 1 rows that positive weights cancel."""
    matrix = invertible(rng, n)
    if twist == "near" and n > 1:
        matrix[1] = -matrix[0] + matrix[1] * 2.0 ** -round(math.log2(size))
    return np.vstack([matrix, -rng.integers(1, 3, n) @ matrix])


def polytope(rng, twist, size):
    n, extra = rng.integers(1, 4), rng.integers(0, 3)
    A = np.vstack([simplex_rows(rng, n, twist, size), rng.integers(-3, 4, (extra, n))])
    b = rng.integers(1, 9, len(A)) * 1.0
    b[0] -= 100 * (rng.random() < 0.1)
    A[-1 - extra] *= rng.random() > 0.1
    if twist in ("wide", "fill"):
        A, b = np.vstack([A, np.eye(n)]), np.append(b, [size if twist == "wide" else 1e20] * n)
    A, b, origin, units = twisted_rows(rng, twist, size, A, b)
    point = origin + rng.integers(-9, 10, n) * units
    free = [(-math.inf, math.inf)] * n
    ends = [least(cost, A, b, bounds=free) for cost in (*np.eye(n), *-np.eye(n))]
    rows, sides = exact(A), exact(b)
    if math.inf in ends or -math.inf in ends:
        return Instance(
            rs.PolytopeFarthestPoint(A, b, point), -math.inf if math.inf in ends else math.inf
        )
    bases = (list(c) for c in combinations(range(len(b)), n))
    corners = (solve_exactly(rows[c], sides[c]) for c in bases if determinant(rows[c]))
    reach = max(root(((x - exact(point)) ** 2).sum()) for x in corners if all(rows @ x <= sides))

    def audit(result):
        assert result.x is None or all(rows @ fine_point(result) <= sides)

    return Instance(rs.PolytopeFarthestPoint(A, b, point), around(reach), audit)


def log_ball(n):
    return log([1 + 0 * PI, 2 + 0 * PI, PI, 4 * PI / 3, PI**2 / 2][n])


def log_in_box(rows, sides):
    """For the rows M, -M. A width of 0 leaves the other edges."""
    n = rows.shape[1]
    widths = sides[:n] + sides[n:]
    if min(widths) < 0:
        return -math.inf
    edges = np.array(
        [solve_exactly(rows[:n], edge / 2) for edge in np.diag(widths) * Fraction(1) if edge.any()]
    )
    return log_ball(len(edges)) + (log(determinant(edges @ edges.T)) / 2 if len(edges) else 0)


def log_in_simplex(rows, sides):
    """An affine map takes it to the regular one."""
    n = rows.shape[1]
    corners = np.array(
        [solve_exactly(np.delete(rows, k, 0), np.delete(sides, k)) for k in range(n + 1)]
    )
    if rows[0] @ corners[0] > sides[0]:
        return -math.inf
    content = abs(determinant(corners[1:] - corners[0]))
    return log_ball(n) + log(content) - log(Fraction(n**n * (n + 1) ** (n + 1))) / 2


def inscribed(rng, twist, size):
    n, is_box = int(rng.integers(1, 5)), rng.random() < 0.5
    A = simplex_rows(rng, n, twist, size)
    A = np.vstack([A[:n], -A[:n]]) if is_box else A
    b = rng.integers(1, 9, len(A)) * 1.0
    b[0] -= 1000 * (rng.random() < 0.1)
    if is_box and rng.random() < 0.4:
        b[-1] = -b[n - 1]
    if twist == "wide":
        b[n // 2] += size
    A, b, _, _ = twisted_rows(rng, twist, size, A, b)
    rows, sides = exact(A), exact(b)
    if is_box:
        scales = np.append([1] * n, abs(rows[:n]).max(axis=1) / abs(rows[n:]).max(axis=1))
        rows, sides = rows * scales[:, None], sides * scales
    optimum = (log_in_box if is_box else log_in_simplex)(rows, sides)
    if twist == "fill":
        A, b = np.vstack([A, np.ones(n)]), np.append(b, 1e20)

    def audit(result):
        if result.solution is not None and result.solution.rank == n:
            slacks = sides - rows @ exact(result.x)
            assert all(slacks > 0)
            assert all(((rows @ exact(result.solution.factor)) ** 2).sum(axis=1) <= slacks**2)
            assert result.solution.ratio >= (math.sqrt(n) if is_box else n) * (1 - 1e-15)

    return Instance(rs.InscribedEllipsoid(A, b), around(optimum), audit)


def half_spaces(rng, twist, size):
    n = rng.integers(1, 4)
    A = np.vstack([simplex_rows(rng, n, twist, size), rng.integers(1, 4, (1, n))])
    b = rng.integers(-5, 6, len(A)) * 1.0
    if rng.random() < 0.3:
        A, b = np.vstack([A, -A[0]]), np.append(b, -b[0])
    b[-1] = {"wide": size, "fill": 1e20}.get(twist, b[-1])
    A, b, _, _ = twisted_rows(rng, twist, size, A, b)
    lifted = np.column_stack([exact(A), -np.diag([root(row @ row) for row in exact(A)])])
    bounds = [(-math.inf, math.inf)] * n + [(0, math.inf)] * len(b)
    total = least([0] * n + [1] * len(b), lifted, b, bounds=bounds)
    return [rs.HalfSpace(*half) for half in zip(A, b, strict=True)], total


def ball_and_another(rng, twist, size):
    """The least total violation of two sets is the distance between them."""
    way, length = [([3, 4, 0], 5), ([2, 3, 6], 7), ([1, 0, 0], 1)][rng.integers(3)]
    gap = rng.choice([-1, 0, 1]) / (size if twist == "near" else 1)
    unit = size ** rng.choice([-1.0, 1]) if twist == "units" else 1.0
    center = rng.integers(-3, 4, 3) + size * (twist == "shift")
    other, reach = center + 3.0 * np.array(way), size * (twist == "wide")
    ball, radius = rs.Ball(center * unit, unit), 3 * length - 1 - gap
    if rng.random() < 0.5:
        second = rs.Ball((other + reach * np.array(way)) * unit, (radius + reach * length) * unit)
        apart = root(((exact(ball.center) - exact(second.center)) ** 2).sum()) - exact(
            second.radius
        )
    else:
        second = rs.HalfSpace(-np.array(way), -(center @ way + length * (1 + gap)) * unit)
        apart = (exact(second.normal) @ exact(ball.center) - exact(second.offset)) / length
    filler = [rs.Ball(center, 1e20)] * (twist == "fill")
    return [ball, second, *filler], max(apart - exact(ball.radius), 0)


def feasibility(rng, twist, size):
    constraints, total = (half_spaces if rng.random() < 0.5 else ball_and_another)(rng, twist, size)
    return Instance(rs.ConvexFeasibility(constraints), (total * (1 - HAIR), total * (1 + HAIR)))


def subset_sum(rng, twist, size):
    base = {"plain": 0, "fill": 10**20}.get(twist, int(size))
    weights = [int(w) + base * int(rng.integers(-1, 3)) for w in rng.integers(-9, 10, 7)]
    sums = {
        sum(w * k for w, k in zip(weights, marks, strict=True))
        for marks in product((0, 1), repeat=7)
    }
    target = sum(weights[: rng.integers(8)]) + int(rng.integers(-1, 2))
    return Instance(rs.SubsetSum(weights, target), Fraction(0) if target in sums else math.inf)


FAMILIES = [
    Family("farthest", farthest),
    Family("inclusion", inclusion),
    Family("farthest-polytope", polytope, delta=1e-4),
    Family("inscribe", inscribed, delta=1e-4),
    Family("feasibility", feasibility),
    Family("subset-sum", subset_sum),
]
