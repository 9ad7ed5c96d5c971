"""Designs from a file of settings."""

import io
import json
from collections import Counter
from itertools import product

import numpy as np
import pytest

import relscale as rs
from relscale.cli import main
from relscale.io.options import Options
from relscale.io.problems import read_problem
from tests.kinds.named import from_text

SETTINGS = "temp,catalyst\n" + "".join(f"{t},{c}\n" for t, c in product((20, 30, 40), "ABC"))
BLENDS = "a,b,c\n100,0,0\n0,100,0\n0,0,100\n50,50,0\n50,0,50\n0,50,50\n33,33,33\n"


def test_a_model_and_a_formula_give_the_same_candidates():
    expected = rs.Candidates.grid({"temp": (20, 40), "catalyst": list("ABC")}, "interaction", 3).F
    for options in {"model": "interaction"}, {"formula": "~ temp * catalyst"}:
        assert np.array_equal(from_text(SETTINGS, "design", **options).F, expected)
    named = from_text(SETTINGS, "design", columns="temp,catalyst", intercept=True)
    assert np.array_equal(named.F, expected[:, :4])
    assert from_text(SETTINGS, "design").F.shape == (9, 1)
    mixture = from_text(BLENDS, model="scheffe-quadratic").F
    assert np.array_equal(mixture, from_text(BLENDS, "design", formula="~ .**2 - 1").F)


def test_a_column_counts_the_runs_made_and_may_have_gaps():
    text = "x,done\n-1,\n-0.5,2\n0,\n0.5,0\n1,\n"
    problem = from_text(text, model="quadratic", runs=5, made="done", repeats=False)
    sheet = rs.solve(problem).tables()["run sheet"]
    assert list(sheet["made"]) == ["yes", "yes", "no", "no", "no"]
    assert list(sheet["x"][:2]) == [-0.5, -0.5]
    # By Cauchy-Binet, det F'F is 9.75 with these, and 9 with 0.5 in place of 0.
    assert sorted(sheet["x"][2:]) == [-1, 0, 1]


def test_the_command_line_gives_every_run_in_each_form(tmp_path, capsys):
    (file := tmp_path / "settings.csv").write_text(SETTINGS)
    command = ["solve", str(file), "--model", "linear", "--runs", "30"]
    assert main([*command, "--out", str(tmp_path / "runs.csv")]) == 0
    printed = capsys.readouterr().out
    assert "efficiency of 30 runs: 100%" in printed
    assert "more row" not in printed
    assert (tmp_path / "runs.csv").read_text().count("table: run sheet") == 3 * 30
    assert main([*command, "--json", "--out", str(tmp_path / "run.npz")]) == 0
    runs = json.loads(capsys.readouterr().out)["run_sheet"]
    counts = Counter((run["temp"], run["catalyst"]) for run in runs)
    assert counts == dict.fromkeys(product((20, 40), "ABC"), 5)
    assert main(["verify", str(tmp_path / "run.npz")]) == 0


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("x,drug\n1,a\n2,a\n", {"model": "linear"}, "'drug' has only one level"),
        ("x,z\n1,5\n2,5\n", {"formula": "~ x + z"}, "'z' has only one level, 5"),
        (SETTINGS, {"model": "linear", "formula": "~ temp"}, "only one"),
        (SETTINGS, {"model": "cubic"}, "must be one of"),
        (SETTINGS, {"model": "linear", "intercept": False}, "has an intercept"),
        (SETTINGS, {"formula": "temp ~ catalyst"}, "no response"),
        (SETTINGS, {"model": "linear", "runs": 3}, "at least 4 runs"),
        (SETTINGS, {"repeats": False}, "set runs"),
        ("x,z,n\n1,,1\n2,1,0\n3,2,0\n", {"runs": 4, "made": "n"}, "lacks a setting"),
    ],
)
def test_bad_options_name_their_cause(text, options, cause):
    with pytest.raises(rs.InputError, match=cause):
        from_text(text, "design", **options)


def notes_on(text, model):
    return " ".join(read_problem(io.BytesIO(text.encode()), "design", Options(model=model)).notes)


def test_a_note_says_why_the_settings_do_not_suit_the_model():
    assert "For a mixture" in notes_on(BLENDS, "linear")
    assert "For a mixture" not in notes_on(BLENDS, "scheffe-linear")
    far_off = "year,dose\n" + "".join(f"{y},{d}\n" for y, d in product((2001, 2002, 2003), (1, 2)))
    assert "For a mixture" not in notes_on(far_off, "linear")
    assert "two of 'dose'" in notes_on(far_off, "quadratic")
    assert "square" not in notes_on(SETTINGS, "quadratic")


def test_errors_name_the_terms_that_c_needs_and_the_gaps_that_took_a_level():
    with pytest.raises(rs.InputError, match=r"4 terms: '1', 'temp', 'catalyst\[B\]'"):
        from_text(SETTINGS, "design", model="linear", vector="30,1")
    with pytest.raises(rs.InputError, match=r"only one level.*Left out 2 rows.*'done'"):
        from_text("x,done\n1,1\n2,\n3,\n1,2\n", model="linear")
