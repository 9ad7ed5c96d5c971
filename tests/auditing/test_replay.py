"""A stretch of a run, run again."""

from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from tests.auditing.test_audit import POINTS, diet

BRIEF = rs.Recording(max_iterates=8)


def test_a_saved_random_run_repeats_its_steps(tmp_path):
    problem = rs.LinearProgram([1, 2], [[-1, -1], [1, 0], [0, 1]], [-1, 3, 3])
    keywords = {"method": "random-greedy", "seed": 7, "max_iter": 60, "delta": 1e-12}
    whole = rs.solve(problem, record=True, **keywords).trace
    rs.save_run(tmp_path / "run.npz", problem, rs.solve(problem, record=BRIEF, **keywords))
    stretch = rs.replay(problem, rs.open_run(tmp_path / "run.npz").result, 41, 45)
    assert [step.k for step in stretch] == stretch.history.k.tolist() == [41, 42, 43, 44, 45]
    assert [step.upper for step in stretch] == [step.upper for step in whole[41:46]]


def test_options_are_kept_and_another_run_is_refused():
    problem = rs.LineIntersection(POINTS, [1, 2])
    result = rs.solve(problem, "subsearch", max_iter=80, record=BRIEF, rounding=False)
    assert [step.k for step in rs.replay(problem, result, 77)] == [77]
    forgotten = replace(result, trace=replace(result.trace, keywords={}))
    with pytest.raises(rs.InputError, match="does not repeat itself"):
        rs.replay(problem, forgotten, 77)
    with pytest.raises(rs.InputError, match="steps 0 to 80"):
        rs.replay(problem, result, 70, 90)


def test_an_audit_is_zoomed_by_auditing_again():
    iterates = np.linspace([30, 30], [9, 9], 50)
    with pytest.raises(rs.InputError, match=r"Recording\(first=20\)"):
        rs.replay(diet(), rs.audit(diet(), iterates), 20, 22)
    stretch = rs.audit(diet(), iterates, record=rs.Recording(first=20), max_iter=22).trace
    assert np.array_equal([step.iterate.point for step in stretch], iterates[20:23])
