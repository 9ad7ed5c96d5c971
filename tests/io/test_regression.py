"""Fits from files, with factors, formulas, weights and quantiles."""

import json

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale.cli import main
from tests.kinds.named import from_text

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")

# The pay is 2 + years, and 5 more in the south, but for one outlier.
PAY = """years,region,pay,staff
1,north,3,1
2,north,4,2
3,north,5,3
4,north,6,1
1,south,8,2
2,south,9,3
3,south,10,1
2,south,19,0.5
"""


@pytest.fixture
def pay(tmp_path):
    (path := tmp_path / "pay.csv").write_text(PAY)
    return path


@pytest.mark.parametrize(
    "options",
    [
        {"columns": "years,region"},
        {"formula": "pay ~ years + region"},
        {"formula": "~ years + region", "response": "pay"},
        {"formula": "pay ~ .", "columns": "years,region"},
    ],
)
def test_a_factor_has_named_coefficients(pay, options):
    problem = rs.load(pay, "quantile-fit", quantile=0.25, weights="staff", **options)
    result = rs.solve(problem, delta=1e-9)
    assert result.value == pytest.approx(0.25 * 0.5 * 10)
    found = result.tables()["coefficients"]["coefficient"].to_dict()
    assert found == pytest.approx({"intercept": 2, "years": 1, "region[south]": 5})


def test_the_weights_are_a_predictor_only_if_named(pay):
    assert rs.load(pay, "l1-fit", weights="staff").column_names == ("years",)
    for named in {"columns": "staff"}, {"formula": "pay ~ staff"}:
        problem = rs.load(pay, "chebyshev", weights="staff", **named)
        assert np.array_equal(problem.X[:, 0], problem.weights)


def test_a_constant_alone(pay):
    result = rs.solve(rs.load(pay, formula="pay ~ 1", quantile=0.3), delta=1e-9)
    assert result.tables()["coefficients"]["coefficient"]["intercept"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("kind", "options", "complaint"),
    [
        ("l1-fit", {"weights": "1,1,-1,1,1,1,1,1"}, "weight of row 4 is -1"),
        ("l1-fit", {"weights": "region"}, "'region' holds text"),
        ("l1-fit", {"quantile": 0.2}, "--quantile does not apply"),
        ("quantile-fit", {"quantile": 1.5}, "between 0 and 1"),
        ("l1-fit", {"formula": "pay ~ years", "response": "pay"}, "only one"),
        ("l1-fit", {"formula": "pay ~ years", "columns": "region"}, "names the columns itself"),
        ("l1-fit", {"formula": "~ years + pay", "response": "pay"}, "'pay' has another use"),
    ],
)
def test_refusals(pay, kind, options, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        rs.load(pay, kind, **options)


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_the_command_line_saves_a_result_that_verifies(pay, suffix, capsys):
    out = str(pay.with_suffix(f".{suffix}"))
    model = ["--formula", "pay ~ years + region", "--weights", "staff", "--quantile", "0.25"]
    assert main(["solve", "quantile-fit", str(pay), *model, "--json", "--out", out]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == pytest.approx(1.25, rel=1e-4)
    assert main(["verify", out]) == 0


@pytest.mark.parametrize("terms", ["log(x)", "log(x) + z", "x + I(x**2)", "C(z)", "x + x:z"])
def test_a_raw_column_never_passes_for_a_term_in_a_prediction(terms):
    text = "y,x,z\n1,1,1\n4,2,2\n2,3,1\n8,4,2\n5,6,1\n"
    solution = rs.solve(from_text(text, "l1-fit", formula=f"y ~ {terms}")).solution
    raw = pd.DataFrame({"x": [5.0], "z": [2.0]})
    given = raw if "+" in terms else raw[["z" if "z" in terms else "x"]]
    with pytest.raises(rs.InputError, match="does not expand"):
        solution.predict(given)
    expanded = pd.DataFrame(dict.fromkeys(solution.predictors, (1.0,))).assign(other=7)
    assert solution.predict(expanded) == pytest.approx(
        solution.intercept + sum(solution.coefficients)
    )


def test_a_constant_model_predicts_its_constant_for_any_frame():
    solution = rs.solve(from_text("y,x\n1,1\n4,2\n9,3\n", "l1-fit", formula="y ~ 1")).solution
    assert solution.predict(pd.DataFrame({"x": [5, 6]})) == pytest.approx([4, 4])
