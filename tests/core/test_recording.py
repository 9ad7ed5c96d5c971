import numpy as np

import relscale as rs
from relscale.core.sketch import Largest, byte_size
from relscale.geometry.ellipsoid import EllipsoidSketch


def line(m, n):
    return rs.LineIntersection(np.random.default_rng(1).normal(size=(m, n)), np.ones(n))


def test_a_long_run_keeps_its_start_its_stage_change_and_its_end():
    problem, seen = line(60, 4), []
    budget = rs.Recording(max_iterates=16)
    result = rs.solve(
        problem, "inc", 1e-9, 1501, record=budget, callback=seen.append, start="rounding"
    )
    change = next(step.k for step in seen if step.stage != "rounding")
    ks = [step.k for step in result.trace]
    assert ks[:4] == [0, 1, 2, 3]
    assert change > 4
    assert {change, 1501} <= set(ks)
    assert len(ks) <= 16 + 3
    history = result.trace.history
    assert list(history.k) == list(range(1502))
    assert np.all(np.diff(history.lower) >= 0)
    assert np.all(np.diff(history.upper) <= 0)
    assert history.info["index"][700] == seen[700].info["index"]
    assert np.array_equal(result.trace[-1].iterate.weights, seen[-1].iterate.weights)


def test_large_iterates_are_sketched_within_the_budget():
    budget, seen = rs.Recording(max_bytes=2**20), []
    result = rs.solve(line(3000, 40), "inc", max_iter=600, record=budget, callback=seen.append)
    assert sum(byte_size(step.iterate) for step in result.trace) <= budget.max_bytes
    assert len(result.trace) < len(result.trace.history.k) < 600
    kept, whole = result.trace[-1].iterate, seen[-1].iterate
    assert isinstance(kept.weights, Largest)
    assert np.asarray(kept.weights).argmax() == whole.weights.argmax()
    assert isinstance(kept.ellipsoid, EllipsoidSketch)
    assert np.allclose(kept.ellipsoid.shadow.matrix, whole.ellipsoid.matrix[:16, :16])


def test_an_unrecorded_step_builds_no_iterate():
    seen = []
    assert rs.solve(line(30, 3), "incdec", callback=seen.append).trace is None
    assert not any("iterate" in vars(step) for step in seen)


def test_a_lazy_recording_keeps_the_same_steps_and_builds_them_when_they_are_read():
    problem = rs.EnclosingEllipsoid(np.random.default_rng(0).normal(size=(30, 3)))
    eager, lazy = (
        rs.solve(problem, "away", record=rs.Recording(max_iterates=16, is_lazy=is_lazy)).trace
        for is_lazy in (False, True)
    )
    assert not any("iterate" in vars(step) for step in lazy)
    assert [step.k for step in lazy] == [step.k for step in eager]
    for late, early in zip(lazy, eager, strict=True):
        assert np.array_equal(late.iterate.weights, early.iterate.weights)
