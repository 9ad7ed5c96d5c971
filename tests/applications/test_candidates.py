"""Text factors and mixtures."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale import Candidates

RANGES = {"heat": (20, 40), "catalyst": ["B", "A", "C"]}


def test_a_text_factor_has_a_term_for_each_level_but_the_first():
    candidates = Candidates.grid(RANGES, "quadratic", 3)
    assert candidates.terms == (
        *("1", "heat", "catalyst[B]", "catalyst[C]"),
        *("heat*catalyst[B]", "heat*catalyst[C]", "heat^2"),
    )
    assert list(candidates.at([3, "C"])) == [1, 3, 0, 1, 0, 3, 9]
    assert list(candidates.settings[0]) == [20, "B"]
    assert list(Candidates.grid(RANGES, coded=True).at([40, "A"])) == [1, 1, -1, -1]
    frame = pd.DataFrame(candidates.settings.tolist(), columns=list(RANGES))
    for given in frame, frame.astype({"catalyst": "category"}), candidates.settings.astype(str):
        assert np.array_equal(Candidates(given, "quadratic").F, candidates.F)


def test_a_sheet_shows_words_and_row_names_also_when_saved(tmp_path):
    frame = pd.DataFrame(product([1, 2], "ab"), columns=["dose", "drug"], index=list("pqrs"))
    problem = rs.OptimalDesign(Candidates(frame), runs=4)
    rs.save_run(tmp_path / "run.json", problem, result := rs.solve(problem))
    for each in result, rs.open_run(tmp_path / "run.json").result:
        sheet = each.tables()["run sheet"].drop(columns="run").sort_index()
        assert sheet.to_dict() == frame.to_dict()
        assert rs.verify(problem, each)


@pytest.mark.parametrize(
    ("model", "shares"),
    [
        ("scheffe-linear", [1]),
        ("scheffe-quadratic", [1, 1 / 2]),
        ("scheffe-special-cubic", [1, 1 / 2, 1 / 3]),
    ],
)
def test_scheffe_models_are_best_run_at_the_centroids(model, shares):
    """By Kiefer (1961) and Uranisi (1964)."""
    candidates = Candidates.mixture(["a", "b", "c"], model)
    problem = rs.OptimalDesign(candidates)
    sheet = problem.run_sheet(rs.solve(problem), len(candidates.terms))
    assert set(candidates.settings[sheet.rows].ravel()) == {0, *shares}
    assert sheet.efficiency == pytest.approx(1)


def test_blends_and_their_terms():
    cubic = Candidates.mixture(["a", "b"], "scheffe-cubic")
    assert cubic.terms == ("a", "b", "a*b", "a*b*(a-b)")
    assert list(cubic.at([0.75, 0.25])) == [0.75, 0.25, 3 / 16, 3 / 32]
    assert len(Candidates.mixture(list("abcd"), steps=5).F) == math.comb(8, 3)
    limits = {"a": (0.2, 0.5), "b": (0.1, 1), "c": (0, 0.3)}
    bounded = Candidates.mixture(limits, "scheffe-linear", 10, coded=True)
    tenths = [t for t in product(range(2, 6), range(1, 11), range(4)) if sum(t) == 10]
    assert np.array_equal(bounded.settings, np.array(tenths) / 10)
    assert bounded.F.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Candidates([[1, "a"], [2, "a"]]), "x2 has only one level, a"),
        (lambda: Candidates.grid({"drug": ["a"]}), "drug has only one level"),
        (lambda: Candidates([[1, "a"], [2, None]]), "row 1 of the settings has None"),
        (lambda: Candidates([[None, "a"], [2, "b"]]).F, "factor x1"),
        (lambda: Candidates.grid(RANGES).at([20, "D"]), "no level D"),
        (lambda: Candidates.grid(RANGES, "scheffe-linear"), "catalyst holds words"),
        (lambda: Candidates([[1, 0], [1, 1]], "scheffe-linear"), "between 1 and 2"),
        (lambda: Candidates([[2, -1], [1, 0]], "scheffe-linear"), "cannot be negative"),
        (lambda: Candidates.mixture({"a": (0, 0.2), "b": (0, 0.2)}), "No blend"),
        (lambda: Candidates.mixture(list("abcd"), steps=10**5), "fewer steps"),
    ],
)
def test_bad_settings_name_their_cause(build, cause):
    with pytest.raises(rs.InputError, match=cause):
        build()
