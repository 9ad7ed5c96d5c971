"""How the steps grow as delta shrinks, and what the restarts and bisections cost."""

from itertools import groupby

import numpy as np

import relscale as rs
from tests.benchmarks.measure import header, row

DELTAS = 0.1, 0.03, 0.01, 0.003
ORDERS = {"smoothsearch": 1, "smoothbis": 1} | dict.fromkeys(
    ("subgradient", "subsearch", "subbis", "subround"), 2
)
SEARCHES = "subsearch", "subsearch-nr", "subbis", "subbis-nr", "smoothsearch", "smoothbis"


def spike(n, norm="max"):
    """The least norm of x with d.x = 1, and that optimum. One entry of d is sqrt(n) times the
    others, so the rounding's centre has (1 + sqrt(n)) / 2 times the optimal value, or nearly."""
    d = np.append(1, np.full(n - 1, n**-0.5))
    return rs.SublinearMin(np.eye(n), [d], [1], norm), 1 / d.sum() if norm == "max" else 1.0


def certified_steps(method, delta):
    """The median over five seeded problems, on which the certificate closes in the first stage."""
    counts = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        problem = rs.SublinearMin(rng.normal(size=(60, 6)), rng.normal(size=(1, 6)), [1])
        result = rs.solve(problem, method, delta)
        assert result.success, result
        counts.append(result.nit)
    return int(np.median(counts))


def whole_budget(method, delta):
    """The steps of each stage, and the relative error at the end."""
    (problem, optimum), stages = spike(36), []
    result = rs.solve(
        problem, method, delta, full_budget=True, callback=lambda step: stages.append(step.stage)
    )
    counts = [len(list(steps)) for stage, steps in groupby(stages) if stage != "rounding"]
    return " + ".join(f"{count:,}" for count in counts), f"{result.upper / optimum - 1:.1e}"


def main():
    header("Method", *(f"δ = {delta}" for delta in DELTAS), "Fitted power of 1/δ", "Theorem")
    for method, order in ORDERS.items():
        steps = [certified_steps(method, delta) for delta in DELTAS]
        power = np.polyfit(-np.log(DELTAS), np.log(steps), 1)[0]
        row(f"`{method}`", *(f"{count:,}" for count in steps), f"{power:.2f}", order)
    header("Method", "Steps in each stage, δ = 0.2", "Error at the end")
    for method in SEARCHES:
        row(f"`{method}`", *whole_budget(method, 0.2))


if __name__ == "__main__":
    main()
