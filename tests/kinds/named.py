"""A problem of every kind, of any shape, whose rows are called r0, r1… and columns c0, c1…"""

import io
import warnings

import numpy as np
import pandas as pd

import relscale as rs


def table(m, n):
    values = np.random.default_rng(m + n).uniform(0.1, 1, (m, n)) + 2 * np.eye(m, n)
    return pd.DataFrame(values, [f"r{i}" for i in range(m)], [f"c{j}" for j in range(n)])


def down(frame, name=None):
    return pd.Series(np.linspace(1, 2, len(frame)) ** 2, frame.index, name=name)


def across(frame):
    return down(frame.T)


def from_text(text, kind=None, name="data.csv", **options):
    file = io.BytesIO(text.encode())
    file.name = name
    with warnings.catch_warnings(action="ignore", category=rs.LoadWarning):
        return rs.load(file, kind, **options)


def from_file(frame, kind, **options):
    return from_text(frame.to_csv(index_label="name"), kind, **options)


def _triangle(frame, pose=rs.Truss):
    """Three nodes, three bars and, if the table is square, three dimensions."""
    if frame.shape[0] != frame.shape[1]:
        return pose([[0, 0], [2, 0], [1, 1], [3, 2]], [0, 1], {3: [0, -1]})
    return pose(np.eye(3), [0, 1], {2: [-1, -1, 2]}, [[0, 1], [0, 2], [1, 2]])


def _far(frame):
    return 9 * across(frame)


def _in_ball(x):
    return x @ x <= 1


FROM_FRAMES = {
    "enclose": rs.EnclosingEllipsoid,
    "round": rs.Rounding,
    "chebyshev": lambda f: rs.ChebyshevFit(f, down(f, "wage"), intercept=False),
    "l1-fit": lambda f: rs.L1Fit(f, down(f, "wage")),
    "quantile-fit": lambda f: rs.QuantileFit(f, down(f, "wage"), 0.3, weights=down(f, "staff")),
    "design": rs.OptimalDesign,
    "game": rs.MatrixGame,
    "lp": lambda f: rs.LinearProgram(across(f), f - 0.2, down(f), bounds=(0, 9), sense="max"),
    "packing": lambda f: rs.Packing(f, down(f), across(f)),
    "covering": lambda f: rs.Covering(f, down(f), across(f)),
    "inscribe": lambda f: rs.InscribedEllipsoid(f - 0.9 * f.mean(), down(f)),
    "line": lambda f: rs.LineIntersection(f, across(f)),
    "min-l1": lambda f: rs.MinL1(f, f.sum(axis=1)),
    "sublinear": lambda f: rs.SublinearMin(f, across(f), [1]),
    "chance": lambda f: rs.ChanceConstrained(
        across(f), f, rs.NormalDemand(9 + down(f), down(f)), 0.9
    ),
    "feasibility": lambda f: from_file(f, "feasibility", radius=0.5),
    "farthest": lambda f: rs.FarthestPoint(f, 4, _far(f)),
    "farthest-polytope": lambda f: rs.PolytopeFarthestPoint(f - 0.9 * f.mean(), down(f), _far(f)),
    "inclusion": lambda f: rs.BallInclusion(f, 4, _far(f), 1),
    "subset-sum": lambda f: rs.SubsetSum(pd.Series(range(2, len(f) + 2), f.index), 5),
    "truss": _triangle,
    "lightest-truss": lambda f: _triangle(f, rs.LightestTruss),
    "sublinear-function": lambda f: rs.SublinearFunction(
        lambda x: np.abs(x).sum(), np.sign, across(f), [1], np.eye(f.shape[1]), f.shape[1]
    ),
    "level-set": lambda f: rs.LevelSet(
        across(f), lambda x: x @ x, lambda x: 2 * x, 1, 0 * across(f)
    ),
    "oracle": lambda f: rs.OracleSet(across(f), _in_ball, 0 * across(f), 2),
}
