"""Reading a CSV table with `load`, beside pandas. Run as `python -m tests.benchmarks.files`."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import relscale as rs


def timed(read, path):
    started = time.process_time()
    return read(path), time.process_time() - started


def main():
    print(
        "| table | load (s) | pandas (s) | pandas / load | load is exact |\n|---|---|---|---|---|"
    )
    for rows, columns in (100_000, 50), (1_000_000, 20):
        values = np.random.default_rng(0).normal(size=(10_000, columns))
        block = pd.DataFrame(values).to_csv(index=False, header=False)
        header = ",".join(f"c{index}" for index in range(columns))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.csv")
            path.write_text(f"{header}\n{block * (rows // len(values))}")
            problem, ours = timed(partial(rs.load, kind="enclose"), path)
            frame, theirs = timed(pd.read_csv, path)
        assert frame.shape == problem.points.shape
        same = "yes" if np.array_equal(problem.points[: len(values)], values) else "NO"
        print(f"| {rows:,}×{columns} | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f} | {same} |")


if __name__ == "__main__":
    main()
