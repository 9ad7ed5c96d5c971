import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize

import relscale as rs
from relscale.sublinear.budgets import smoothing_constant, step_bound
from relscale.sublinear.objectives import NORMS, Maximum
from relscale.sublinear.projection import onto_simplex
from tests.programs import game_value, least_norm

SUBGRADIENT = ["subgradient", "subsearch", "subbis", "subsearch-nr", "subbis-nr"]
SMOOTHING = ["smoothsearch", "smoothbis"]


def instance(form, seed):
    """The problem, its optimum, and its number of rows."""
    rng = np.random.default_rng(seed)
    if form == "simplex":
        game = rs.MatrixGame(rng.random((6, 3)) ** 2)
        return game, game_value(game), 6
    problem = rs.SublinearMin(rng.standard_t(2, (8, 3)), rng.normal(size=(1, 3)), [1], form)
    return problem, least_norm(problem), 8


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", ["max", "sum", "simplex"])
@pytest.mark.parametrize("method", SUBGRADIENT + SMOOTHING)
def test_the_full_budget_meets_the_theorems_accuracy_and_step_bound(method, form, seed):
    problem, optimum, m = instance(form, seed)
    delta, steps = 0.05 if method in SMOOTHING else 0.4, []
    result = rs.solve(problem, method, delta, callback=steps.append, full_budget=True)
    stages = {step.stage: step.info["budget"] for step in steps if step.stage != "rounding"}
    taken, ratio = sum(step.stage != "rounding" for step in steps), steps[-1].info["ratio"]
    # A stage with budget N reports N + 1 points, and a smoothing stage its output too.
    assert taken == sum(stages.values()) + len(stages) * (2 if method in SMOOTHING else 1)
    assert result.upper <= (1 + delta) * optimum
    bound = step_bound(method, np.array(delta), ratio, smoothing_constant(form, ratio, m))
    if method == "subbis-nr":
        # Theorem 2.2.10 gives only the order: four times the long run of subbis, and the trials.
        bound = 4 * step_bound("subbis", np.array(delta), ratio, 0.0)
    assert sum(stages.values()) <= bound + len(stages)
    assert rs.solve(problem, method, delta).nit < result.nit


@pytest.mark.parametrize("seed", range(3))
def test_subround_rounds_only_as_far_as_it_needs_and_meets_its_accuracy(seed):
    problem, optimum, _ = instance("max", seed)
    result = rs.solve(problem, "subround", 0.2, record=True, full_budget=True)
    assert result.upper <= 1.2 * optimum
    assert result.trace[-1].iterate.ellipsoid.rank == 3
    assert rs.verify(problem, result)


@pytest.mark.parametrize("method", ["subbis", "subbis-nr", "smoothbis"])
def test_a_bisections_bracket_holds_the_optimum_as_it_narrows(method):
    problem = rs.SublinearMin([[3, 1.4], [2.2, 2.4]], [[0.5, 0.13]], [1])
    steps = rs.iterate(problem, method, 0.5, max_iter=1500, rounding=False, full_budget=True)
    brackets = {(s.info["bracket_low"], s.info["bracket_high"]) for s in steps if s.k}
    optimum = least_norm(problem)
    assert len(brackets) > 1
    assert all(low <= optimum <= high * (1 + 1e-12) for low, high in brackets)


def test_the_rounding_is_the_first_stage_and_pays_for_itself():
    rng = np.random.default_rng(0)
    problem = rs.SublinearMin(rng.standard_t(2, (40, 4)) * [1, 3, 10, 30], [[1, 2, 9, 20]], [1])
    rounded = rs.solve(problem, "smoothbis", 0.02, record=True)
    plain = rs.solve(problem, "smoothbis", 0.02, rounding=False)
    assert rounded.trace.history.stage[:2] == ("rounding", "rounding")
    assert rounded.success
    assert 3 * rounded.nit < plain.nit


@pytest.mark.parametrize("objective", [*NORMS.values(), Maximum()], ids=lambda o: type(o).__name__)
@pytest.mark.parametrize("mu", [0.05, 1.0])
def test_smoothed_gradients_match_finite_differences(objective, mu):
    rng = np.random.default_rng(1)
    rows, x = rng.normal(size=(12, 4)), rng.normal(size=4)
    numeric = approx_fprime(x, lambda point: objective.smoothed(rows @ point, mu), 1e-7)
    assert objective.slopes(rows @ x, mu) @ rows == pytest.approx(numeric, abs=1e-4)
    shortfall = objective.value(rows @ x) - objective.smoothed(rows @ x, mu)
    assert 0 <= shortfall <= mu * objective.prox_size(12) + 1e-12
    assert np.isfinite(objective.slopes(rows @ x * 1e6, 1e-6)).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_projection_on_a_simplex_cut_by_a_ball(seed):
    rng = np.random.default_rng(seed)
    point, normal = rng.normal(size=5), rng.uniform(0.5, 2, 5)
    radius = rng.uniform(1.05, 2) / np.linalg.norm(normal)
    limits = [
        {"type": "eq", "fun": lambda u: normal @ u - 1},
        {"type": "ineq", "fun": lambda u: radius**2 - u @ u},
    ]
    nearest = minimize(
        lambda u: np.sum((u - point) ** 2),
        normal / (normal @ normal),
        bounds=[(0, None)] * 5,
        constraints=limits,
        tol=1e-13,
    )
    assert onto_simplex(point, normal, radius) == pytest.approx(nearest.x, abs=1e-5)


@pytest.mark.parametrize("norm", ["max", "sum"])
def test_degenerate_subspaces_match_highs(norm):
    statuses = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        m, n, p = rng.integers(1, 8), rng.integers(1, 6), rng.integers(1, 4)
        data = (rng.integers(-2, 3, shape) for shape in [(m, n), (p, n), p])
        problem = rs.SublinearMin(*data, norm)
        result, optimum = rs.solve(problem, delta=1e-7), least_norm(problem)
        assert result.status == ("infeasible" if optimum is None else "solved"), seed
        assert optimum is None or result.value == pytest.approx(optimum, rel=1e-6, abs=1e-9), seed
        assert rs.verify(problem, result), seed
        statuses.add("none" if optimum is None else "positive" if optimum > 1e-9 else "zero")
    assert statuses == {"none", "zero", "positive"}
