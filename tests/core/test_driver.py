import math
import threading
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

import relscale as rs
from relscale.core.driver import Limits, Run
from relscale.core.step import Known

POINTS = np.random.default_rng(0).normal(size=(40, 3))
LINE = rs.LineIntersection(POINTS, [1, 2, 3])


def test_limits_return_the_best_so_far():
    by_steps = rs.solve(LINE, "inc", delta=1e-9, max_iter=7)
    by_time = rs.solve(LINE, "inc", delta=1e-9, time_limit=0)
    assert (by_steps.status, by_steps.nit, by_time.status, by_time.nit) == ("limit", 7, "limit", 0)
    assert by_time.lower < by_steps.lower < by_steps.upper <= by_time.upper * (1 + 1e-12)
    assert not by_steps.success
    assert rs.verify(LINE, by_steps)


def interrupt(error):
    def callback(step):
        if step.k == 5:
            raise error

    return callback


@pytest.mark.parametrize(
    "callback", [lambda step: step.k == 5, interrupt(KeyboardInterrupt), interrupt(StopIteration)]
)
def test_a_callback_or_ctrl_c_cancels(callback):
    result = rs.solve(LINE, "inc", delta=1e-9, callback=callback)
    assert (result.status, result.nit) == ("cancelled", 5)
    assert rs.verify(LINE, result)


def test_an_event_cancels_and_a_stray_return_value_does_not():
    cancel = threading.Event()
    result = rs.solve(
        LINE, "inc", 1e-9, cancel=cancel, callback=lambda s: 1 if s.k < 4 else cancel.set()
    )
    assert (result.status, result.nit) == ("cancelled", 4)


def test_iterate_is_lazy_and_matches_solve():
    assert next(rs.iterate(LINE, "inc", delta=1e-14)).k == 0
    steps = list(rs.iterate(LINE, "incdec"))
    assert [step.k for step in steps] == list(range(rs.solve(LINE, "incdec").nit + 1))


@pytest.mark.parametrize("method", ["auto", "multweight", "inc", "incdec"])
def test_a_kept_step_never_changes(method):
    eager = [step.iterate.weights.copy() for step in rs.iterate(LINE, method, max_iter=20)]
    late = list(rs.iterate(LINE, method, max_iter=20))
    assert all(np.array_equal(a, step.iterate.weights) for a, step in zip(eager, late, strict=True))
    with pytest.raises(ValueError, match="read-only"):
        late[0].iterate.weights[0] = 1
    with pytest.raises(FrozenInstanceError):
        late[0].lower = 0


def run_steps(steps):
    return Run(LINE, "fake", steps, Limits(1e-4)).finish()


def test_a_method_cannot_claim_what_its_witnesses_do_not_prove():
    first = next(rs.iterate(LINE, "inc"))
    result = run_steps(replace(first, lower=first.upper) for _ in range(5000))
    assert result.status == "uncertified"
    assert result.lower < 0.9 * result.upper


def test_a_spoilt_witness_leaves_the_other_bound():
    first = next(rs.iterate(LINE, "inc"))
    result = run_steps(step for step in [replace(first, dual=Known(np.zeros(3)))])
    assert (result.lower > 0, result.upper) == (True, math.inf)
    assert "failed its check" in result.message


def test_a_breakdown_keeps_the_best_so_far():
    def steps():
        yield from rs.iterate(LINE, "inc", max_iter=3)
        raise np.linalg.LinAlgError("singular")

    result = run_steps(steps())
    assert (result.status, result.nit) == ("uncertified", 3)
    assert rs.verify(LINE, result)


@pytest.mark.parametrize("method", ["auto", "away"])
def test_an_impossible_delta_ends_uncertified(method):
    result = rs.solve(rs.EnclosingEllipsoid(POINTS), method, delta=1e-18)
    assert result.status == "uncertified"
    assert result.gap < 1e-11


def test_verify_rejects_a_false_status_and_another_problem():
    early = rs.solve(LINE, "inc", max_iter=2)
    assert not rs.verify(LINE, replace(early, status=rs.Status.SOLVED))
    assert not rs.verify(LINE, replace(early, status=rs.Status.INFEASIBLE))
    assert not rs.verify(LINE, replace(early, lower=math.nan))
    assert not rs.verify(rs.EnclosingEllipsoid(POINTS), early)
    assert not rs.verify(rs.LineIntersection(POINTS * 2, [1, 2, 3]), early)


def test_a_result_reads_well_in_a_terminal_and_a_notebook():
    result = replace(rs.solve(LINE), message="<b>")
    assert "status  solved" in repr(result)
    assert result.summary()["value"] in result._repr_html_()
    assert ", 1 step in" in repr(replace(result, nit=1))
    assert "<b>" not in result._repr_html_()


def test_a_value_may_not_leave_its_bound_even_within_the_noise():
    problem = rs.MatrixGame([[0, 0.1, -0.3], [-0.1, 0, 0.7], [0.3, -0.7, 0]])
    result = rs.solve(problem, delta=1e-15)
    assert rs.verify(problem, result)
    assert not rs.verify(problem, replace(result, value=result.value + problem.noise / 64))
