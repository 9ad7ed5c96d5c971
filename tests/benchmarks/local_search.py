"""Oracle calls against dimension: `python -m tests.benchmarks.local_search`."""

import numpy as np

import relscale as rs

DIMENSIONS = 2, 4, 8, 16, 32, 64, 100
SEEDS = range(5)


def calls_to_reach(problem, method, seed, goal=-0.99):
    for step in rs.iterate(problem, method, delta=1e-6, seed=seed):
        if step.upper <= goal:
            return step.info["oracle_calls"]
    return np.inf


def main():
    print("Median oracle calls to come within 1% of the radius of the optimum, on the unit ball.\n")
    print("| n | random-greedy | per n | hit-and-run | per n |\n|---|---|---|---|---|")
    for n in DIMENSIONS:
        ball = rs.OracleSet(np.ones(n) / n**0.5, lambda x: x @ x <= 1, np.eye(n)[0] / 2, 2)
        medians = [
            np.median([calls_to_reach(ball, method, seed) for seed in SEEDS])
            for method in ("random-greedy", "hit-and-run")
        ]
        print(f"| {n} |", *(f"{calls:,.0f} | {calls / n:.0f} |" for calls in medians))


if __name__ == "__main__":
    main()
