"""Load cases, inclined rollers and stress limits, against statics done by hand and by cvxpy."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import relscale as rs
from relscale.io import LoadWarning
from relscale.io.formats.truss_file import read_truss, truss_text
from tests.cases.structures import equilibrium, least_total_compliance, least_volume

FIXTURES = Path(__file__).parents[1] / "fixtures" / "trusses"
NODES, HELD = [[0, 0], [2, 0], [1, 1]], {0: "pinned", 1: "y"}
DOWN, ACROSS = {2: [0, -2]}, {2: [2, 0]}
# The tie, the left rafter and the right one, under each load.
BARS, FORCES = (
    [[0, 1], [0, 2], [1, 2]],
    np.array([[1, -(2**0.5), -(2**0.5)], [1, 2**0.5, -(2**0.5)]]),
)
POSES = pytest.mark.parametrize("pose", [rs.Truss, rs.LightestTruss])


def solved(problem, method="auto", delta=1e-9):
    result = rs.solve(problem, method, delta=delta)
    assert result.success, result.message
    assert rs.verify(problem, result).reasons == ()
    return result


def cantilever(pose, nx=9, ny=7, **keywords):
    """With more than 100 unknowns, the rows stay sparse."""
    grid, last = rs.Truss.grid(nx, ny), nx * ny - 1
    cases = [grid.loads, {last: [1, 0.3]}, {last - ny: [0, 0.01]}]
    return pose(grid.nodes, grid.supports, cases, max_length=2.5, **keywords)


def test_each_bar_is_as_thick_as_its_worst_case_needs():
    result = solved(rs.LightestTruss(NODES, HELD, [DOWN, ACROSS], BARS, tension=0.5, compression=2))
    assert result.solution.forces == pytest.approx(FORCES)
    assert result.solution.areas == pytest.approx([2, 2 * 2**0.5, 2**0.5 / 2])
    assert result.value == pytest.approx(4 + 4 + 1)
    assert result.solution.reactions[1] == pytest.approx(np.array([[-2, -1], [0, 1], [0, 0]]))


@pytest.mark.parametrize("method", ["auto", "multweight"])
def test_the_compliances_of_the_cases_add_up(method):
    solution = solved(rs.Truss(NODES, HELD, [DOWN, ACROSS], BARS, volume=3), method).solution
    assert solution.forces == pytest.approx(FORCES)
    assert solution.compliances == pytest.approx([6, 6])
    assert solution.compliance == pytest.approx(12)
    assert solution.displacements[[0, 1], 2, [1, 0]] == pytest.approx([-6, 6])


@pytest.mark.parametrize(
    ("problem", "reference"),
    [
        (cantilever(rs.Truss), least_total_compliance),
        (cantilever(rs.LightestTruss, tension=3), least_volume),
    ],
)
def test_a_ground_structure_agrees_with_cvxpy_and_keeps_few_bars(problem, reference):
    result = solved(problem, delta=1e-6)
    assert result.value == pytest.approx(reference(problem), rel=1e-6)
    assert np.count_nonzero(result.x) < len(problem.bars) / 2
    resisted = np.einsum("nib,kb->kni", equilibrium(problem), result.solution.forces)
    assert resisted == pytest.approx(problem.loads + result.solution.reactions, abs=1e-10)


def test_one_load_with_equal_limits_is_the_stiffest_truss_again():
    lightest = solved(rs.LightestTruss.grid(9, 9))
    assert lightest.value == pytest.approx(590 / 27)
    assert lightest.solution.forces.ndim == 1
    grid = rs.Truss.grid(5, 5)
    listed = solved(replace(grid, loads=[grid.loads]))
    assert listed.value == pytest.approx(11**2 / 2)
    assert listed.solution.forces.shape == (1, len(grid.bars))


@POSES
def test_turning_a_truss_with_its_roller_changes_nothing(pose):
    turn = np.array([[math.cos(0.5), math.sin(0.5)], [-math.sin(0.5), math.cos(0.5)]])
    level = pose(NODES, HELD, {1: [0.5, -7], 2: [1, -2]})
    turned = pose(level.nodes @ turn, [0], level.loads @ turn, rollers={1: turn[1]})
    before, after = solved(level), solved(turned)
    assert after.value == pytest.approx(before.value)
    assert after.solution.reactions == pytest.approx(before.solution.reactions @ turn)
    assert after.certificate[1] @ turn[1] == pytest.approx(0, abs=1e-14)
    lifted = after.certificate + np.outer([0, 1e-9, 0], turn[1])
    assert "A support moves" in rs.verify(turned, replace(after, certificate=lifted)).reasons[0]


@POSES
def test_a_roller_that_points_at_the_pin_holds_nothing(pose):
    slope = [math.cos(0.3), math.sin(0.3)]
    problem = pose([[0, 0], np.multiply(3, slope), [1, 2]], [0], DOWN, rollers={1: slope})
    result = rs.solve(problem)
    assert result.status == "infeasible"
    assert rs.verify(problem, result)


@POSES
def test_the_case_that_cannot_be_carried_is_named(pose):
    problem = pose([[0, 0], [1, 0]], [0], [{1: [1, 0]}, {1: [0, 1]}])
    result = rs.solve(problem, record=True)
    assert result.status == "infeasible"
    assert "load case 2" in result.message
    assert list(result.tables()) == ["free motion, case 2"]
    assert rs.verify(problem, result)
    assert not rs.verify(replace(problem, loads=problem.loads[[0, 0]]), result)


def test_tables_name_the_cases():
    result = solved(rs.LightestTruss(NODES, HELD, [DOWN, ACROSS], BARS))
    bars = result.tables()["bars in use"].sort_index()
    assert pytest.approx(FORCES) == bars[["force, case 1", "force, case 2"]].to_numpy().T
    assert list(result.tables(raw=True)["certificate, case 2"].columns) == ["x", "y"]


@POSES
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"loads": [DOWN, {}]}, "Load case 2 of 2 is empty"),
        ({"loads": [[], DOWN]}, "Load case 1 of 2 is empty"),
        ({"loads": [DOWN, {0: [1, 1]}, DOWN]}, "Load case 2 of 3 is empty"),
        ({"loads": np.zeros((1, 3, 2))}, "Load case 1 of 1 is empty"),
        ({"loads": []}, "at least one load case"),
        ({"loads": [DOWN, {7: [0, 1]}]}, "Load case 2 names node 7"),
        ({"loads": [DOWN, np.ones((2, 2))]}, "Load case 2 must map nodes to forces"),
        ({"loads": [DOWN] * 101}, "at most 100 load cases"),
        ({"rollers": {2: [0, 0]}}, "roller at node 2 needs a direction"),
        ({"rollers": {1: [1, 1]}}, "Node 1 is in both"),
        ({"rollers": {2: [0, 3]}}, "nothing to carry"),
        ({"supports": {0: [1, 1]}}, "goes in rollers"),
    ],
)
def test_bad_input_names_its_cause(pose, change, cause):
    with pytest.raises(rs.InputError, match=cause):
        pose(**{"nodes": NODES, "supports": HELD, "loads": DOWN, **change})


@pytest.mark.parametrize("limits", [{"tension": 0}, {"compression": -1}, {"tension": 1e13}])
def test_stress_limits_are_checked(limits):
    with pytest.raises(rs.InputError, match=next(iter(limits))):
        rs.LightestTruss(NODES, HELD, DOWN, **limits)


def test_rank_one_methods_say_that_they_need_one_load():
    with pytest.raises(rs.InputError, match="single load"):
        rs.solve(rs.Truss(NODES, HELD, [DOWN, ACROSS]), "incdec")


@POSES
def test_a_file_keeps_cases_and_rollers(pose):
    problem = pose(NODES, [0], [DOWN, ACROSS], rollers={1: [-0.1, 3]})
    again = read_truss(json.loads(truss_text(problem)))
    assert type(again) is pose
    assert np.array_equal(again.loads, problem.loads)
    assert np.array_equal(again.rollers, problem.rollers)


@pytest.mark.parametrize(
    "name", ["lightest.json", "lightest-run.json", "cases-run.json", "scene.json"]
)
def test_saved_files_keep_opening(name):
    problem = rs.load(FIXTURES / name)
    reference = least_total_compliance if isinstance(problem, rs.Truss) else least_volume
    result = rs.open_run(FIXTURES / name).result if "run" in name else solved(problem)
    assert (len(problem.cases), np.count_nonzero(problem.rollers)) == (2, 2)
    assert result.value == pytest.approx(reference(problem), rel=1e-4)
    assert rs.verify(problem, result)


def test_either_kind_takes_the_other_kinds_file_and_says_what_it_leaves_out():
    with pytest.warns(LoadWarning, match="no tension or compression. It takes volume 1"):
        assert isinstance(rs.load(FIXTURES / "lightest.json", "truss"), rs.Truss)


@pytest.mark.parametrize("kind", [rs.Truss, rs.LightestTruss])
def test_the_thin_bar_that_alone_carries_a_light_case_is_listed(kind):
    loads = [{2: [0, -1]}, {2: [1e-7, 0]}]
    result = rs.solve(kind([[0, 1], [1, 0], [0, 0]], [0, 1], loads, [[0, 2], [1, 2]]))
    assert list(result.solution.used) == [0, 1]
    assert list(result.tables()["bars in use"].index) == ["bar 0", "bar 1"]


def test_a_tie_is_listed_however_strong_its_material():
    nodes, supports = [[0, 0], [2, 0], [1, 1]], {0: "pinned", 1: "y"}
    result = rs.solve(rs.LightestTruss(nodes, supports, {2: [0, -1]}, tension=1e10))
    assert len(result.solution.used) == len(result.tables()["bars in use"]) == 3
