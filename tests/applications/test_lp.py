from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, linprog

import relscale as rs
from relscale.applications.lp.problem import LinearCertificate
from relscale.geometry import waiting

STATUSES = {0: "solved", 2: "infeasible", 3: "unbounded"}
FREE = (None, None)


def small_program(seed):
    """Integer data, so that degenerate, infeasible and unbounded cases are all common."""
    rng = np.random.default_rng(seed)
    n, m, k = rng.integers(1, 6), rng.integers(1, 7), rng.integers(0, 3)
    pairs = np.array([(0, np.inf), (-np.inf, np.inf), (-2, 3), (-np.inf, 1), (1, 1)])
    shapes = n, (m, n), m, (k, n), k
    return *(rng.integers(-3, 4, shape) * 1.0 for shape in shapes), pairs[rng.integers(0, 5, n)]


def solved(problem, **settings):
    result = rs.solve(problem, delta=1e-9, **settings)
    assert rs.verify(problem, result).reasons == ()
    return result


@pytest.mark.parametrize("seed", range(60))
def test_any_outcome_matches_scipy_in_any_units(seed):
    c, below, caps, equal, targets, bounds = data = small_program(seed)
    reference = linprog(*data, options={"presolve": False})
    rng = np.random.default_rng(seed)
    units, up, across = (10 ** rng.uniform(-9, 9, len(part)) for part in (c, caps, targets))
    rescaled = rs.LinearProgram(
        c * units * 1e-7,
        sparse.csr_array(below * units * up[:, None]),
        caps * up,
        equal * units * across[:, None],
        targets * across,
        bounds / units[:, None],
    )
    for problem, scale in (rs.LinearProgram(*data), 1), (rescaled, 1e-7):
        result = solved(problem)
        assert result.status == STATUSES[reference.status], result.message
        if result.success:
            assert result.value / scale == pytest.approx(reference.fun, abs=1e-9)


def test_sense_and_offset():
    result = solved(rs.LinearProgram([3, -2], [[1, 1]], [10], sense="max", offset=5))
    assert (result.value, result.method) == (35, "auto:highs")
    assert result.solution.slack == pytest.approx([0])
    assert solved(rs.LinearProgram([1], sense="max")).lower == np.inf


def test_bounds_in_every_form():
    for bounds in (1, 2), [(1, 2)], [(1, 2), (1, None)], Bounds(1, 2), (1, 1e30):
        assert solved(rs.LinearProgram([1, 1], bounds=bounds)).value == 2
    assert solved(rs.LinearProgram([1], bounds=(2, 1))).status == "infeasible"


def test_a_tall_program_is_solved_by_generating_rows():
    angles = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    result = solved(rs.LinearProgram([3, 4], normals, np.ones(4000), bounds=FREE))
    assert result.value == pytest.approx(-5, rel=1e-6)


def test_a_long_solve_can_be_stopped(monkeypatch):
    monkeypatch.setattr(waiting, "_WAIT_SECONDS", 0)
    rng = np.random.default_rng(0)
    problem = rs.LinearProgram(-np.ones(200), rng.normal(size=(400, 200)), np.ones(400))
    assert solved(problem, max_iter=1).status == "limit"


def test_false_certificates_are_rejected():
    problem = rs.LinearProgram([1, -1], [[-1, -2], [0, 1]], [-4, 1])
    result = solved(problem)
    for certificate in (
        LinearCertificate(result.certificate.multipliers * 2),
        LinearCertificate(-result.certificate.multipliers),
        LinearCertificate(result.certificate.multipliers, proves_infeasible=True),
        LinearCertificate(ray=np.array([0.0, 1.0])),
        LinearCertificate(ray=np.array([1.0, 0.0])),
    ):
        assert not rs.verify(problem, replace(result, certificate=certificate))
    assert not rs.verify(problem, replace(result, x=result.x - [1e-6, 0]))
    assert not rs.verify(problem, replace(result, solution=replace(result.solution, violation=1)))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"A_ub": [[1, 1]]}, "A_ub is given without b_ub"),
        ({"A_eq": [[1]], "b_eq": [1]}, "A_eq has 1 columns, but c has length 2"),
        ({"A_ub": [[1, 1]], "b_ub": [1, 2]}, "A_ub has 1 rows"),
        ({"bounds": [(0, 1)] * 3}, "one .low, high. pair or 2"),
        ({"bounds": (np.nan, 1)}, "write None"),
        ({"sense": "up"}, "min, max"),
    ],
)
def test_bad_input_is_named(arguments, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        rs.LinearProgram([1, 1], **arguments)


def structured(name, storage):
    rng = np.random.default_rng(4)
    matrix = rng.random((8, 12)) * (rng.random((8, 12)) < 0.6)
    sides, costs = 1 + rng.random(8), 1 + rng.random(12)
    if name == "packing":
        return rs.LinearProgram(costs, storage(matrix), sides, bounds=(0, 0.7), sense="max")
    if name == "covering":
        return rs.LinearProgram(costs, storage(-matrix), -sides, offset=-2)
    order = rng.permutation(24)
    twins, costs = np.hstack([matrix, -3 * matrix])[:, order], np.append(costs, 3 * costs)[order]
    return rs.LinearProgram(costs, A_eq=storage(twins), b_eq=sides)


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("name", ["packing", "covering", "min-l1"])
def test_auto_recognises_structure(name, storage):
    problem = structured(name, storage)
    result = rs.solve(problem, delta=1e-7)
    assert result.method.startswith(f"auto:{name}")
    assert result.success
    assert rs.verify(problem, result).reasons == ()
    assert result.value == pytest.approx(solved(problem, method="highs").value, rel=1e-7)


def test_what_structure_cannot_settle_goes_to_highs():
    unequal_twins = rs.LinearProgram([1, 2], A_eq=[[1, -1]], b_eq=[-3])
    uncoverable = rs.LinearProgram([1, 1], [[-1, -1], [0, 0]], [-1, -1])
    off_the_span = rs.LinearProgram([1, 1], A_eq=[[1, -1], [2, -2]], b_eq=[1, 1])
    for problem, value in (unequal_twins, 6), (uncoverable, np.inf), (off_the_span, np.inf):
        result = solved(problem)
        assert (result.method, result.lower) == ("auto:highs", value)
