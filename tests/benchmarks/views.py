"""How long the first view of a million rows takes to draw, beside the solve. The goal is 3 times.

An argument is a kind. Times are the processor's, and the view's includes making its JSON.
"""

import json
import sys
import time

import numpy as np

import relscale as rs
from relscale.io.saved import SavedRun
from relscale.views.debug import run_drawing
from relscale.views.debug.subject import Subject
from relscale.views.picture import picture
from tests.benchmarks.measure import header, row

ROWS, COLUMNS, GOAL = 1_000_000, 50, 3


def response(data):
    return data.sum(axis=1) + np.random.default_rng(1).normal(size=ROWS)


BUILDERS = {
    "enclose": rs.EnclosingEllipsoid,
    "round": rs.Rounding,
    "design": rs.OptimalDesign,
    "chebyshev": lambda data: rs.ChebyshevFit(data, response(data)),
    "l1-fit": lambda data: rs.L1Fit(data, response(data)),
    "line": lambda data: rs.LineIntersection(data, np.ones(COLUMNS)),
    "lp": lambda data: rs.LinearProgram(np.ones(COLUMNS), data, np.ones(ROWS), bounds=(None, None)),
}


def main(kinds):
    data = np.random.default_rng(0).normal(size=(ROWS, COLUMNS))
    header("Kind", "Solve, s", "View, s", "Ratio", "Goal met", "Frames", "MB sent")
    for kind in kinds or BUILDERS:
        problem, start = BUILDERS[kind](data), time.process_time()
        result = rs.solve(problem, record=True)
        solved = time.process_time()
        shown = picture(run_drawing(Subject(SavedRun(problem, result))), result.trace.history)
        size = len(json.dumps(shown, separators=(",", ":"))) / 1e6
        solve, view = solved - start, time.process_time() - solved
        figures = (f"{figure:.1f}" for figure in (solve, view, view / solve))
        is_met = "yes" if view <= GOAL * solve else "no"
        row(kind, *figures, is_met, len(shown["timeline"]["ks"]), f"{size:.1f}")


if __name__ == "__main__":
    main(sys.argv[1:])
