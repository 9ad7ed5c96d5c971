"""OR-Tools' PDLP on a game. It is a script, since OR-Tools cannot share a process with highspy.

Arguments: a file from `sparse.save_npz`, and the gap that PDLP's strategies must reach. It prints
the seconds, tolerance and bounds of the loosest tolerance that reaches it, as JSON.
"""

import json
import sys
import time

import numpy as np
from ortools.pdlp import solvers_pb2
from ortools.pdlp.python import pdlp
from scipy import sparse

LOOSEST, TIGHTEST, RUNG, BISECTIONS = 1e-2, 1e-8, 4, 2


def program(payoff):
    """The least v with payoff x <= v, where x >= 0 sums to 1."""
    m, n = payoff.shape
    model = pdlp.QuadraticProgram()
    model.resize_and_initialize(n + 1, m + 1)
    blocks = [[payoff, -np.ones((m, 1))], [np.ones((1, n)), None]]
    model.constraint_matrix = sparse.csc_matrix(sparse.block_array(blocks))
    model.objective_vector = np.r_[np.zeros(n), 1]
    model.constraint_lower_bounds = np.r_[np.full(m, -np.inf), 1]
    model.constraint_upper_bounds = np.r_[np.zeros(m), 1]
    model.variable_lower_bounds = np.r_[np.zeros(n), -np.inf]
    model.variable_upper_bounds = np.full(n + 1, np.inf)
    return model


def attempt(payoff, model, tolerance):
    """Only the solver is timed: not the model's building, nor the measuring of its gap."""
    settings = solvers_pb2.PrimalDualHybridGradientParams(num_threads=1)
    settings.termination_criteria.time_sec_limit = 60
    criteria = settings.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tolerance
    start = time.perf_counter()
    result = pdlp.primal_dual_hybrid_gradient(model, settings)
    seconds = time.perf_counter() - start
    column, row = np.maximum(result.primal_solution[:-1], 0), np.abs(result.dual_solution[:-1])
    lower = (row @ payoff).min() / row.sum() if row.any() else -np.inf
    upper = (payoff @ column).max() / column.sum() if column.any() else np.inf
    return {"seconds": seconds, "tolerance": tolerance, "lower": lower, "upper": upper}


def loosest(payoff, width):
    model, tolerance, reached = program(payoff), LOOSEST, []

    def reaches(tolerance):
        run = attempt(payoff, model, tolerance)
        if is_close := run["upper"] - run["lower"] <= width:
            reached.append(run)
        return is_close

    while not reaches(tolerance):
        if (tolerance := tolerance / RUNG) < TIGHTEST:
            sys.exit(f"PDLP did not reach a gap of {width:.3g}.")
    factor = RUNG
    for _ in range(BISECTIONS):
        factor **= 0.5
        tolerance *= factor if reaches(tolerance * factor) else 1
    return min(reached, key=lambda run: run["seconds"])


if __name__ == "__main__":
    print(json.dumps(loosest(sparse.load_npz(sys.argv[1]), float(sys.argv[2]))))
