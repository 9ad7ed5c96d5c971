"""Five vectors in 9,000 dimensions, in each kind that takes a table."""

import numpy as np

import relscale as rs
from tests.benchmarks.general import normal
from tests.benchmarks.measure import header, ours, row

SHORT, LONG = 5, 9000


def problems(table):
    few, many, sizes = normal(SHORT), np.random.default_rng(1).normal(size=LONG), np.abs(table)
    reach, ones = np.sqrt(LONG), np.ones
    return {
        "enclose": lambda: rs.EnclosingEllipsoid(table),
        "round": lambda: rs.Rounding(table),
        "inscribe": lambda: rs.InscribedEllipsoid(table, few),
        "line": lambda: rs.LineIntersection(table, few @ table),
        "min-l1": lambda: rs.MinL1(table, few),
        "sublinear": lambda: rs.SublinearMin(table, table[0] + table[1], [1]),
        "chebyshev": lambda: rs.ChebyshevFit(table, few),
        "l1-fit": lambda: rs.L1Fit(table, few),
        "design": lambda: rs.OptimalDesign(table),
        "game": lambda: rs.MatrixGame(table),
        "covering": lambda: rs.Covering(sizes, ones(SHORT), ones(LONG)),
        "lp": lambda: rs.LinearProgram(np.abs(many), table, few),
        "chance": lambda: rs.ChanceConstrained(
            1 + np.abs(many), sizes, rs.NormalDemand(10 * ones(SHORT), ones(SHORT)), 0.9
        ),
        "feasibility": lambda: rs.ConvexFeasibility([rs.Ball(c, 0.8 * reach) for c in table]),
        "farthest": lambda: rs.FarthestPoint(table, 1.2 * reach, 3 * many),
        "farthest-polytope": lambda: rs.PolytopeFarthestPoint(table, few, many),
    }


def main():
    table = normal(SHORT, LONG)
    header("5×9,000", "Time", "Peak memory, over the data's", "Status", "Verified")
    for kind, build in problems(table).items():
        run = ours(build, 1e-4)
        memory, verified = 1e6 * run.megabytes / table.nbytes, rs.verify(build(), run.result)
        cells = f"{run.seconds:.2g} s", f"{memory:.1f}×", run.result.status
        row(f"`{kind}`", *cells, "yes" if verified else "no")


if __name__ == "__main__":
    main()
