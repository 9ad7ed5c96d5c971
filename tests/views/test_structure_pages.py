"""What the truss and design pages compute, without a browser."""

import io
from dataclasses import replace
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale.views.pages.design.state import state_of
from relscale.views.picture import scene_picture
from relscale.views.runs import solve_scene
from relscale.views.scenes import default_scene, examples, page_named
from tests.cases.structures import loaded_in_turn

TRUSS, DESIGN = page_named("truss"), page_named("design")


def files(page, scene):
    run = solve_scene(page, scene).runs[0]
    return run, {item.file_name: item.content() for item in page.downloads(scene, run)}


@pytest.mark.parametrize(("name", "size"), [("three", 3), ("five", 5), ("nine", 9)])
def test_the_thesis_scenes_are_the_thesis_trusses(name, size):
    drawn, grid = TRUSS.problem(examples("truss")[name].scene), rs.Truss.grid(size, size)
    for part in "nodes", "supports", "loads", "bars":
        assert np.array_equal(getattr(drawn, part), getattr(grid, part))


@pytest.mark.parametrize("name", ["bracket", "boom"])
def test_the_exported_bars_carry_the_load(name):
    run, exported = files(TRUSS, examples("truss")[name].scene)
    truss, bars = run.problem, pd.read_csv(io.StringIO(exported["bars.csv"]))
    spans = bars.filter(regex="^[xyz]2").to_numpy() - bars.filter(regex="^[xyz]1").to_numpy()
    pulls, net = spans * (bars.force / bars.length).to_numpy()[:, None], truss.loads.copy()
    np.add.at(net, bars.node1, pulls)
    np.add.at(net, bars.node2, -pulls)
    assert net[~truss.supports] == pytest.approx(0, abs=1e-5)
    strokes = [mark.get("stroke") for mark in ElementTree.fromstring(exported["truss.svg"])]
    assert strokes.count("#0072b2") == (bars.force > 0).sum()
    assert strokes.count("#d55e00") == (bars.force < 0).sum()


def test_a_load_between_the_nodes_gets_its_own_and_one_outside_takes_the_nearest():
    scene = default_scene("truss").with_layers(loads=[[3.5, 2.5, 0, -1], [6.2, 9, 1, 0]])
    truss = TRUSS.problem(scene)
    assert truss.nodes[truss.loads.any(axis=1)].tolist() == [[3.5, 2.5], [6, 5]]


def test_a_crossed_outline_and_overlapping_holes_are_drawn():
    holes = [[2, 2.5, 1], [2.5, 2.5, 1], [12, 5, 3]]
    scene = default_scene("truss").with_layers(
        outline=[[0, 0], [12, 5], [12, 0], [0, 5]], holes=holes
    )
    outcome = solve_scene(TRUSS, scene)
    assert outcome.runs[0].result.status == "infeasible"
    assert "no bar resists" in scene_picture(TRUSS, scene, outcome)["timeline"]["captions"][0]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("model", ["polynomial", "linear", "interaction", "quadratic", "vectors"])
def test_the_variance_function_ends_at_its_bound_for_every_choice(dim, model):
    for criterion, candidates in product("DAIc", ["grid", "drawn"]):
        choices = {"model": model, "criterion": criterion, "candidates": candidates}
        scene = default_scene("design", dim).with_settings(**choices, method="auto", delta=1e-4)
        outcome = solve_scene(DESIGN, scene)
        scene_picture(DESIGN, scene, outcome)
        if (dim, model) == (3, "polynomial"):
            assert "Switch to 2-D" in outcome.notice
            continue
        run = outcome.runs[0]
        state = state_of(run.problem, run.trace[-1])
        assert state.variance(run.problem.F).max() == pytest.approx(state.bound, rel=1e-3)


def test_the_run_sheet_lists_each_run():
    scene = examples("design")["surface"].scene
    sheet = pd.read_csv(io.StringIO(files(DESIGN, scene)[1]["runs.csv"]))
    assert list(sheet.run) == list(range(1, 14))
    assert set(zip(sheet.x, sheet.y, strict=True)) == set(product([-1, 0, 1], repeat=2))
    run, exported = files(DESIGN, few := scene.with_settings(runs=5))
    assert not exported
    assert "at least 6 runs" in DESIGN.answer(few, run)["Runs"]


def test_the_page_s_sheet_predicts_from_the_centre_and_can_forbid_repeats():
    scene = examples("design")["prediction"].scene
    for repeats in True, False:
        text = files(DESIGN, scene.with_settings(repeats=repeats))[1]["runs.csv"]
        counts = pd.read_csv(io.StringIO(text)).value_counts(["x", "y"])
        assert counts.sum() == 11
        assert counts[0, 0] > counts.drop((0, 0)).max() if repeats else counts.max() == 1


@pytest.mark.parametrize(
    ("page", "problem"),
    [
        (TRUSS, rs.Truss.grid(4, 3)),
        (TRUSS, rs.Truss.grid(3, 2, 2)),
        (TRUSS, loaded_in_turn(rs.Truss, 2)),
        (TRUSS, loaded_in_turn(rs.LightestTruss, 3)),
        (DESIGN, rs.OptimalDesign([[1, 0], [1, 2], [0, 1]], "c", [2, 1])),
    ],
)
def test_a_script_s_problem_is_drawn_on_its_page(page, problem):
    run = solve_scene(
        replace(page, problem=lambda scene: problem), page.checked(page.scene_of(problem))
    ).runs[0]
    assert len(page.draw(page.checked(page.scene_of(problem)), run).frames) == len(run.trace)


@pytest.mark.parametrize(("shown", "titles"), [("all", 0), ("each", 2), ("2", 1), ("4", 0)])
def test_load_cases_get_the_views_asked_for(shown, titles):
    scene = examples("truss")["mast"].scene.with_settings(grid=4, forces=shown)
    drawing = TRUSS.draw(scene, solve_scene(TRUSS, scene).runs[0])
    assert [view.title for view in drawing.views if view.title] == ["Case 1", "Case 2"][
        2 - titles :
    ]


def test_exports_hold_every_case():
    run, exported = files(TRUSS, examples("truss")["lightest"].scene.with_settings(grid=5))
    bars, solution = pd.read_csv(io.StringIO(exported["bars.csv"])), run.result.solution
    assert bars[["force1", "force2"]].T.to_numpy() == pytest.approx(
        solution.forces[:, solution.used]
    )
    assert ElementTree.fromstring(exported["truss.svg"])[0].text.startswith("Volume")


@pytest.mark.parametrize(
    ("layers", "cause"),
    [
        ({"loads": []}, "Load case 1 of 2 is empty"),
        ({"inclined_rollers": [[0, 0, 1, 1]]}, "shares its node"),
        ({"inclined_rollers": [[2, 0, 0, 0]]}, "Drag the tip"),
    ],
)
def test_a_drawing_that_is_no_truss_says_why(layers, cause):
    assert cause in solve_scene(TRUSS, examples("truss")["mast"].scene.with_layers(**layers)).notice
