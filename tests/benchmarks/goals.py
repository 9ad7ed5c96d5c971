"""`auto` beside its peers, or beside the matrix products that it cannot avoid."""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import relscale as rs
from tests.benchmarks import competitors as peers
from tests.benchmarks.measure import best_time, header, ours, row
from tests.references import enclosing_log_volume

COVERING_FILE = Path(__file__).parents[3] / "shared" / "instances" / "packcover" / "scpnre1.txt"


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def regression(m, n):
    features, rng = normal(m, n), np.random.default_rng(1)
    return features, features @ rng.normal(size=n) + rng.normal(size=m)


def report(name, delta, run, peer, seconds, ratio, goal, is_met):
    times = f"{run.seconds:.3g} s", f"{peer}: {seconds:.3g} s"
    verdict = f"{goal}, {'met' if is_met else '**missed**'}"
    row(name, f"{delta:.0e}", *times, ratio, verdict, f"{run.megabytes:.0f} MB", run.verified)


def against(name, build, delta, *rivals, scale=None):
    """Each rival is (name, work, goal). Its answer must agree with ours."""
    run = ours(build, delta)
    for peer, work, goal in rivals:
        seconds, value = best_time(work)
        assert abs(value - run.result.value) <= 3 * delta * (scale or abs(value)), (peer, value)
        ratio = seconds / run.seconds
        report(name, delta, run, peer, seconds, f"{ratio:.3g}× as fast", f"{goal}×", ratio >= goal)


def in_units(name, build, delta, unit, work, goal):
    run = ours(build, delta)
    seconds, _ = best_time(work, repeats=10)
    ratio = run.seconds / seconds
    report(name, delta, run, f"one {unit}", seconds, f"{ratio:.3g} of those", goal, ratio <= goal)


def chebyshev():
    data = regression(100_000, 100)
    against(
        "Chebyshev fit 100,000×100",
        partial(rs.ChebyshevFit, *data),
        1e-6,
        (
            "HiGHS interior point",
            partial(peers.chebyshev_highs, *data, **peers.interior(1e-6)),
            300,
        ),
        ("HiGHS, row generation", partial(peers.chebyshev_row_generation, *data, 1e-6), 10),
    )


def tall_chebyshev():
    features, response = regression(1_000_000, 50)
    build, product = partial(rs.ChebyshevFit, features, response), partial(features.dot, normal(50))
    in_units("Chebyshev fit 1,000,000×50 (400 MB)", build, 1e-6, "product A·x", product, 25)


def l1_fit():
    data = regression(100_000, 50)
    rival = "statsmodels QuantReg", partial(peers.l1_quantreg, *data, 1e-4), 20
    against("L1 fit 100,000×50", partial(rs.L1Fit, *data), 1e-4, rival)


def quantile_fit():
    data = regression(100_000, 50)
    for quantile in 0.5, 0.1, 0.01:
        name, build = f"Quantile {quantile} 100,000×50", partial(rs.QuantileFit, *data, quantile)
        in_units(name, build, 1e-6, "L1 fit", lambda: rs.solve(rs.L1Fit(*data), delta=1e-6), 2)


def game():
    payoff = normal(1000, 1000)
    shift = -payoff.min()
    highs = partial(peers.game_highs, payoff)
    against(
        "Dense game 1,000×1,000",
        partial(rs.MatrixGame, payoff),
        1e-4,
        ("HiGHS PDLP", partial(highs, solver="pdlp", kkt_tolerance=1e-4 * shift), 15),
        ("HiGHS interior point", partial(highs, **peers.interior(1e-4 * shift)), 15),
        scale=shift,
    )


def truss():
    line = rs.Truss.grid(25, 25).line
    matrix = line.rows.data.T.tocsc()

    def compliance():
        return peers.least_l1_highs(matrix, line.target, **peers.interior(5e-5)) ** 2 / 2

    against(
        "Truss 25×25", partial(rs.Truss.grid, 25, 25), 1e-4, ("HiGHS interior point", compliance, 8)
    )


def covering():
    if not COVERING_FILE.exists():
        row(f"Covering: skipped, since OR-Library's scpnre1 is not at {COVERING_FILE}")
        return
    with warnings.catch_warnings(action="ignore"):
        problem = rs.load(COVERING_FILE, kind="covering")
    data = problem.A, problem.b, problem.c
    rival = "HiGHS dual simplex", partial(peers.covering_highs, *data, solver="simplex"), 2
    against("Covering, scpnre1", partial(rs.Covering, *data), 1e-3, rival)


def small_ellipsoid():
    points = normal(1000, 10)
    rival = "cvxpy with Clarabel", partial(enclosing_log_volume, points), 100
    against("Enclosing ellipsoid 1,000×10", partial(rs.EnclosingEllipsoid, points), 1e-6, rival)


def large_ellipsoid():
    points = normal(100_000, 50)
    build, one_pass = (
        partial(rs.EnclosingEllipsoid, points),
        partial(peers.all_leverages, points, normal(50, 50)),
    )
    in_units("Enclosing ellipsoid 100,000×50", build, 1e-6, "leverage pass", one_pass, 30)


def design():
    rows = normal(10_000_000, 5)
    build, one_pass = (
        partial(rs.OptimalDesign, rows),
        partial(peers.all_leverages, rows, normal(5, 5)),
    )
    in_units("D-optimal design 10,000,000×5", build, 1e-6, "leverage pass", one_pass, 15)


ROWS = (
    chebyshev,
    tall_chebyshev,
    l1_fit,
    quantile_fit,
    game,
    truss,
    covering,
    small_ellipsoid,
    large_ellipsoid,
    design,
)


def main(names=()):
    header("Instance", "δ", "Ours", "Peer", "Ratio", "Goal", "Peak memory", "Verified")
    for measure in ROWS:
        if not names or measure.__name__ in names:
            measure()


if __name__ == "__main__":
    main(sys.argv[1:])
