from dataclasses import replace
from itertools import product

import numpy as np

import relscale as rs
from relscale.geometry.shapes import Ball, HalfSpace
from tests.ball_references import farthest_by_brute_force, least_total_distance
from tests.cases import Case

CENTERS = np.array([[-1.0, 0.2], [1.1, 0.5], [0.2, -1.0], [0.3, 0.9]])
UNEQUAL = [3.0, 2.5, 2.8, 3.4]


def ball_variants(problem):
    scaled = {name: value * 1e-7 for name, value in vars(replace(problem)).items()}
    moved = replace(
        problem,
        centers=problem.centers[::-1, ::-1] + 1e4,
        radii=problem.radii[::-1],
        point=problem.point[::-1] + 1e4,
    )
    return [(replace(problem, **scaled), lambda far: far * 1e-7), (moved, lambda far: far)]


def shapes(radius):
    return rs.ConvexFeasibility([HalfSpace([-3, 1], -1), *(Ball(c, radius) for c in CENTERS)])


def feasibility_variants(problem):
    half, *balls = problem.constraints
    scaled = [Ball(ball.center * 1e8, ball.radius * 1e8) for ball in balls]
    scaled.append(HalfSpace(half.normal * 1e-5, half.offset * 1e3))
    return [
        (rs.ConvexFeasibility(scaled), lambda total: total * 1e8),
        (rs.ConvexFeasibility(problem.constraints[::-1]), lambda total: total),
    ]


def box(point, radius):
    return rs.PolytopeFarthestPoint([*np.eye(2), *-np.eye(2)], [2, 1, 1, 1.5], point, radius)


def farthest_corner(problem):
    corners = np.array(list(product(*zip(problem.b[:2], -problem.b[2:], strict=True))))
    return np.linalg.norm(corners - problem.point, axis=1).max()


def box_variants(problem):
    b, point, radius = (1e6 * part for part in (problem.b, problem.point, problem.radius))
    return [
        (rs.PolytopeFarthestPoint(problem.A, b, point, radius), lambda far: far * 1e6),
        (replace(problem, A=3 * problem.A[::-1], b=3 * problem.b[::-1]), lambda far: far),
    ]


def subset_variants(problem):
    scaled = rs.SubsetSum([7 * weight for weight in problem.weights], 7 * problem.target)
    return [(other, float) for other in (scaled, replace(problem, weights=problem.weights[::-1]))]


def ball_case(name, problem):
    open_ended = "weighted", "bisection-forced"
    return Case(name, problem, farthest_by_brute_force, ball_variants, uncertified=open_ended)


def distance_case(name, radius):
    def reference(problem):
        return least_total_distance(problem.constraints)

    return Case(name, lambda: shapes(radius), reference, feasibility_variants, tolerance=1e-6)


CASES = [
    ball_case("farthest-far", lambda: rs.FarthestPoint(CENTERS, 3, [-8, 3])),
    ball_case("farthest-inside", lambda: rs.FarthestPoint(CENTERS, UNEQUAL, [0.1, 0.1])),
    ball_case("inclusion-yes", lambda: rs.BallInclusion(CENTERS, 3, [-8, 3], 11)),
    ball_case("inclusion-no", lambda: rs.BallInclusion(CENTERS, UNEQUAL, [2, 3], 4)),
    distance_case("feasibility-point", 1.5),
    distance_case("feasibility-empty", 0.8),
    Case("polytope-far", lambda: box([30, 20], 9), farthest_corner, box_variants),
    Case("polytope-near", lambda: box([0.2, 0.3], 9), farthest_corner, box_variants),
    Case("subset-sum", lambda: rs.SubsetSum([3, 9, 5, 7], 16), lambda _: 0.0, subset_variants),
]
