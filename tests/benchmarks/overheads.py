"""What the loop costs beyond the arithmetic: a step, recording, the time limit, and the import."""

import subprocess
import sys
import time
from functools import partial

import numpy as np

import relscale as rs
from relscale.core.sketch import byte_size
from tests.benchmarks.general import normal
from tests.benchmarks.measure import best_time, header, row

STEPS = 400


def step_seconds(problem, method, products):
    """The mean step after any rounding stage, and the mean time of its products.

    The two take turns, so that a change in the machine's speed affects both alike.
    """
    stamps = []

    def stamp(step):
        if step.stage != "rounding":
            before = time.perf_counter()
            products()
            stamps.append((before, time.perf_counter()))
        return len(stamps) > STEPS

    rs.solve(problem, method, delta=1e-9, callback=stamp)
    before, after = np.array(stamps).T
    return np.mean(before[1:] - after[:-1]), np.mean(after - before)


def steps(points, line):
    header("A step at 100,000×100", "Time", "Its products", "Ratio")
    forward = partial(points.dot, np.ones(points.shape[1]))
    for method, problem, names, products in (
        ("khachiyan", rs.Rounding(points, gamma=1.001), "A·x", forward),
        ("incdec", line, "A·x", forward),
        ("subbis", line, "A·x", forward),
        ("smoothbis", line, "A·x and Aᵀ·v", lambda: forward() @ points),
    ):
        seconds, least = step_seconds(problem, method, products)
        cost = f"{names}: {1000 * least:.2f} ms"
        row(f"`{method}`", f"{1000 * seconds:.2f} ms", cost, f"{seconds / least:.2f}×")


def recording(points, line):
    header("Recording at 100,000×100", "Plain", "Recorded", "Extra", "Iterates kept")
    for name, work in (
        ("`incdec`, 1,000 steps", partial(rs.solve, line, "incdec", max_iter=1000)),
        (
            "`auto`, line",
            lambda **more: rs.solve(
                rs.LineIntersection(points, line.direction), delta=1e-6, **more
            ),
        ),
        (
            "`auto`, enclosing ellipsoid",
            lambda **more: rs.solve(rs.EnclosingEllipsoid(points), **more),
        ),
    ):
        plain, _ = best_time(work)
        recorded, result = best_time(partial(work, record=True))
        size = sum(byte_size(step.iterate) for step in result.trace) / 1e6
        kept = f"{len(result.trace)} in {size:.1f} MB"
        row(name, f"{plain:.3g} s", f"{recorded:.3g} s", f"{recorded / plain - 1:.0%}", kept)


def time_limit(line):
    stamps = []
    start = time.perf_counter()
    result = rs.solve(
        line, "incdec", time_limit=1, callback=lambda _: stamps.append(time.perf_counter())
    )
    late = sum(stamp - start > 1 for stamp in stamps)
    print(
        f"\nWith a limit of 1 s, {late} step ended late. The result came at {result.elapsed:.3f} s."
    )


def import_time():
    program = (
        "import time, numpy, scipy.linalg, scipy.sparse; start = time.perf_counter(); "
        "from relscale import solve; print(time.perf_counter() - start)"
    )
    seconds = min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(5))
    print(f"\nLoading the solvers adds {seconds:.2f} s to NumPy and SciPy.")


def main():
    points = normal(100_000, 100)
    line = rs.LineIntersection(points, np.ones(100))
    steps(points, line)
    recording(points, line)
    time_limit(line)
    import_time()


if __name__ == "__main__":
    main()
