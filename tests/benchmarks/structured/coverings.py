"""Relaxations of OR-Library's large set coverings, beside column generation."""

import warnings
from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.benchmarks.comparing import INSTANCES, against, timed
from tests.benchmarks.competitors import INF, covering_highs, highs_model, optimum

# Rows, columns and density; then the peer's best number of first columns, of those we tried.
RECIPES = {
    "scpnre1": (500, 5000, 0.1, 175),
    "scpnrg1": (1000, 10_000, 0.02, 200),
    "scpnrh1": (1000, 10_000, 0.05, 200),
}
PRIMAL_SIMPLEX = 4


def generated(m, n, density, seed=0):
    """Costs from 1 to 100. Every column covers a row, and every row is covered twice."""
    rng = np.random.default_rng(seed)
    covers = rng.random((m, n)) < density
    covers[rng.integers(m, size=n), np.arange(n)] = True
    covers[np.arange(m)[:, None], rng.choice(n, (m, 2), replace=False)] = True
    return sparse.csr_array(covers, dtype=float), np.ones(m), np.sort(rng.integers(1, 101, n)) * 1.0


def instance(name):
    m, n, density, _ = RECIPES[name]
    if not (file := INSTANCES / "packcover" / f"{name}.txt").exists():
        return f"generated like {name}", generated(m, n, density)
    with warnings.catch_warnings(action="ignore"):
        problem = rs.load(file, kind="covering")
    return name, (problem.A, problem.b, problem.c)


def column_generation(matrix, demand, cost, delta, first):
    """Dual simplex on the columns that cover most for their cost, then warm primal simplex.

    It stops when the prices, scaled to be feasible, are within delta.
    """
    merits, is_in = demand @ matrix / cost, np.zeros(len(cost), dtype=bool)
    is_in[np.argpartition(-merits, first)[:first]] = True
    for bare in np.flatnonzero(matrix @ is_in == 0):
        covers = matrix.indices[matrix.indptr[bare] : matrix.indptr[bare + 1]]
        is_in[covers[merits[covers].argmax()]] = True
    new = np.flatnonzero(is_in)
    solver = highs_model(cost[new], matrix[:, new], (demand, INF), (0, INF), solver="simplex")
    while True:
        value = optimum(solver)
        loads = np.array(solver.getSolution().row_dual) @ matrix / cost
        new = np.flatnonzero((loads > 1) & ~is_in)
        if loads.max() <= 1 + delta or not new.size:
            return value
        new = new[np.argsort(-loads[new])[: len(demand) // 5]]
        is_in[new], block = True, matrix[:, new].tocsc()
        ends = np.zeros(new.size), np.full(new.size, INF)
        entries = block.nnz, block.indptr[:-1], block.indices, block.data
        solver.addCols(new.size, cost[new], *ends, *entries)
        solver.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)


def coverings():
    for name, (*_, first) in RECIPES.items():
        label, data = instance(name)
        for delta in 1e-3, 1e-6:
            peers = [timed("HiGHS, column generation", column_generation, *data, delta, first)]
            if (label, delta) == ("scpnre1", 1e-3):
                peers.append(timed("HiGHS dual simplex", covering_highs, *data, solver="simplex"))
            against(f"Covering, {label}", partial(rs.Covering, *data), delta, *peers)


ROWS = (coverings,)
