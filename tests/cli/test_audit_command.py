"""`relscale audit`, and the files of iterates that it reads."""

import json

import numpy as np
import pytest

import relscale as rs
from relscale.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
DIET = "name,oats,milk,b\nc,2,3,\nprotein,4,8,55\ncalcium,2,28,80\n"


@pytest.fixture
def audit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "diet.csv").write_text(DIET)

    def run(iterates, *flags):
        (tmp_path / "mine.csv").write_text(iterates)
        code = main(["audit", "covering", "diet.csv", "mine.csv", *flags])
        return code, "".join(capsys.readouterr())

    return run


def test_it_names_the_row_and_saves_a_run_that_verifies(audit):
    code, text = audit("20,20\n30,0.5\n0,7\n", "--out", "run.npz")
    assert code == 1
    assert "Step 1, infeasible: The iterate is infeasible: calcium is violated by 6." in text
    assert main(["verify", "run.npz"]) == 0
    assert [step.k for step in rs.open_run("run.npz").result.trace] == [0, 1, 2]


def test_it_takes_the_reading_options_of_solve(audit):
    code, text = audit("20,20\n", "--cost", "1,1", "--json")
    assert code == 0
    assert json.JSONDecoder().raw_decode(text)[0]["value"] == 40


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("k,milk,oats\n0,2,1\n1,4,3\n", [[1, 2], [3, 4]]),
        (",0,1\n0,1.5,2\n1,3,4\n", [[1.5, 2], [3, 4]]),
        ("1 2\nnan nan\ninf 4\n", [[1, 2], [np.nan, np.nan], [np.inf, 4]]),
        ("a,b\n1,2\n,\n3,4\n", [[1, 2], [np.nan, np.nan], [3, 4]]),
        ("1,2\n3,4\nnan,nan\n", [[1, 2], [3, 4], [np.nan, np.nan]]),
        ("nan,nan\n1,2\n", [[np.nan, np.nan], [1, 2]]),
        ("0,2\n1,4\n2,5\n", [[0, 2], [1, 4], [2, 5]]),
        ('"1","2"\n"-inf","4"\n', [[1, 2], [-np.inf, 4]]),
        ("1,2\n", [[1, 2]]),
    ],
)
def test_row_k_is_step_k(audit, text, rows):
    audit(text)
    read = rs.load_iterates("mine.csv", rs.load("diet.csv", "covering"))
    assert np.array_equal(read, rows, equal_nan=True)


def test_an_array_keeps_what_is_not_finite(audit):
    rows = [[1, 2], [np.inf, np.nan], [np.nan, np.nan]]
    np.save("mine.npy", rows)
    read = rs.load_iterates("mine.npy", rs.load("diet.csv", "covering"))
    assert np.array_equal(read, rows, equal_nan=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [("1,2,3\n4,5,6\n", "2 numbers. Its rows would fit as columns"), ("1,2\n3,4\n5,x\n", "'x'")],
)
def test_a_bad_file_says_why(audit, text, words):
    code, said = audit(text)
    assert code == 2
    assert words in said
