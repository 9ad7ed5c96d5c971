"""This tree beside an earlier commit: python -m tests.benchmarks.commits COMMIT [WORD ...]

Each tree solves in a process of its own, and the two take turns. The words choose instances.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

import relscale as rs

ROOT = Path(__file__).parents[2]
COVERING_FILE = ROOT.parent / "shared" / "instances" / "packcover" / "scpnre1.txt"
TURNS = 7


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def fit(kind, m, n):
    features, rng = normal(m, n), np.random.default_rng(1)
    return partial(kind, features, features @ rng.normal(size=n) + rng.normal(size=m))


def covering():
    with warnings.catch_warnings(action="ignore"):
        problem = rs.load(COVERING_FILE, kind="covering")
    return partial(rs.Covering, problem.A, problem.b, problem.c)


def balls():
    centers = normal(2000, 200)
    return partial(rs.FarthestPoint, centers, 20.0, np.full(200, 10.0))


INSTANCES = {
    "Chebyshev fit 100,000×100": (lambda: fit(rs.ChebyshevFit, 100_000, 100), 1e-6),
    "Chebyshev fit 1,000,000×50": (lambda: fit(rs.ChebyshevFit, 1_000_000, 50), 1e-6),
    "L1 fit 100,000×50": (lambda: fit(rs.L1Fit, 100_000, 50), 1e-4),
    "Dense game 1,000×1,000": (lambda: partial(rs.MatrixGame, normal(1000, 1000)), 1e-4),
    "Truss 25×25": (lambda: partial(rs.Truss.grid, 25, 25), 1e-4),
    **({"Covering scpnre1": (covering, 1e-3)} if COVERING_FILE.exists() else {}),
    "Enclosing 1,000×10": (lambda: partial(rs.EnclosingEllipsoid, normal(1000, 10)), 1e-6),
    "Enclosing 100,000×50": (lambda: partial(rs.EnclosingEllipsoid, normal(100_000, 50)), 1e-6),
    "D-optimal 10,000,000×5": (lambda: partial(rs.OptimalDesign, normal(10_000_000, 5)), 1e-6),
    "Farthest point, 2,000 balls in 200-D": (balls, 1e-6),
}


def serve(name):
    """One solve for each line of input."""
    prepare, delta = INSTANCES[name]
    build = prepare()
    for _ in sys.stdin:
        start = time.perf_counter()
        status = rs.solve(build(), delta=delta, time_limit=120).status
        print(time.perf_counter() - start, status, flush=True)


def worker(tree, name):
    command = [sys.executable, "-P", __file__, "--serve", name]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env={**os.environ, "PYTHONPATH": str(tree)}, **pipes)


def one_solve(process):
    # The other process's BLAS threads spin for a moment after their work.
    time.sleep(0.15)
    print(file=process.stdin, flush=True)
    seconds, status = process.stdout.readline().split()
    return float(seconds), status


@contextmanager
def checked_out(commit):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def main(commit, *words):
    with checked_out(commit) as earlier:
        print(f"| Instance | {commit} | Now | Ratio | Status |\n|---|---|---|---|---|")
        for name in INSTANCES:
            if words and not any(word.lower() in name.lower() for word in words):
                continue
            with worker(earlier, name) as old, worker(ROOT, name) as new:
                turns = [(one_solve(old), one_solve(new)) for _ in range(TURNS)]
            (before, _), (now, status) = map(min, zip(*turns, strict=True))
            print(f"| {name} | {before:.3g} s | {now:.3g} s | {now / before:.2f} | {status} |")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    serve(sys.argv[2]) if sys.argv[1] == "--serve" else main(*sys.argv[1:])
