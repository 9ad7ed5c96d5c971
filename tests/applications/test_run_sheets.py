"""Whole runs, against enumeration and orthogonal designs."""

import math
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import relscale as rs


def losses(problem, counts):
    """Of many sheets at once, with -ln det for D, and infinity where c or all is not estimable."""
    rows = problem.F
    matrices = np.einsum("si,ij,ik->sjk", counts / counts.sum(axis=1, keepdims=True), rows, rows)
    inverses = np.linalg.pinv(matrices, rcond=1e-11, hermitian=True)
    wanted = {"I": rows / math.sqrt(len(rows)), "c": np.atleast_2d(problem.c)}
    wanted = wanted.get(problem.criterion, np.eye(rows.shape[1]))
    values = np.einsum("ij,sjk,ik->s", wanted, inverses, wanted)
    if problem.criterion == "D":
        values = -np.linalg.slogdet(matrices)[1]
    is_seen = np.abs(wanted @ inverses @ matrices - wanted).max(axis=(1, 2)) < 1e-6
    return np.where(is_seen, values, np.inf)


@pytest.mark.parametrize("criterion", "DAIc")
@pytest.mark.parametrize(
    ("runs", "made", "repeats"),
    [(3, {}, True), (5, {}, True), (6, {}, False), (6, {0: 2, 4: 1}, True), (6, {1: 3}, False)],
)
def test_sheets_match_enumeration(criterion, runs, made, repeats):
    rng = np.random.default_rng(runs + len(made))
    c = rng.normal(size=3) if criterion == "c" else None
    problem = rs.OptimalDesign(rng.normal(size=(10, 3)), criterion, c)
    result = rs.solve(problem, delta=1e-9)
    sheet = problem.run_sheet(result, runs, made=made, repeats=repeats, restarts=30)
    kept = [row for row, count in made.items() for _ in range(count)]
    allowed = [
        np.bincount([*kept, *new], minlength=10)
        for new in combinations_with_replacement(range(10), runs - len(kept))
        if repeats or len(set(new) - set(kept)) == len(new)
    ]
    counts = np.bincount(sheet.order(), minlength=10)
    assert (counts == allowed).all(axis=1).any()
    assert list(sheet.order(3)[: len(kept)]) == kept
    best = losses(problem, np.array(allowed)).min()
    assert losses(problem, counts[None])[0] == pytest.approx(best)
    assert sheet.value == pytest.approx(-best if criterion == "D" else best)
    ratio = math.exp((-best - result.value) / 3) if criterion == "D" else result.value / best
    assert sheet.efficiency == pytest.approx(ratio)


@pytest.mark.parametrize(("factors", "runs"), [(6, 8), (10, 12)])
@pytest.mark.parametrize(("seed", "criterion"), list(enumerate("DDAI")))
def test_orthogonal_designs_are_found(factors, runs, seed, criterion):
    corners = np.random.default_rng(seed).permutation(list(product([-1, 1], repeat=factors)))
    problem = rs.OptimalDesign(rs.Candidates(corners), criterion)
    sheet = problem.run_sheet(rs.solve(problem), runs, seed=seed)
    chosen = problem.F[sheet.order()]
    assert np.array_equal(chosen.T @ chosen, runs * np.eye(factors + 1))
    assert 1 - 1e-9 < sheet.efficiency <= 1


def test_a_singular_sheet_for_c_and_none_at_all():
    problem = rs.OptimalDesign(rs.Candidates.polynomial(3, levels=9), "c", [1, 0.5, 0.25, 0.125])
    result = rs.solve(problem)
    assert list(problem.run_sheet(result, 1).rows) == [6]
    assert problem.run_sheet(result, 4, made={0: 1}).value == pytest.approx(4 / 3)
    beyond = rs.OptimalDesign(problem.F, "c", [1, 2, 4, 8], runs=2)
    result = rs.solve(beyond)
    assert result.success
    assert result.solution.sheet is None
    assert "No sheet of 2 runs" in result.message


def test_very_many_candidates_are_searched_in_part():
    problem = rs.OptimalDesign(rs.Candidates.polynomial(2, levels=200_001))
    sheet = problem.run_sheet(rs.solve(problem), 6, made={7: 1}, repeats=False, restarts=0)
    assert 7 in sheet.rows
    assert len(sheet.rows) == 6
    assert sheet.efficiency > 0.999


@pytest.mark.parametrize(
    "forged",
    [
        {"efficiency": 1.0},
        {"value": 0.0},
        {"counts": np.array([2, 2, 2, 2])},
        {"counts": np.array([1, 1.5, 1, 1.5])},
        {"rows": np.array([0, 1, 2, 9])},
        {"rows": np.array([0, 0, 2, 4])},
        {"made": None},
    ],
)
def test_verify_checks_the_sheet_of_a_solution(forged):
    problem = rs.OptimalDesign(rs.Candidates.polynomial(2, levels=5), runs=5, made={1: 1})
    result = rs.solve(problem)
    assert rs.verify(problem, result)
    solution = replace(result.solution, sheet=replace(result.solution.sheet, **forged))
    assert not rs.verify(problem, replace(result, solution=solution))


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"runs": 6, "repeats": False}, "at most 5 runs"),
        ({"runs": 4, "made": {0: 5}}, "includes the 5"),
        ({"runs": 4, "made": {0: 3}}, "at least 5 runs, with the 3 made"),
        ({"runs": 4, "made": {5: 1}}, "the last is 4"),
        ({"runs": 4, "made": [0, 1]}, "runs of 5 candidates"),
        ({"runs": 4, "made": [0, 0.5, 0, 0, 0]}, "cannot hold 0.5"),
    ],
)
def test_a_plan_that_cannot_be_kept_names_its_cause(plan, cause):
    problem = rs.OptimalDesign(rs.Candidates.polynomial(2, levels=5))
    with pytest.raises(rs.InputError, match=cause):
        problem.run_sheet(rs.solve(problem), **plan)
