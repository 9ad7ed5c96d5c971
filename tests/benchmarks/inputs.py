"""Inputs on which a working set helps less, and how time and memory grow with the rows."""

from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.benchmarks.competitors import chebyshev_row_generation
from tests.benchmarks.general import normal, regression
from tests.benchmarks.measure import best_time, header, ours, row

M, N = 100_000, 30


def clouds():
    rng, plain = np.random.default_rng(2), normal(M, N)
    turn = np.linalg.qr(rng.normal(size=(N, N)))[0]
    yield "normal", plain
    yield "heavy-tailed (Cauchy)", rng.standard_cauchy((M, N))
    yield "condition number 1e6", plain * np.geomspace(1, 1e-6, N) @ turn
    yield "sorted by norm", plain[np.argsort(np.linalg.norm(plain, axis=1))]
    yield "sparse (10%)", sparse.csr_array(plain * (rng.random((M, N)) < 0.1))
    yield "on a sphere", plain / np.linalg.norm(plain, axis=1, keepdims=True)


def hard_inputs():
    header(
        "Input, 100,000×30, δ = 1e-6",
        "Enclosing ellipsoid",
        "Time over normal",
        "Chebyshev fit",
        "Speed over HiGHS with row generation",
        "Verified",
    )
    usual = None
    noise = np.random.default_rng(3).normal(size=M)
    for name, points in clouds():
        response = points @ np.ones(N) + noise
        ellipsoid = ours(partial(rs.EnclosingEllipsoid, points), 1e-6)
        fit = ours(partial(rs.ChebyshevFit, points, response), 1e-6)
        dense = points.toarray() if sparse.issparse(points) else points
        peer, _ = best_time(partial(chebyshev_row_generation, dense, response, 1e-6))
        usual = usual or ellipsoid.seconds
        row(
            name,
            f"{ellipsoid.seconds:.3g} s",
            f"{ellipsoid.seconds / usual:.2g}×",
            f"{fit.seconds:.3g} s",
            f"{peer / fit.seconds:.2g}×",
            f"{ellipsoid.verified}, {fit.verified}",
        )


def growth():
    header("From 100,000 to 1,000,000 rows of 30", "Time", "Memory")
    small, large = regression(M, N), regression(10 * M, N)
    for name, pose, delta in (
        ("Enclosing ellipsoid", lambda features, _: rs.EnclosingEllipsoid(features), 1e-6),
        ("Chebyshev fit", rs.ChebyshevFit, 1e-6),
        ("L1 fit", rs.L1Fit, 1e-4),
    ):
        before, after = (ours(partial(pose, *data), delta) for data in (small, large))
        row(
            name,
            f"{after.seconds / before.seconds:.3g}×",
            f"{after.megabytes / before.megabytes:.3g}×",
        )


def main():
    hard_inputs()
    growth()


if __name__ == "__main__":
    main()
