"""The numbers in the leading tables, against closed forms and against changing the data."""

import json
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import relscale as rs
from relscale.catalog import report_of
from tests.kinds.named import from_text

LP = "name,x,y,z,sense,b\n{},{},{},{},,\ncap,1,1,1,<=,10\nneed,0,1,0,>=,2\nmix,1,0,-1,=,1\n"
LP += "loose,1,1,0,>=,-4\n"


@pytest.mark.parametrize(("goal", "sign"), [("max", 1), ("min", -1)])
def test_a_price_is_the_slope_of_the_value_in_the_files_own_limit(goal, sign):
    cost = sign * np.array([3, 1, 2])

    def optimum(cap, need, mix):
        found = linprog(-sign * cost, [[1, 1, 1], [0, -1, 0]], [cap, -need], [[1, 0, -1]], [mix])
        return cost @ found.x

    tables = rs.solve(from_text(LP.format(goal, *cost))).tables()
    binding, limits = tables["binding constraints"], np.array([10, 2, 1])
    assert list(binding.index) == ["cap", "need", "mix"]
    assert list(binding["sense"]) == ["≤", "≥", "="]
    assert list(binding["limit"]) == list(limits) == pytest.approx(list(binding["activity"]))
    slopes = [(optimum(*(limits + step / 8)) - optimum(*limits)) * 8 for step in np.eye(3)]
    assert list(binding["price"]) == pytest.approx(slopes)
    assert dict(tables["non-zero variables"]["value"]) == pytest.approx(
        {"x": 4.5, "y": 2, "z": 3.5}
    )


def test_a_covering_written_with_negated_rows_keeps_their_signs():
    text = "name,x,y,sense,b\nmin,2,9,,\nplain,1,1,>=,1\nturned,-1,-2,<=,-4\n"
    tables = rs.solve(from_text(text, "covering"), delta=1e-8).tables()
    assert list(tables["non-zero variables"].index) == ["x"]
    (name, row), *others = tables["binding constraints"].iterrows()
    assert (name, row["sense"], row["limit"], others) == ("turned", "≤", -4, [])
    assert row["price"] == pytest.approx(-2)


def test_conflicting_constraints_add_up_to_a_contradiction_as_they_were_written():
    text = "name,x,y,sense,b\nmax,1,-1,,\nfew,1,1,<=,1\nmany,2,2,>=,6\nidle,1,0,<=,50\n"
    multiples = rs.solve(from_text(text)).tables()["conflicting constraints"]["multiple"]
    assert list(multiples.index) == ["few", "many"]
    assert multiples @ [1, 2] >= -1e-12
    assert multiples @ [1, 6] < 0


def test_a_chance_price_is_the_slope_of_the_cost_in_that_demand():
    def solved(mean):
        demand = rs.NormalDemand(mean, [2, 3])
        return rs.solve(rs.ChanceConstrained([2, 5], [[1, 0.2], [0.1, 1]], demand, 0.9), delta=1e-7)

    base, mean = solved([10, 20]), np.array([10, 20])
    slopes = [(solved(mean + step / 4).value - base.value) * 4 for step in np.eye(2)]
    assert list(base.tables()["binding constraints"]["price"]) == pytest.approx(slopes, rel=1e-2)


def test_a_fit_leads_with_its_coefficients_and_rows():
    x, y = np.arange(7.0), 1 + 2 * np.arange(7.0) + [0, 0.3, -0.2, 9, -0.4, -0.1, 0]
    lines = {pair: np.polyfit(x[[*pair]], y[[*pair]], 1) for pair in combinations(range(7), 2)}
    pair, (slope, intercept) = min(
        lines.items(), key=lambda at: abs(y - np.polyval(at[1], x)).sum()
    )
    tables = rs.solve(rs.L1Fit(x, y), delta=1e-8).tables()
    coefficients = dict(tables["coefficients"]["coefficient"])
    assert coefficients == pytest.approx({"intercept": intercept, "x1": slope})
    assert list(tables["deciding rows"].index) == [f"row {i + 1}" for i in pair]
    fitted = intercept + 3 * slope
    worst = {"y": 16, "fitted": fitted, "residual": 16 - fitted}
    assert tables["worst rows"].iloc[0].to_dict() == pytest.approx(worst)
    x = np.linspace(-1, 1, 9)
    deciding = rs.solve(rs.ChebyshevFit(x, x**2)).tables()["deciding rows"]["residual"]
    assert dict(deciding) == pytest.approx({"row 1": 0.5, "row 5": -0.5, "row 9": 0.5}, rel=1e-3)


@pytest.mark.parametrize("method", ["auto", "away"])
def test_only_the_corners_touch_the_ellipse_around_a_rectangle(method):
    points = np.array([[0, 0], [2, 1], [-2, 1], [1, 0.5], [2, -1], [-2, -1]]) + 5
    tables = rs.solve(rs.EnclosingEllipsoid(points), method, delta=1e-3).tables()
    assert sorted(tables["touching rows"].index) == ["row 2", "row 3", "row 5", "row 6"]
    assert list(tables["centre"]["centre"]) == pytest.approx([5, 5], rel=1e-2)
    assert list(tables["axes"]["semi-axis"]) == pytest.approx([8**0.5, 2**0.5], rel=1e-2)


def test_a_far_side_does_not_touch_the_inscribed_ellipse():
    sides = rs.InscribedEllipsoid([[1, 0], [-1, 0], [1, 1], [0, 9], [0, -1]], [2, 2, 9, 9, 1])
    touching = rs.solve(sides).tables()["touching rows"]["weight"]
    assert dict(touching) == pytest.approx({f"row {i}": 0.25 for i in (1, 2, 4, 5)}, rel=1e-2)


def test_a_truss_lists_only_the_bars_that_carry_the_load():
    truss = rs.Truss([[0, 0], [2, 0], [1, 1], [5, 5]], [0, 1], {2: [0, -1]})
    bars = rs.solve(truss).tables()["bars in use"]
    assert sorted(zip(bars["from node"], bars["to node"], strict=True)) == [(0, 2), (1, 2)]
    assert list(bars["force"]) == pytest.approx([-(0.5**0.5)] * 2, rel=1e-3)
    assert list(bars["area"]) == pytest.approx([8**-0.5] * 2, rel=1e-3)


def test_an_unbounded_packing_names_its_free_item():
    result = rs.solve(from_text("name,a,free,b\nr,1,0,1\ns,2,0,1\n", "packing"))
    assert list(result.tables()["endless direction"].index) == ["free"]
    assert list(result.tables(raw=True)["certificate"].index) == ["a", "free"]


def test_a_rough_answer_shows_its_interval_and_hides_no_name_in_markup():
    game = from_text(",<b>,two\nup,1,-0.9\ndown,-0.9,1.5\n", "game")
    result = rs.solve(game, max_iter=0)
    low, high = map(float, report_of(result).value.split(" to "))
    assert low <= result.lower < result.upper <= high
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_an_opened_result_that_does_not_fit_its_kind_is_shown_raw(tmp_path):
    problem = rs.L1Fit([0, 1, 2], [0, 2, 3])
    rs.save_run(path := tmp_path / "run.json", problem, rs.solve(problem))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"solution": [1.0]}))
    assert "x" in rs.open_run(path).result.tables()
