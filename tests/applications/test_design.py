import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import relscale as rs
from relscale.applications.design.candidates import Candidates
from relscale.rounding import working_set

QUADRATIC = Candidates.polynomial(2, levels=21)


def criterion_at(problem, weights):
    information = problem.F.T * weights @ problem.F
    if problem.criterion == "D":
        return np.linalg.slogdet(information)[1]
    inverse = np.linalg.pinv(information, hermitian=True)
    return np.trace(inverse) if problem.c is None else problem.c @ inverse @ problem.c


def scattered(criterion, m=40, n=4):
    rows = np.random.default_rng(2).normal(size=(m, n))
    return rs.OptimalDesign(rows, criterion, np.arange(1, n + 1) if criterion == "c" else None)


@pytest.mark.parametrize(
    ("criterion", "c", "value", "weights"),
    [
        ("D", None, math.log(4 / 27), [1 / 3, 1 / 3, 1 / 3]),
        ("A", None, 8, [1 / 4, 1 / 2, 1 / 4]),
        ("c", [0, 0, 1], 4, [1 / 4, 1 / 2, 1 / 4]),
        ("c", [0, 1, 0], 1, [1 / 2, 0, 1 / 2]),
        ("c", [1, 2, 4], 49, [1 / 7, 3 / 7, 3 / 7]),
    ],
)
def test_the_classical_designs_for_a_parabola(criterion, c, value, weights):
    result = rs.solve(rs.OptimalDesign(QUADRATIC, criterion, c), delta=1e-9)
    assert result.value == pytest.approx(value)
    assert result.x[[0, 10, 20]] == pytest.approx(weights, abs=1e-6)
    assert list(result.solution.support) == [10 * i for i in range(3) if weights[i]]
    assert result.solution.efficiency >= 1 - 1e-9


def test_a_fine_grid_finds_the_legendre_points_in_few_steps():
    candidates = Candidates.polynomial(6, levels=20_001)
    result = rs.solve(rs.OptimalDesign(candidates), delta=1e-7, max_iter=150)
    assert result.success
    for root in -1, *np.polynomial.Legendre.basis(6).deriv().roots(), 1:
        near = np.abs(candidates.settings[:, 0] - root) < 1e-3
        assert result.x[near].sum() == pytest.approx(1 / 7, abs=1e-4)


@pytest.mark.parametrize(
    "candidates",
    [
        Candidates.polynomial(8, levels=2001).F,
        Candidates.polynomial(2, 1990, 2020).F,
        Candidates.grid({"heat": (150, 200), "time": (10, 30), "dose": (1, 2)}, "quadratic", 11).F,
        np.random.default_rng(0).normal(size=(2000, 6)) * np.logspace(-6, 9, 6),
    ],
)
def test_a_optimal_designs_in_awkward_units(candidates):
    problem = rs.OptimalDesign(candidates, "A")
    result = rs.solve(problem, delta=1e-6, max_iter=200)
    assert result.success
    assert rs.verify(problem, result)


@pytest.mark.parametrize("criterion", "DAc")
@pytest.mark.parametrize("steps", [0, 2, 30])
def test_value_and_efficiency_belong_to_the_weights_after_any_stop(criterion, steps):
    problem = scattered(criterion)
    best = rs.solve(problem, delta=1e-9).value
    for method in rs.methods(problem):
        result = rs.solve(problem, method, max_iter=steps)
        value = criterion_at(problem, result.x)
        assert result.value == pytest.approx(value)
        assert result.solution.information == pytest.approx(problem.F.T * result.x @ problem.F)
        efficiency = math.exp((value - best) / 4) if criterion == "D" else best / value
        assert 0 < result.solution.efficiency <= efficiency + 1e-8


def test_each_away_step_for_a_is_an_exact_line_search():
    problem = scattered("A")
    for step in list(rs.iterate(problem, "away", max_iter=25))[1:]:
        weights, unit = step.iterate.weights, np.eye(40)[step.info["index"]]
        for nudge in (1e-4,) if step.event == "drop" else (1e-4, -1e-4):
            assert criterion_at(problem, (weights + nudge * unit) / (1 + nudge)) > step.upper


@pytest.mark.parametrize("method", ["auto", "multweight", "inc", "incdec"])
def test_c_may_be_estimable_when_the_parameters_are_not(method):
    problem = rs.OptimalDesign([[1, 1, 0], [1, 0, 1], [1, 0, 1]], "c", [0, 1, -1])
    result = rs.solve(problem, method)
    assert result.value == pytest.approx(4, rel=1e-4)
    assert result.solution.estimator @ problem.F == pytest.approx(problem.c)
    assert problem.run_sheet(result, 2).efficiency == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("criterion", "c", "words"),
    [("c", [0, 1, 0], "c cannot be estimated"), ("D", None, "rank 2"), ("A", None, "rank 2")],
)
def test_what_cannot_be_estimated_is_infeasible(storage, criterion, c, words):
    rows = np.array([[1.0, 1, 0], [1, 0, 1], [2, 1, 1]])
    problem = rs.OptimalDesign(storage(rows), criterion, c)
    result = rs.solve(problem)
    assert result.status == "infeasible"
    assert words in result.message
    assert rows @ result.certificate == pytest.approx(0, abs=1e-12)
    assert rs.verify(problem, result)
    assert not rs.verify(replace(problem, F=np.eye(3)), result)
    with pytest.raises(rs.InputError, match="no weights"):
        problem.run_sheet(result, 5)


@pytest.mark.parametrize("criterion", "DAc")
@pytest.mark.parametrize("name", ["weights", "support", "information", "efficiency"])
def test_verify_checks_every_field(criterion, name):
    problem = scattered(criterion)
    result = rs.solve(problem)
    forged = replace(result.solution, **{name: getattr(result.solution, name) * 1.01})
    assert not rs.verify(problem, replace(result, solution=forged))


def test_run_sheets_at_the_extremes():
    problem = rs.OptimalDesign(QUADRATIC)
    result = rs.solve(problem)
    assert list(problem.run_sheet(result, 3 * 10**8).counts) == [10**8] * 3
    with pytest.raises(rs.InputError, match="at least 3 runs"):
        problem.run_sheet(result, 2)
    slope = rs.OptimalDesign(QUADRATIC, "c", [0, 1, 0])
    assert list(slope.run_sheet(rs.solve(slope, "incdec"), 2).rows) == [0, 20]


def test_models_and_their_terms():
    ranges = {"heat": (150, 200), "time": (10, 30)}
    quadratic = Candidates.grid(ranges, "quadratic", (3, 2))
    assert quadratic.terms == ("1", "heat", "time", "heat*time", "heat^2", "time^2")
    assert quadratic.F.shape == (6, 6)
    assert list(quadratic.at([2, 3])) == [1, 2, 3, 6, 4, 9]
    assert list(Candidates.grid(ranges, "interaction", coded=True).at([200, 15])) == [
        1,
        1,
        -0.5,
        -0.5,
    ]
    assert Candidates(pd.DataFrame({"dose": [1, 2]})).terms == ("1", "dose")


def test_a_linear_model_is_run_at_the_corners():
    candidates = Candidates.grid(dict.fromkeys("abc", (0, 10)))
    problem = rs.OptimalDesign(candidates)
    sheet = problem.run_sheet(rs.solve(problem, delta=1e-8), 4)
    assert set(candidates.settings[sheet.rows].ravel()) == {0, 10}
    assert sheet.efficiency == pytest.approx(1)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: rs.OptimalDesign(np.eye(2), "E"), "one of D, A, I, c"),
        (lambda: rs.OptimalDesign(np.eye(2), "c"), "needs the vector c"),
        (lambda: rs.OptimalDesign(np.eye(2), c=[1, 0]), "belongs to criterion 'c'"),
        (lambda: rs.OptimalDesign(np.eye(2), "c", [1]), "F has 2 columns"),
        (lambda: rs.OptimalDesign(np.eye(2), "c", [0, 0]), "c is zero"),
        (lambda: Candidates.grid({"a": (1, 1)}), "range of a must rise"),
        (lambda: Candidates.grid([(0, 1)]), "must map"),
        (lambda: Candidates.grid({"a": (0, 1)}, levels=[2, 2]), "2 numbers of levels"),
        (lambda: Candidates.grid(dict.fromkeys("abcdefghij", (0, 1)), levels=99), "fewer levels"),
        (lambda: Candidates(np.eye(2), "polynomial", degree=2), "one factor"),
        (lambda: Candidates(np.eye(2), "linear", degree=2), "degree belongs"),
        (lambda: QUADRATIC.at([1, 2]), "length 2"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(rs.InputError, match=cause):
        build()


def test_candidates_keep_a_data_frames_index():
    labels = Candidates(pd.DataFrame({"dose": [1, 2]}, index=["low", "high"])).labels
    assert (list(labels.row_names), labels.columns) == (["low", "high"], ("1", "dose"))


@pytest.mark.parametrize("criterion", "DA")
def test_long_runs_of_moves_are_cut_into_steps_that_can_be_stopped(criterion, monkeypatch):
    whole = rs.solve(scattered(criterion, 60, 8), delta=1e-8)
    monkeypatch.setattr(working_set, "_STEP_WORK", 1)
    cut = rs.solve(scattered(criterion, 60, 8), delta=1e-8)
    assert cut.success
    assert cut.nit > 4 * whole.nit
    assert cut.value == pytest.approx(whole.value, rel=1e-7)
