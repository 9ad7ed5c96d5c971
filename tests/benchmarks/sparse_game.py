"""Gradient steps on a sparse game, with the warm projection and with one that sorts."""

import time
from unittest.mock import patch

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

import relscale as rs
from relscale.applications.games import first_order
from relscale.sublinear.projection import onto_simplex
from tests.benchmarks.measure import best_time, header, row

SIDE, IN_ROW, STEPS = 50_000, 10, 150


def sorting_move(strategy, push, scale, _):
    return scale * onto_simplex(strategy / scale + scale * push, scale)


def main():
    rng, count = np.random.default_rng(0), SIDE * IN_ROW
    places = np.repeat(np.arange(SIDE), IN_ROW), rng.integers(SIDE, size=count)
    payoff = sparse.csr_array((rng.normal(size=count), places), (SIDE, SIDE))

    def work():
        return rs.solve(rs.MatrixGame(payoff), delta=1e-9, max_iter=STEPS)

    header("Projection", f"CPU time of {STEPS} steps", "Gap")
    for name, move in ("warm", first_order._move), ("sorting", sorting_move):
        with threadpool_limits(1), patch.object(first_order, "_move", move):
            seconds, result = best_time(work, repeats=3, clock=time.process_time)
        row(name, f"{seconds:.3g} s", f"{result.gap:.6e}")


if __name__ == "__main__":
    main()
