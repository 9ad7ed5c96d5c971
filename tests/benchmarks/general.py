"""`auto` on dense random data, beside general solvers."""

import sys
from functools import partial

import numpy as np

import relscale as rs
from tests.benchmarks import competitors as peers
from tests.benchmarks.comparing import against, in_units, table, timed
from tests.benchmarks.r_peer import quantreg
from tests.references import enclosing_log_volume


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def regression(m, n):
    features, rng = normal(m, n), np.random.default_rng(1)
    return features, features @ rng.normal(size=n) + rng.normal(size=m)


def chebyshev():
    data = regression(100_000, 100)
    against(
        "Chebyshev fit 100,000×100",
        partial(rs.ChebyshevFit, *data),
        1e-6,
        timed("HiGHS, row generation", peers.chebyshev_row_generation, *data, 1e-6),
        timed("HiGHS interior point", peers.chebyshev_highs, *data, **peers.interior(1e-6)),
    )


def tall_chebyshev():
    features, response = regression(1_000_000, 50)
    build, product = partial(rs.ChebyshevFit, features, response), partial(features.dot, normal(50))
    in_units("Chebyshev fit 1,000,000×50 (400 MB)", build, 1e-6, "product A·x", product)


def l1_fit():
    data = regression(100_000, 50)
    peer = timed("statsmodels QuantReg", peers.l1_quantreg, *data, 1e-4)
    against("L1 fit 100,000×50", partial(rs.L1Fit, *data), 1e-4, quantreg(*data), peer)


def quantile_fit():
    data = regression(100_000, 50)
    for quantile in 0.5, 0.1, 0.01:
        name, build = f"Quantile {quantile} 100,000×50", partial(rs.QuantileFit, *data, quantile)
        in_units(name, build, 1e-6, "L1 fit", lambda: rs.solve(rs.L1Fit(*data), delta=1e-6))


def game():
    payoff = normal(1000, 1000)
    shift = -payoff.min()
    against(
        "Dense game 1,000×1,000",
        partial(rs.MatrixGame, payoff),
        1e-4,
        timed("HiGHS PDLP", peers.game_highs, payoff, solver="pdlp", kkt_tolerance=1e-4 * shift),
        timed("HiGHS interior point", peers.game_highs, payoff, **peers.interior(1e-4 * shift)),
        scale=shift,
    )


def truss():
    line = rs.Truss.grid(25, 25).line
    matrix = line.rows.data.T.tocsc()

    def compliance():
        return peers.least_l1_highs(matrix, line.target, **peers.interior(5e-5)) ** 2 / 2

    peer = timed("HiGHS interior point", compliance)
    against("Truss 25×25", partial(rs.Truss.grid, 25, 25), 1e-4, peer)


def small_ellipsoid():
    points = normal(1000, 10)
    peer = timed("cvxpy with Clarabel", enclosing_log_volume, points)
    against("Enclosing ellipsoid 1,000×10", partial(rs.EnclosingEllipsoid, points), 1e-6, peer)


def _in_passes(name, kind, rows):
    one_pass = partial(peers.all_leverages, rows, normal(rows.shape[1], rows.shape[1]))
    in_units(name, partial(kind, rows), 1e-6, "leverage pass", one_pass)


def large_ellipsoid():
    _in_passes("Enclosing ellipsoid 100,000×50", rs.EnclosingEllipsoid, normal(100_000, 50))


def design():
    _in_passes("D-optimal design 10,000,000×5", rs.OptimalDesign, normal(10_000_000, 5))


ROWS = (
    chebyshev,
    tall_chebyshev,
    l1_fit,
    quantile_fit,
    game,
    truss,
    small_ellipsoid,
    large_ellipsoid,
    design,
)

if __name__ == "__main__":
    table(ROWS, sys.argv[1:])
