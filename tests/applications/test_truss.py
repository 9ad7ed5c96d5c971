import json
import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

import relscale as rs
from relscale.io.formats.truss_file import read_truss, truss_text
from tests.cases.structures import equilibrium, least_compliance

TRIANGLE = {"nodes": [[0, 0], [2, 0], [1, 1]], "supports": {0: "xy", 1: "y"}, "loads": {2: [0, -1]}}
NOTCHED = [[0, 0], [6, 0], [6, 6], [4, 6], [3, 3], [2, 6], [0, 6]]
HOLE = [[1, 1], [3, 1], [3, 2], [1, 2]]


@pytest.mark.parametrize(
    ("size", "n", "m", "psi"),
    [(3, 12, 28, 6), (5, 40, 200, 11), (9, 144, 2040, 590 / 27), (25, 1200, 119_040, 64.9897373)],
)
def test_the_thesis_trusses(size, n, m, psi):
    truss = rs.Truss.grid(size, size)
    result = rs.solve(truss, delta=1e-7)
    assert truss.strains.shape == (m, n)
    assert math.sqrt(2 * result.value) == pytest.approx(psi, rel=1e-7)
    assert result.success
    # Member adding takes more steps than Newton on all the bars, but far cheaper ones.
    assert result.nit < (70 if size == 25 else 35)
    assert rs.verify(truss, result)


@pytest.mark.parametrize(
    ("size", "accuracy", "thesis_steps"),
    [(3, 1e-1, 413), (3, 1e-4, 435), (5, 1e-1, 676), (5, 1e-4, 7850), (9, 1e-1, 4450)],
)
def test_incdec_takes_fewer_steps_than_in_the_thesis(size, accuracy, thesis_steps):
    delta = (1 + accuracy) ** 2 - 1
    assert rs.solve(rs.Truss.grid(size, size), "incdec", delta, thesis_steps).success


def test_a_triangle_by_hand():
    solution = rs.solve(rs.Truss(**TRIANGLE, volume=0.5, modulus=8)).solution
    assert solution.forces == pytest.approx([0.5, -math.sqrt(0.5), -math.sqrt(0.5)])
    assert solution.volumes == pytest.approx([1 / 6] * 3)
    assert solution.reactions == pytest.approx(np.array([[0, 0.5], [0, 0.5], [0, 0]]))
    assert solution.compliance == pytest.approx(9 / 8)
    assert solution.displacements[2, 1] == pytest.approx(-9 / 4)
    assert list(solution.used) == [0, 1, 2]


@pytest.mark.parametrize("counts", [(5, 3), (3, 2, 3)])
@pytest.mark.parametrize("method", ["auto", "multweight", "inc", "incdec"])
@pytest.mark.parametrize("steps", [0, 4, 300])
def test_every_solution_is_the_elastic_response_of_its_own_bars(counts, method, steps):
    truss = rs.Truss.grid(*counts, volume=3e-2, modulus=2e11)
    result = rs.solve(truss, method, max_iter=steps)
    solution, matrix = result.solution, equilibrium(truss)
    assert matrix @ solution.forces == pytest.approx(truss.loads + solution.reactions, abs=1e-7)
    strains = np.tensordot(solution.displacements, matrix) / truss.lengths
    assert solution.forces == pytest.approx(2e11 * solution.areas * strains, abs=1e-7)
    assert np.vdot(truss.loads, solution.displacements) / result.value == pytest.approx(2)
    assert result.x.sum() == pytest.approx(3e-2)


@pytest.mark.parametrize("name", ["volumes", "areas", "forces", "displacements", "reactions"])
def test_verify_checks_every_field(name):
    truss = rs.Truss.grid(4, 3)
    result = rs.solve(truss)
    forged = replace(result.solution, **{name: getattr(result.solution, name) * 1.01})
    assert not rs.verify(truss, replace(result, solution=forged))


@pytest.mark.parametrize(
    "truss",
    [
        rs.Truss.grid(4, 1),
        rs.Truss(**{**TRIANGLE, "supports": [0]}),
        rs.Truss(**TRIANGLE, bars=[[0, 1]]),
        rs.Truss([[0, 0.3], [1, 0.1 + 0.2]], [0], {1: [0, 1]}),
        replace(rs.Truss.grid(13, 13), supports=[]),
    ],
)
def test_a_load_that_cannot_be_carried_comes_with_its_mechanism(truss):
    result = rs.solve(truss)
    assert result.status == "infeasible"
    assert "No arrangement of these bars can carry the load" in result.message
    assert np.tensordot(result.certificate, equilibrium(truss)) == pytest.approx(0, abs=1e-9)
    assert np.vdot(truss.loads, result.certificate) == pytest.approx(1)
    assert rs.verify(truss, result)
    assert not rs.verify(rs.Truss.grid(4, 2), result)


def test_a_truss_that_can_slide_still_carries_a_load_that_does_not_push_it():
    sliding = replace(rs.Truss.grid(11, 11), supports={0: "y", 110: "y"}, loads={60: [0, -1]})
    pinned = replace(sliding, supports={0: "xy", 110: "y"})
    result = rs.solve(sliding)
    assert result.success
    assert result.value == pytest.approx(rs.solve(pinned).value, rel=1e-4)


@pytest.mark.parametrize("counts", [(6, 5), (3, 4, 3)])
def test_no_bars_overlap_however_the_grid_is_placed(counts):
    grid = rs.Truss.grid(*counts)
    whole = grid.nodes.astype(int)
    pairs = combinations(range(len(whole)), 2)
    expected = [[i, j] for i, j in pairs if math.gcd(*(whole[i] - whole[j])) == 1]
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(len(counts),) * 2))[0]
    moved = replace(grid, nodes=grid.nodes @ turn * 0.1 + 1e5, bars=None)
    assert grid.bars.tolist() == moved.bars.tolist() == expected


def test_bars_stay_inside_the_outline_and_out_of_holes():
    full, cut = rs.Truss.grid(7, 7), rs.Truss.grid(7, 7, outline=NOTCHED, holes=[HOLE])
    region = shapely.Polygon(NOTCHED, [HOLE]).buffer(1e-9)
    inside = region.covers(shapely.linestrings(full.nodes[full.bars]))
    assert cut.bars.tolist() == full.bars[inside].tolist()
    assert rs.solve(cut).value == pytest.approx(least_compliance(cut), rel=1e-4)


def test_in_space_the_outline_is_a_prism_and_lengths_can_be_limited():
    truss = rs.Truss.grid(3, 3, 2, outline=[[0, 0], [2, 0], [2, 1], [0, 1]], max_length=2**0.5)
    assert truss.nodes[truss.bars, 1].max() == 1
    assert len(truss.bars) == 20 + 22


@pytest.mark.parametrize(
    "supports",
    [[0, 1], {0, 1}, [True, True, False], {0: "pinned", 1: "yx"}, [[1, 1]] * 2 + [[0, 0]]],
)
def test_the_ways_to_give_supports(supports):
    truss = rs.Truss(**{**TRIANGLE, "supports": supports})
    assert truss.supports.tolist() == [[True, True], [True, True], [False, False]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"nodes": [[0], [1], [2]]}, "2 or 3 coordinates"),
        ({"nodes": [[0, 0], [1, 1], [1, 1]]}, "Nodes 1 and 2 are at the same place"),
        ({"supports": [3]}, "names node 3"),
        ({"supports": [0.5]}, "names node 0.5"),
        ({"supports": {0: "z"}}, "support at node 0"),
        ({"supports": None}, "node numbers"),
        ({"supports": [[0, 1]]}, "list the pinned nodes"),
        ({"loads": {0: [1, 1]}}, "nothing to carry"),
        ({"loads": {2: [1, 1, 1]}}, "load at node 2 has length 3"),
        ({"loads": [[0, 1]]}, "nodes' shape"),
        ({"bars": [[0, 0]]}, "no length"),
        ({"bars": [[0, -1]]}, "names node -1"),
        ({"bars": []}, "two node numbers"),
        ({"bars": [[0, 1]], "outline": HOLE}, "Bar 0 leaves the outline"),
        ({"holes": [HOLE]}, "need an outline"),
        ({"outline": HOLE[:2]}, "three or more"),
        ({"max_length": 0.5}, "No bar fits"),
        ({"volume": 0}, "volume"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.Truss(**{**TRIANGLE, **change})


def test_an_absurd_grid_is_refused_at_once():
    with pytest.raises(rs.InputError, match="at most 5,000 nodes"):
        rs.Truss.grid(10**6, 10**6)


def test_a_saved_truss_opens_unchanged(tmp_path):
    truss = rs.Truss.grid(7, 7, outline=NOTCHED, holes=[HOLE], volume=2, modulus=3)
    truss = replace(truss, supports={0: "xy", 6: "x"})
    (path := tmp_path / "frame.json").write_text(truss_text(truss))
    opened = rs.load(path, kind="truss")
    for name in "nodes", "supports", "loads", "bars", "volume", "modulus", "outline", "holes":
        assert np.array_equal(getattr(opened, name), getattr(truss, name))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, '"format": 1'),
        ({"lods": {}}, "no key 'lods'"),
        ({"loads": {"top": [0, 1]}}, "names node top"),
        ({"holes": 3}, "list of polygons"),
        ({"bars": [[0, 1], [2]]}, "different lengths"),
    ],
)
def test_a_damaged_file_names_its_fault(change, cause):
    document = json.loads(json.dumps({"format": 1, **TRIANGLE}))
    assert rs.solve(read_truss(document)).value == pytest.approx(4.5)
    with pytest.raises(rs.InputError, match=cause):
        read_truss({**document, **change})


@pytest.mark.parametrize("origin", [(0, 0), (5.1, 7.2), (100.3, 7.2)])
def test_a_slanting_chain_in_decimals_carries_a_load_along_it_and_no_other(origin):
    nodes = np.arange(4)[:, None] * [0.1, 0.3] + origin
    along = rs.Truss(nodes, [0], {3: [1, 3]})
    result = rs.solve(along)
    assert result.value == pytest.approx(4.5)
    assert rs.verify(along, result)
    assert rs.solve(rs.Truss(nodes, [0], {3: [1, 3 + 1e-9]})).status == "infeasible"


def test_far_off_nodes_excuse_no_load_across_a_bar():
    nodes = np.array([[0, 0], [0.1, 0.3]]) + 1e12
    assert rs.solve(rs.Truss(nodes, [0], {1: [1, 3]})).status == "infeasible"


def test_reactions_of_balanced_loads_are_judged_beside_the_loads():
    truss = rs.Truss([[0, 0], [1, 3], [2, 6]], [0], {1: [-1, -3], 2: [1, 3]})
    result = rs.solve(truss)
    for error, is_true in (1e-14, True), (1e-6, False):
        solution = replace(result.solution, reactions=result.solution.reactions + error)
        assert bool(rs.verify(truss, replace(result, solution=solution))) == is_true
