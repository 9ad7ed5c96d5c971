"""How the steps to a certified answer grow as delta shrinks."""

import numpy as np

import relscale as rs
from tests.benchmarks.measure import header, row

DELTAS = 0.1, 0.03, 0.01, 0.003
ORDERS = {"smoothsearch": 1, "smoothbis": 1} | dict.fromkeys(
    ("subgradient", "subsearch", "subbis", "subsearch-nr", "subbis-nr", "subround"), 2
)


def median_steps(method, delta):
    counts = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        problem = rs.SublinearMin(rng.normal(size=(60, 6)), rng.normal(size=(1, 6)), [1])
        result = rs.solve(problem, method, delta)
        assert result.success, result
        counts.append(result.nit)
    return int(np.median(counts))


def main():
    header("Method", *(f"δ = {delta}" for delta in DELTAS), "Fitted power of 1/δ", "Theorem")
    for method, order in ORDERS.items():
        steps = [median_steps(method, delta) for delta in DELTAS]
        power = np.polyfit(-np.log(DELTAS), np.log(steps), 1)[0]
        row(f"`{method}`", *(f"{count:,}" for count in steps), f"{power:.2f}", order)


if __name__ == "__main__":
    main()
