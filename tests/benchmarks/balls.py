"""The farthest point of 2,000 balls in 200 dimensions, against cvxpy with Clarabel.

The peer solves the same convex relaxation, in its fastest form: linear rows and a single cone.
"""

from functools import partial

import cvxpy  # noqa: F401 (its import is not the peer's time)
import numpy as np

import relscale as rs
from tests.ball_references import farthest_by_conic_solver
from tests.benchmarks.measure import best_time, header, ours, row

BALLS, DIMENSION, DELTA = 2000, 200, 1e-6
TOLERANCES = {"tol_gap_rel": DELTA, "tol_gap_abs": DELTA, "tol_feas": DELTA}


def main():
    rng = np.random.default_rng(0)
    centers, heading = rng.normal(size=(BALLS, DIMENSION)), rng.normal(size=DIMENSION)
    unequal = np.linalg.norm(centers, axis=1) + rng.uniform(0.5, 1, BALLS)
    instances = {
        "equal radii, far point": (np.full(BALLS, unequal.max()), 5 * heading),
        "unequal radii, near point": (unequal, heading),
    }
    header("2,000 balls in 200-D", "auto", "Clarabel", "ratio", "difference", "memory", "verified")
    for name, (radii, point) in instances.items():
        mine = ours(partial(rs.FarthestPoint, centers, radii, point), DELTA)
        peer = partial(farthest_by_conic_solver, centers, radii, point, **TOLERANCES)
        seconds, value = best_time(peer)
        times = f"{mine.seconds:.3f} s", f"{seconds:.2f} s", f"{seconds / mine.seconds:.0f}×"
        difference = f"{abs(mine.result.value / value - 1):.0e}"
        row(name, *times, difference, f"{mine.megabytes:.0f} MB", mine.verified)


if __name__ == "__main__":
    main()
