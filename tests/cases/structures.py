"""Trusses and optimal designs."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.cases import Case
from tests.references import dense, least_l1


def equilibrium(truss):
    """The forces that unit tensions resist, built bar by bar: nodes by axes by bars."""
    matrix = np.zeros((*truss.nodes.shape, len(truss.bars)))
    for bar, (start, end) in enumerate(truss.bars):
        span = truss.nodes[end] - truss.nodes[start]
        matrix[end, :, bar] = span / np.linalg.norm(span)
        matrix[start, :, bar] = -matrix[end, :, bar]
    return matrix


def least_compliance(truss):
    free = ~truss.supports
    psi = least_l1(equilibrium(truss)[free] / truss.lengths, truss.loads[free])
    return psi**2 / (2 * truss.volume * truss.modulus)


def truss_variants(truss):
    steel = replace(truss, nodes=truss.nodes * 1e-3 + 5, loads=truss.loads * 1e6, modulus=2e11)
    mirrored = rs.Truss(
        *(table[::-1, ::-1] for table in (truss.nodes, truss.supports, truss.loads))
    )
    return [(steel, lambda value: value * 1e6 / 2e11), (mirrored, lambda value: value)]


def scattered_truss(dim):
    rng = np.random.default_rng(dim)
    supports = {0: "pinned", 1: "y"} if dim == 2 else {0: "pinned", 1: "yz", 2: "z"}
    return rs.Truss(rng.random((6, dim)), supports, {5: rng.normal(size=dim)})


def balances(truss, forces):
    """As cvxpy constraints, with a row of forces for each case. Rollers push as they like."""
    import cvxpy as cp

    matrix, free = equilibrium(truss), ~truss.supports
    pushes = np.zeros((*truss.nodes.shape, len(truss.nodes)))
    for node, normal in enumerate(() if truss.rollers is None else truss.rollers):
        pushes[node, :, node] = normal
    return [
        matrix[free] @ forces[k] + pushes[free] @ cp.Variable(len(truss.nodes)) == loads[free]
        for k, loads in enumerate(truss.cases)
    ]


def least_total_compliance(truss):
    import cvxpy as cp

    forces = cp.Variable((len(truss.cases), len(truss.bars)))
    total = cp.Minimize(cp.norm(forces, axis=0) @ truss.lengths)
    psi = cp.Problem(total, balances(truss, forces)).solve(solver=cp.CLARABEL)
    return psi**2 / (2 * truss.volume * truss.modulus)


def least_volume(truss):
    import cvxpy as cp

    forces, areas = cp.Variable((len(truss.cases), len(truss.bars))), cp.Variable(len(truss.bars))
    rules = balances(truss, forces)
    for k in range(len(truss.cases)):
        rules += [forces[k] <= truss.tension * areas, -forces[k] <= truss.compression * areas]
    return cp.Problem(cp.Minimize(truss.lengths @ areas), rules).solve(solver=cp.SCIPY)


def loaded_in_turn(pose, dim, **keywords):
    rng = np.random.default_rng(dim)
    loads = [{5: rng.normal(size=dim)}, {4: rng.normal(size=dim), 2: rng.normal(size=dim)}]
    rollers = {2: rng.normal(size=dim)}
    return pose(rng.random((6, dim)), range(dim - 1), loads, rollers=rollers, **keywords)


def case_variants(truss):
    power = 2 if isinstance(truss, rs.Truss) else 1
    scaled = replace(truss, nodes=truss.nodes * 1e-3 + 5, loads=truss.loads * 1e9)
    tables = {name: getattr(truss, name)[::-1, ::-1] for name in ("nodes", "supports", "rollers")}
    mirrored = replace(truss, **tables, loads=truss.loads[::-1, ::-1, ::-1], bars=None)
    return [(scaled, lambda value: value * 1e6**power), (mirrored, lambda value: value)]


def best_design(problem):
    import cvxpy as cp

    rows = dense(problem.F)
    if problem.criterion == "c":
        return least_l1(rows.T, problem.c) ** 2
    weights = cp.Variable(len(rows), nonneg=True)
    information = rows.T @ cp.diag(weights) @ rows
    if problem.criterion == "D":
        objective = cp.Maximize(cp.log_det(information))
    else:
        mean = rows.T @ rows / len(rows) if problem.criterion == "I" else np.eye(rows.shape[1])
        objective = cp.Minimize(cp.matrix_frac(np.linalg.cholesky(mean), information))
    return cp.Problem(objective, [cp.sum(weights) == 1]).solve(solver=cp.CLARABEL)


def design(criterion, storage=np.asarray):
    rows = np.random.default_rng(11).normal(size=(25, 3)) * [1, 3, 0.5]
    return rs.OptimalDesign(storage(rows), criterion, [1, 2, -1] if criterion == "c" else None)


def design_variants(problem):
    """Only a change of all units together leaves an A-optimal design the same."""
    rows, c = dense(problem.F), problem.c
    scale = np.full(3, 1e7) if problem.criterion == "A" else np.array([1e-6, 10, 1e9])
    convert = {
        "D": lambda value: value + 2 * np.log(scale).sum(),
        "A": lambda value: value / 1e14,
        "I": lambda value: value,
        "c": lambda value: value,
    }
    rescaled = replace(problem, F=rows * scale, c=None if c is None else c * scale)
    reordered = replace(problem, F=rows[::-1, ::-1], c=None if c is None else c[::-1])
    return [(rescaled, convert[problem.criterion]), (reordered, lambda value: value)]


CASES = [
    *(
        Case(f"truss-{dim}d", partial(scattered_truss, dim), least_compliance, truss_variants, 5e-2)
        for dim in (2, 3)
    ),
    Case(
        "truss-cases",
        partial(loaded_in_turn, rs.Truss, 2, volume=3),
        least_total_compliance,
        case_variants,
    ),
    *(
        Case(
            f"lightest-truss-{dim}d",
            partial(loaded_in_turn, rs.LightestTruss, dim, tension=5, compression=2),
            least_volume,
            case_variants,
            1e-8,
        )
        for dim in (2, 3)
    ),
    Case("design-D", partial(design, "D"), best_design, design_variants, 1e-2),
    Case("design-A", partial(design, "A", sparse.csr_array), best_design, design_variants, 1e-6),
    Case("design-I", partial(design, "I"), best_design, design_variants, 1e-6),
    Case("design-c", partial(design, "c"), best_design, design_variants, 2e-2),
]
