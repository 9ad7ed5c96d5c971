"""Models that other programs write come back with the optimum that those programs find."""

import highspy
import numpy as np
import pulp
import pytest
from scipy import sparse
from scipy.io import savemat
from scipy.optimize import linprog

import relscale as rs
from tests.io.files import optimum

pytestmark = [
    pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]
BOUNDS = [(0, None), (None, None), (None, -1), (-2, 3), (1.5, 1.5), (0, 4), (-5, None)]
NAMES = ["gen", "bin", "make[0]", "e1", "st", "free", "a_name_longer_than_eight"]


def program(seed):
    """Every sort of bound and row, around a feasible point. The last rows keep it bounded."""
    rng = np.random.default_rng(seed)
    inside = np.array([1, -1, -2, 0, 1.5, 2, -1])
    A = np.vstack([rng.integers(-9, 10, (4, 7)) / 4, np.eye(7), -np.eye(7)])
    A_eq = rng.integers(-9, 10, (2, 7)) / 4
    return {
        "c": rng.integers(-9, 10, 7) / 2,
        "A_ub": A,
        "b_ub": A @ inside + rng.integers(3, 12, len(A)),
        "A_eq": A_eq,
        "b_eq": A_eq @ inside,
    }


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
@pytest.mark.parametrize("seed", range(3))
def test_pulp(seed, sense, tmp_path):
    data, model = program(seed), pulp.LpProblem("shop", sense)
    x = [pulp.LpVariable(n, *pair, "Integer") for n, pair in zip(NAMES, BOUNDS, strict=True)]
    model += pulp.lpDot(data["c"].tolist(), x)
    for row, side in zip(data["A_ub"], data["b_ub"], strict=True):
        model += pulp.lpDot((-row).tolist(), x) >= -side
    for row, side in zip(data["A_eq"], data["b_eq"], strict=True):
        model += pulp.lpDot(row.tolist(), x) == side
    model.writeLP(tmp_path / "a.lp")
    model.writeMPS(tmp_path / "a.mps")
    model.writeMPS(tmp_path / "renamed.mps", rename=True)
    model.writeMPS(tmp_path / "section.mps", with_objsense=True)
    for variable in x:
        variable.cat = "Continuous"
    assert model.solve(pulp.HiGHS(msg=False)) == pulp.LpStatusOptimal
    for path in tmp_path.iterdir():
        assert optimum(rs.load(path)) == pytest.approx(model.objective.value(), rel=1e-6), path


@pytest.mark.parametrize("sense", [highspy.ObjSense.kMaximize, highspy.ObjSense.kMinimize])
@pytest.mark.parametrize("seed", range(3))
def test_highs(seed, sense, tmp_path):
    data, highs = program(seed), highspy.Highs()
    highs.silent()
    for cost, (low, high) in zip(data["c"], BOUNDS, strict=True):
        highs.addCol(cost, -np.inf if low is None else low, high or np.inf, 0, [], [])
    rows = [(a, b - 13, b) for a, b in zip(data["A_ub"], data["b_ub"], strict=True)]
    rows += [(a, b, b) for a, b in zip(data["A_eq"], data["b_eq"], strict=True)]
    for row, low, high in [*rows, (np.zeros(7), -np.inf, 1), (np.ones(7), -np.inf, np.inf)]:
        used = np.flatnonzero(row)
        highs.addRow(low, high, len(used), used, row[used])
    highs.changeObjectiveSense(sense)
    highs.changeObjectiveOffset(100.5)
    highs.run()
    for path in tmp_path / "a.lp", tmp_path / "a.mps":
        highs.writeModel(str(path))
        assert optimum(rs.load(path)) == pytest.approx(highs.getObjectiveValue(), rel=1e-6), path


@pytest.mark.parametrize("bounds", [BOUNDS, (-3, None), (None, None)])
def test_scipy(bounds, tmp_path):
    data = program(0) | {"bounds": np.array(bounds, float)}
    np.savez_compressed(tmp_path / "a.npz", **data)
    savemat(tmp_path / "a.mat", data | {"A_ub": sparse.csc_array(data["A_ub"])})
    for path in tmp_path.iterdir():
        assert optimum(rs.load(path)) == pytest.approx(linprog(**data).fun, rel=1e-6), path


@pytest.mark.parametrize("direction", ["max", "min"])
def test_cobrapy(direction, tmp_path):
    cobra = pytest.importorskip("cobra", reason="COBRApy needs pandas 2: `make test-lowest`.")
    model = cobra.Model("toy")
    a, b, c = (cobra.Metabolite(name, compartment="c") for name in ("a[c]", "b-c", "2c"))
    for name, bounds, amounts in [
        ("EX_a(e)", (-10, 1000), {a: -1}),
        ("split", (0, 6), {a: -1, b: 2}),
        ("join", (-np.inf, np.inf), {a: -1, b: -0.5, c: 1}),
        ("upkeep", (1.25, 1000), {b: -1}),
        ("growth", (0.5, 1000), {b: -1.5, c: -0.3}),
    ]:
        model.add_reactions([reaction := cobra.Reaction(name, "", "", *bounds)])
        reaction.add_metabolites(amounts)
        reaction.gene_reaction_rule = "g1 or g2"
    model.objective = {model.reactions.growth: 2, model.reactions.split: -0.1}
    model.objective_direction = direction
    cobra.io.save_json_model(model, tmp_path / "a.json")
    cobra.io.save_matlab_model(model, tmp_path / "a.mat")
    cobra.io.write_sbml_model(model, str(tmp_path / "a.xml"))
    cobra.io.write_sbml_model(model, str(tmp_path / "a.xml.gz"))
    (tmp_path / "a.lp").write_text(model.solver.to_lp())
    for path in tmp_path.iterdir():
        # COBRApy leaves the direction out of these two.
        is_lost = direction == "min" and path.suffix in (".json", ".mat")
        problem = rs.load(path, minimize=is_lost or None)
        assert optimum(problem) == pytest.approx(model.slim_optimize(), rel=1e-6), path
