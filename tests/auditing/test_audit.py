"""`audit`: every kind's natural iterate, against closed forms."""

import itertools
import math
from functools import cache

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale.catalog import describe
from tests.cases import all_cases

CASES = {case.name: case for case in all_cases()}
DIET = {"c": [2.0, 3.0], "A": [[4.0, 8.0], [2.0, 28.0]], "b": [55.0, 80.0]}
POINTS = np.random.default_rng(0).normal(size=(12, 2))


def diet():
    return rs.Covering(
        pd.DataFrame(DIET["A"], ["protein", "calcium"], ["oats", "milk"]), DIET["b"], DIET["c"]
    )


@cache
def solved(name):
    problem = CASES[name].problem()
    return problem, rs.solve(problem, delta=CASES[name].delta)


def natural_forms(problem, result):
    """The parts of an answer that the kind takes as an iterate."""
    description = describe(problem)
    forms = [result.x, result.solution.outer if description.name == "round" else result.solution]
    if description.natural.read(problem, result.x) is None:
        forms += [description.views.weights(result)] * (description.name != "inscribe")
    if description.name == "lightest-truss":
        forms = [result.solution.forces.ravel()]
    return [form for form in forms if description.natural.read(problem, form) is not None]


@pytest.mark.parametrize("name", CASES)
def test_an_answer_audits_to_its_own_value_and_survives_saving(name, tmp_path):
    problem, answer = solved(name)
    forms = natural_forms(problem, answer)
    assert forms
    for form in forms:
        lost = form.scaled(math.nan) if isinstance(form, rs.Ellipsoid) else form * math.nan
        result = rs.audit(problem, [lost, form], delta=4 * CASES[name].delta)
        assert [step.k for step in result.trace] == [0, 1]
        assert result.status == answer.status
        assert rs.verify(problem, result).reasons == ()
        assert result.trace[1].info["objective"] == pytest.approx(result.value, rel=1e-6, abs=1e-9)
        if describe(problem).name != "round":
            assert result.value == pytest.approx(answer.value, rel=1e-6, abs=1e-9)
    rs.save_run(tmp_path / "run.npz", problem, result)
    opened = rs.open_run(tmp_path / "run.npz").result
    assert rs.verify(problem, opened)
    assert [(f.k, f.kind) for f in rs.diagnose(problem, opened)] == [(0, "not-finite")]
    assert rs.diagnose(problem, opened) == rs.diagnose(problem, result)


@pytest.mark.parametrize("name", CASES)
def test_wild_iterates_never_give_a_false_bound(name):
    problem, answer = solved(name)
    rng = np.random.default_rng(1)
    for form in natural_forms(problem, answer):
        if isinstance(form, rs.Ellipsoid):
            wild = [form.scaled(size) for size in (0.0, 0.5, 2.0, 1e200)]
            wild.append(rs.Ellipsoid(form.center + 0.1, form.factor[:, :1]))
        else:
            wild = [form * size for size in (0.0, -1.0, 1e300)] + [np.eye(1, len(form))[0]]
            wild += [form + 1e-7 * rng.normal(size=len(form)), rng.dirichlet(np.ones(len(form)))]
        result = rs.audit(problem, wild, delta=0.05)
        assert rs.verify(problem, result).reasons == ()
        if describe(problem).name != "round":
            assert result.lower <= answer.upper
            assert result.upper >= answer.lower
        assert len(result.trace) == len(wild)
        rs.diagnose(problem, result)


def test_only_feasible_iterates_count_and_a_slack_one_is_not_improved():
    result = rs.audit(diet(), [[20, 20], [1, 6], [10, 10], [30, 30]], name="mine")
    assert (result.value, result.method, result.x.tolist()) == (50, "mine", [10, 10])
    assert result.lower == pytest.approx(3 * 55 / 8)
    assert [step.info["objective"] for step in result.trace] == [100, 20, 50, 150]
    assert [step.info["violation"] for step in result.trace] == [0, 3, 0, 0]
    assert [step.upper for step in result.trace] == [100, math.inf, 50, 150]


def test_without_a_feasible_iterate_there_is_no_value():
    result = rs.audit(diet(), [[0, 0]])
    assert (result.value, result.x) == (math.inf, None)
    assert result.lower == pytest.approx(3 * 55 / 8)
    assert "none feasible" in result.message


def test_weights_are_judged_as_they_are():
    weights = np.random.default_rng(2).dirichlet(np.ones(12))
    moment, c = POINTS.T * weights @ POINTS, np.array([1.0, 2.0])
    offsets = POINTS - weights @ POINTS
    spread = offsets.T * weights @ offsets
    reach = np.einsum("ij,jk,ik->i", offsets, np.linalg.inv(spread), offsets).max()
    variance = c @ np.linalg.solve(moment, c)
    expected = [
        (rs.OptimalDesign(POINTS), np.linalg.slogdet(moment)[1]),
        (rs.OptimalDesign(POINTS, "A"), np.trace(np.linalg.inv(moment))),
        (rs.OptimalDesign(POINTS, "c", c), variance),
        (rs.EnclosingEllipsoid(POINTS), math.log(math.pi * reach * np.linalg.det(spread) ** 0.5)),
    ]
    for problem, value in expected:
        assert rs.audit(problem, [weights]).value == pytest.approx(value)
    line = rs.audit(rs.LineIntersection(POINTS, c), [weights])
    assert line.trace[0].lower == pytest.approx(variance**-0.5)


def test_a_truss_takes_shares_or_volumes():
    truss = rs.Truss([[0, 0], [0, 1], [1, 0]], [0, 1], {2: [0, -1]}, [[0, 2], [1, 2]], volume=4)
    # The bars carry 1 and √2 over the lengths 1 and √2.
    for iterate in [0.5, 0.5], [2, 2]:
        assert rs.audit(truss, [iterate]).value == pytest.approx((1 / 2 + 4 / 2) / 2)
    assert rs.audit(truss, [[1, 0]]).value == math.inf


def test_an_ellipsoid_keeps_its_size():
    square = [[1, 1], [1, -1], [-1, 1], [-1, -1]]
    discs = [rs.Ellipsoid(np.zeros(2), radius * np.eye(2)) for radius in (3, 0.5)]
    assert rs.audit(rs.EnclosingEllipsoid(square), discs).value == pytest.approx(
        math.log(9 * math.pi)
    )
    box = rs.InscribedEllipsoid(np.vstack([np.eye(2), -np.eye(2)]), np.ones(4))
    assert rs.audit(box, discs).value == pytest.approx(math.log(math.pi / 4))
    assert rs.audit(box, [np.full(4, 0.25)]).value == pytest.approx(math.log(math.pi))


def test_a_game_takes_either_strategy_or_both():
    game = rs.MatrixGame([[3, 0, 9], [1, 2, 9]])
    row, column = [0.5, 0.5], [1, 0, 0]
    for iterate, bounds in [
        (row, (1, 1.5)),
        (column, (1.5, 3)),
        ((None, column), (1.5, 3)),
        ((row, column), (1, 3)),
        (row + column, (1, 3)),
    ]:
        result = rs.audit(game, [iterate])
        assert (result.lower, result.upper) == pytest.approx(bounds, rel=1e-5)
        assert rs.verify(game, result)


def test_a_generator_may_reuse_its_array_and_never_end():
    def in_place():
        x = np.array([10.0, 10.0])
        while True:
            yield x
            x += 1

    result = rs.audit(diet(), in_place(), max_iter=3)
    assert [step.iterate.point[0] for step in result.trace] == [10, 11, 12, 13]
    assert result.value == 50


def test_a_long_run_stays_in_its_budget_and_keeps_its_one_bad_step():
    def flickering():
        for k in range(3000):
            yield [math.nan, 0] if k == 2345 else [10, 10] if k % 2 else [0, 0]

    budget = rs.Recording(max_bytes=2**17, max_iterates=40)
    result = rs.audit(diet(), flickering(), record=budget)
    assert result.nit == 2999
    assert len(result.trace) < 110
    assert (2345, "not-finite") in [(f.k, f.kind) for f in rs.diagnose(diet(), result)]


@pytest.mark.parametrize(
    ("iterates", "words"),
    [
        ([[1, 2, 3]], r"Iterate 0 is an array of shape \(3,\).* 2 numbers"),
        (itertools.chain([[9, 9]], ["ab"]), "Iterate 1 is of type str"),
        (np.array([1.0, 2.0]), "single iterate in a list"),
        ([], "no iterates"),
        (5, "a list, an array or a generator"),
    ],
)
def test_a_wrong_shape_says_what_was_wanted(iterates, words):
    with pytest.raises(rs.InputError, match=words):
        rs.audit(diet(), iterates)


FLAT = np.column_stack([POINTS, POINTS.sum(axis=1)])
SLAB = np.array([[1.0, 0], [-1, 0]])
DISC = rs.Ellipsoid(np.zeros(2), np.eye(2) / 2)
EVEN = np.full(12, 1 / 12)


@pytest.mark.parametrize(
    ("problem", "iterates", "status"),
    [
        (rs.LinearProgram([1], [[1]], [-1]), [[0], [1]], "infeasible"),
        (rs.LinearProgram([-1], [[-1]], [0]), [[0], [1]], "uncertified"),
        (rs.LinearProgram([1, 2], A_eq=[[3, 3]], b_eq=[1]), [[1 / 3, 0]], "solved"),
        (rs.Packing([[1, 0]], [1], [1, 1]), [[1, 1]], None),
        (rs.Covering([[0, 0]], [1], [1, 1]), [[1, 1]], "infeasible"),
        (rs.InscribedEllipsoid(SLAB, [-1, -1]), [DISC, [0.5, 0.5]], "infeasible"),
        (rs.InscribedEllipsoid(SLAB, [1, 1]), [DISC, [0.5, 0.5]], "uncertified"),
        (rs.EnclosingEllipsoid(FLAT), [EVEN, rs.Ellipsoid(np.zeros(3), 9 * np.eye(3))], None),
        (rs.EnclosingEllipsoid(POINTS + 1e9), [EVEN], "uncertified"),
        (rs.OptimalDesign(FLAT), [EVEN], "infeasible"),
        (rs.LineIntersection(FLAT, [0, 0, 1]), [EVEN], None),
        (rs.MatrixGame([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]), [[1, 0, 0], [1 / 3] * 3], "solved"),
        (rs.L1Fit(POINTS, POINTS[:, 0]), [[0, 0, 0], [0, 1, 0]], "solved"),
        (rs.FarthestPoint([[0, 0], [5, 0]], 1, [0, 0]), [[0, 0]], "infeasible"),
        (rs.FarthestPoint([[0, 0]], 1, [-3, -3]), [np.sqrt([0.5, 0.5])], "solved"),
    ],
)
def test_awkward_problems(problem, iterates, status):
    result = rs.audit(problem, iterates)
    assert result.status == (status or result.status), result.message
    assert len(result.trace) == len(iterates)
    assert rs.verify(problem, result).reasons == ()
    rs.diagnose(problem, result)
    if math.isfinite(result.value) and result.status == "uncertified":
        objectives = [step.info["objective"] for step in result.trace if step.event == "feasible"]
        assert result.value == pytest.approx((max if problem.maximize else min)(objectives), 1e-5)
