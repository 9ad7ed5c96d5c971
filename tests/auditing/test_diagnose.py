"""`diagnose` finds planted faults, and is silent on healthy runs."""

import re

import numpy as np
import pytest

import relscale as rs
from tests.auditing.test_audit import POINTS, diet

BEST = np.array([0, 55 / 8])
UP = np.ones(2)


def found(iterates, problem=None, **keywords):
    problem = problem or diet()
    return rs.diagnose(problem, rs.audit(problem, iterates, **keywords))


def alarms(iterates, problem=None):
    return [(f.k, f.kind) for f in found(iterates, problem) if f.is_alarm]


def closing(count):
    return [BEST + UP * 0.7**k for k in range(count)]


def test_an_infeasible_iterate_names_its_constraint_and_the_amount():
    first, second = found([[20, 20], [1, 6], [1, 6.1], [20, 20], [-2, 20]])[:2]
    assert (first.k, first.kind, first.index) == (1, "infeasible", 0)
    assert "protein is violated by 3. That lasts until step 2." in first.message
    assert "oats is negative by 2" in second.message


def test_weights_that_leave_the_simplex():
    weights = np.full(12, 1 / 12)
    assert "add up to 1.2" in found([weights * 1.2], rs.EnclosingEllipsoid(POINTS))[0].message
    assert alarms([weights.astype(np.float32)], rs.EnclosingEllipsoid(POINTS)) == []


def test_not_finite_names_the_entry():
    (finding,) = found([[9, 9], [9, np.inf]])
    assert (
        str(finding) == "Step 1, not-finite: The iterate is not finite: the entry for milk is inf."
    )


def test_a_stall_begins_where_progress_ends():
    assert alarms(closing(8) + closing(8)[-1:] * 10) == [(7, "stall")]
    assert [kind for _, kind in alarms([x + 1 for x in closing(40)])] == ["stall"]


def test_a_cycle_has_its_period_even_in_a_thinned_run():
    loop = [BEST + UP * size for size in (2, 3, 4, 2.5, 5, 6, 7)]
    iterates = [BEST + UP * (10 + 1 / k) for k in range(1, 301)] + loop * 200
    (finding,) = [f for f in found(iterates, record=rs.Recording(2**18, 16)) if f.is_alarm]
    assert finding.kind == "cycle"
    assert 300 <= finding.k < 340
    assert "every 7 steps" in finding.message


def test_divergence_is_found_even_after_the_optimum():
    assert alarms([BEST + UP * 1.3**k for k in range(20)]) == [(0, "diverge")]
    assert alarms([*closing(5), BEST, *(BEST + UP * 2**k for k in range(9))]) == [(5, "diverge")]


def test_a_zigzag():
    across = np.array([3.0, -2.0])
    iterates = [BEST + UP * (4 - k / 100) + across * (-1) ** k for k in range(60)]
    assert [kind for _, kind in alarms(iterates)] == ["zigzag"]


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_a_healthy_run_has_only_its_rate(power):
    (finding,) = found([BEST + UP * 9 / max(k, 0.5) ** power for k in range(100)])
    assert float(re.search(r"1/k\^([\d.]+\d)", finding.message)[1]) == pytest.approx(
        power, abs=0.02
    )


def test_a_linear_rate():
    (finding,) = found(closing(25))
    assert "linearly, by a digit every 6.5 steps" in finding.message


@pytest.mark.parametrize("seed", range(5))
def test_noise_that_dies_down_is_no_alarm(seed):
    noise = np.random.default_rng(seed).random((300, 2))
    assert alarms([BEST + shake / (k + 1) ** 0.5 for k, shake in enumerate(noise)]) == []


def test_our_own_rate_stands_beside_its_theorem():
    problem = rs.OptimalDesign(POINTS)
    (finding,) = rs.diagnose(problem, rs.solve(problem, "khachiyan", 1e-3, record=True))
    assert re.search(r"like 1/k\^(0\.9|1\.0).* theorem for khachiyan .* 1/k", finding.message)


def test_a_result_needs_its_steps():
    with pytest.raises(rs.InputError, match="record=True"):
        rs.diagnose(diet(), rs.solve(diet()))
