"""Trusses with load cases and inclined rollers, the stiffest and the lightest."""

import math

import numpy as np

import relscale as rs
from tests.exact.harness import Family, Instance
from tests.exact.kinds.ellipsoids import around, root
from tests.exact.kinds.line import assert_nearly_flat, least_l1, structure
from tests.exact.rational import exact, rank, solve_exactly
from tests.exact.simplex import least


def equations(truss, unknowns=slice(None)):
    """Equilibrium in force densities, each case's loads, and the bars' squared lengths."""
    nodes, (starts, ends) = exact(truss.nodes), truss.bars.T
    spans, bars = nodes[ends] - nodes[starts], np.arange(len(starts))
    table = exact(np.zeros((len(bars), *nodes.shape)))
    table[bars, ends], table[bars, starts] = spans, -spans
    table = np.concatenate([table, exact(truss.cases)])
    for node, normal in enumerate(() if truss.rollers is None else exact(truss.rollers)):
        if normal.any():
            tied = np.abs(normal).argmax()
            table[:, node] -= np.outer(table[:, node, tied], normal / normal[tied])
    table = table[:, truss.free][:, unknowns]
    return table[: len(bars)].T, table[len(bars) :], (spans * spans).sum(axis=1)


def least_volume(truss, unknowns=slice(None)):
    columns, loads, squares = equations(truss, unknowns)
    cases, bars = (np.eye(count, dtype=int) for count in (len(loads), len(squares)))
    # In each case a density is the bar's size times -compression, plus something not negative.
    tension, compression = exact([truss.tension, truss.compression])
    each = np.ones((len(loads), 1), dtype=int)
    balance = np.hstack([np.kron(each, -compression * columns), np.kron(cases, columns)])
    caps = np.hstack([np.kron(each, -(tension + compression) * bars), np.kron(cases, bars)])
    costs = [*squares, *[0] * len(caps)]
    return least(costs, caps, [0] * len(caps), balance, loads.ravel())


def least_compliance(truss, unknowns=slice(None)):
    """If the forces are not determinate, the cases must be multiples of the first."""
    columns, loads, squares = equations(truss, unknowns)
    scale = 1 / (2 * exact(truss.volume) * exact(truss.modulus))
    if any(least_l1(columns, load) == math.inf for load in loads):
        return math.inf
    if rank(loads) == 1:
        first = next(load for load in loads if load.any())
        return scale * least_l1(columns, first, squares) ** 2 * (loads**2).sum() / (first**2).sum()
    assert rank(columns) == len(squares)
    densities = solve_exactly(columns.T @ columns, columns.T @ loads.T)
    value = scale * sum(squares * [root(size) for size in (densities**2).sum(axis=1)]) ** 2
    return around(value, value)


def _arguments(rng, twist, size):
    nodes, supports, loads, bars = structure(rng, twist, size)
    rollers = None
    if rng.random() < 0.5:
        *supports, last = supports
        normal = rng.integers(-3, 4, nodes.shape[1]) / rng.choice([1, 10])
        rollers = {last: normal if normal.any() else normal + 1}
        loads[last] = rng.integers(-1, 2, nodes.shape[1]) * loads[-1, -1]
    other = rng.integers(-3, 4, loads.shape) * loads[-1, -1] * rng.choice([1, 1, 1 / size])
    other[-1, 0] = other[-1, 0] or loads[-1, -1]
    return {"nodes": nodes, "supports": supports, "bars": bars, "rollers": rollers}, loads, other


def stiffest(rng, twist, size):
    arguments, loads, other = _arguments(rng, twist, size)
    problem = rs.Truss(**arguments, loads=[loads, other], volume=0.3, modulus=7)
    if rank(equations(problem)[0]) < len(problem.bars) or rng.random() < 0.2:
        cases = [loads, -loads / 4] if rng.random() < 0.5 else loads
        problem = rs.Truss(**arguments, loads=cases, volume=0.3, modulus=7)
    return Instance(problem, least_compliance(problem))


def lightest(rng, twist, size):
    arguments, loads, other = _arguments(rng, twist, size)
    tension = rng.choice([1, 0.3, 2.5e8])
    limits = {"tension": tension, "compression": tension * rng.choice([1, 0.4, 7, 1e-3])}
    cases = [loads, other] if len(arguments["bars"]) <= 6 else loads
    problem = rs.LightestTruss(**arguments, loads=cases, **limits)

    def audit(result):
        if (solution := result.solution) is not None:
            stresses = np.maximum(solution.forces / tension, -solution.forces / problem.compression)
            assert np.all(stresses <= solution.areas * (1 + 1e-13))
            assert exact(result.x).sum() <= result.value * (1 + 1e-13)

    return Instance(problem, least_volume(problem), audit)


def _without_mechanisms(optimum):
    def reduced(instance, result):
        if "model without" not in result.message:
            return instance.optimum
        line = instance.problem.lines[0]
        assert_nearly_flat(line.rows.take(slice(None)), line.frame.rank)
        if result.status == "infeasible":
            return math.inf
        return optimum(instance.problem, line.frame.columns)

    return reduced


FAMILIES = [
    Family("truss", stiffest, _without_mechanisms(least_compliance)),
    Family("lightest-truss", lightest, _without_mechanisms(least_volume)),
]
