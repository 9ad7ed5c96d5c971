"""Set-up runs beside the driver, so that a cancelled run ends while HiGHS is still at work."""

from threading import Event

import numpy as np
import pytest

import relscale as rs
from relscale.balls import enumeration
from relscale.geometry import highs_call
from tests.cases.polytopes import polytope

A, B = polytope(0, 800, 30)
PROBLEMS = {
    # Only a flat polytope needs HiGHS.
    "inscribe": lambda: rs.InscribedEllipsoid(A, B, A_eq=np.ones((1, 30)), b_eq=[60]),
    "polytope": lambda: rs.PolytopeFarthestPoint(A, B, np.full(30, 1e4)),
    "feasibility": lambda: rs.ConvexFeasibility(list(map(rs.HalfSpace, A, B))),
}


def stalling(cancel, calls, nothing):
    """Stands in for work that outlasts the run: it ends only once it is told to stop."""

    def work(*arguments):
        stop = next(argument for argument in arguments if isinstance(argument, Event))
        calls.append(stop)
        cancel.set()
        assert stop.wait(600)
        return nothing

    return work


@pytest.mark.parametrize(
    ("name", "method"), [*((name, "auto") for name in PROBLEMS), ("polytope", "bisection")]
)
def test_a_run_does_not_wait_for_highs(name, method, monkeypatch):
    cancel, calls, problem = Event(), [], PROBLEMS[name]()
    monkeypatch.setattr(highs_call, "_run", stalling(cancel, calls, highs_call.Guess()))
    result = rs.solve(problem, method, cancel=cancel)
    assert result.status == "cancelled"
    assert calls[0].is_set()
    assert rs.verify(problem, result)


def test_a_problem_whose_set_up_was_stopped_still_solves(monkeypatch):
    cancel, problem = Event(), PROBLEMS["inscribe"]()
    with monkeypatch.context() as patch:
        patch.setattr(highs_call, "_run", stalling(cancel, [], highs_call.Guess()))
        assert rs.solve(problem, cancel=cancel).status == "cancelled"
    assert rs.solve(problem, delta=0.5).success


def test_a_run_does_not_wait_for_the_enumeration(monkeypatch):
    angles, cancel, calls = np.linspace(0, 2 * np.pi, 2000, endpoint=False), Event(), []
    problem = rs.FarthestPoint(np.column_stack([np.cos(angles), 2 * np.sin(angles)]), 9, [0, 0])
    monkeypatch.setattr(enumeration, "_farthest_of", stalling(cancel, calls, None))
    result = rs.solve(problem, delta=1e-13, cancel=cancel)
    assert result.status == "cancelled"
    assert [stop.is_set() for stop in calls] == [True]
    assert result.lower <= result.upper < 9


def test_a_method_that_does_not_apply_is_refused_after_the_set_up():
    square = rs.PolytopeFarthestPoint([*np.eye(2), *-np.eye(2)], np.ones(4), [0, 0], 9)
    with pytest.raises(rs.InputError, match="far enough"):
        rs.solve(square, "bisection")
