import random
from dataclasses import replace
from itertools import combinations

import pytest

import relscale as rs
from relscale.balls.subset.problem import SubsetCertificate
from relscale.balls.subset.reduction import ball_test, precision


@pytest.mark.parametrize("size", [9, 10**12, 10**30])
def test_auto_agrees_with_brute_force(size):
    rng = random.Random(0)
    for _ in range(60):
        weights = [rng.randint(-size // 3, size) for _ in range(rng.randint(1, 9))]
        sums = {sum(part) for k in range(10) for part in combinations(weights, k)}
        target = rng.choice(sorted(sums)) + rng.choice([0, 1, -1])
        problem = rs.SubsetSum(weights, target)
        result = rs.solve(problem)
        assert result.status == ("solved" if target in sums else "infeasible")
        assert rs.verify(problem, result)
        if result.success:
            assert sum(weights[i] for i in result.solution.indices) == target


def test_beyond_the_size_limit_only_a_found_subset_counts():
    rng = random.Random(1)
    many = [rng.randrange(10**7) for _ in range(400)]
    assert rs.solve(rs.SubsetSum(many, sum(many) // 3)).success
    hard = [rng.randrange(10**16) for _ in range(60)]
    result = rs.solve(rs.SubsetSum(hard, sum(hard) // 2))
    assert result.status == "uncertified"
    assert "44 weights" in result.message


@pytest.mark.parametrize(("epsilon", "reached"), [(0.01, 495), (1e-4, 50_000)])
def test_the_reduction_is_too_coarse_to_decide(epsilon, reached):
    problem = rs.SubsetSum([2, 4, 6, 8], 11)
    test = ball_test(problem.positive, epsilon)
    assert precision(test) == pytest.approx(reached, rel=0.01)
    assert test.problem.radii[0] <= test.radius * (epsilon / (1 - epsilon)) ** 0.5
    result = rs.solve(problem, "reduction", epsilon=epsilon)
    assert (result.status, result.x) == ("uncertified", None)
    assert "proves nothing" in result.message


@pytest.mark.parametrize("inner", ["ellipsoid", "subgradient"])
def test_the_reduction_reports_a_checked_subset(inner):
    result = rs.solve(rs.SubsetSum([3, -9, 0, 5, 7], 3), "reduction", inner=inner)
    assert result.success
    assert sum(result.solution.weights) == 3


def test_a_false_claim_of_exhaustion_is_rejected():
    result = rs.solve(rs.SubsetSum([2, 4, 6], 5))
    assert result.certificate == SubsetCertificate(exhausted=True)
    assert not rs.verify(rs.SubsetSum([2, 4, 6], 10), result)
    found = rs.solve(problem := rs.SubsetSum([2, 4, 6], 10))
    assert not rs.verify(problem, replace(found, x=1 - found.x))


@pytest.mark.parametrize(
    ("weights", "target", "words"),
    [
        ([], 1, "empty"),
        ([1, 2.5], 1, r"weights\[1\] must be a whole"),
        ([1, 2], float("nan"), "target"),
        ([[1, 2], [3, 4]], 1, "shape"),
        ([1e20], 1, "pass it as an int"),
    ],
)
def test_bad_input_names_its_cause(weights, target, words):
    with pytest.raises(rs.InputError, match=words):
        rs.SubsetSum(weights, target)
