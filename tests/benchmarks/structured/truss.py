"""Large ground structures, beside member adding (Gilbert and Tyas) over HiGHS's interior point."""

import subprocess
import sys
from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.benchmarks.comparing import against, timed
from tests.benchmarks.competitors import INF, highs_model, interior, optimum
from tests.benchmarks.measure import row

DELTA = 1e-4
_ENTERING_SHARE = 0.3
# Linux keeps the parent's peak in `getrusage`, but not here.
_ALONE = """
import sys, time
import relscale as rs
start, size = time.perf_counter(), int(sys.argv[1])
result = rs.solve(rs.Truss.grid(size, size), delta=float(sys.argv[2]))
seconds = time.perf_counter() - start
with open("/proc/self/status") as lines:
    peak = next(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))
print(seconds, peak * 1024 / 1e6, result.success)
"""


def member_adding(strains, load, lengths):
    """From the bars between neighbours. Each round adds the most overstrained."""
    members = np.flatnonzero(lengths < 1.5 * lengths.min())
    while True:
        both = sparse.hstack([strains[members].T, -strains[members].T])
        model = highs_model(
            np.ones(both.shape[1]), both, (load, load), (0, INF), **interior(DELTA / 10)
        )
        volume = optimum(model)
        sizes = np.abs(strains @ np.array(model.getSolution().row_dual))
        sizes[members] = 0
        if sizes.max() <= 1 + 0.4 * DELTA:
            return volume**2 / 2
        violated = np.flatnonzero(sizes > 1)
        worst = violated[np.argsort(-sizes[violated])]
        members = np.append(members, worst[: int(_ENTERING_SHARE * len(members))])


def truss():
    """The peer is handed the ground structure. Our time includes building it."""
    grid = rs.Truss.grid(41, 41)
    data = grid.strains, grid.loads[grid.free], grid.lengths
    peer = timed("member adding over HiGHS's interior point", member_adding, *data)
    against("Truss 41×41", partial(rs.Truss.grid, 41, 41), DELTA, peer)


def truss_memory():
    """Of a whole process, from its start to the checked answer."""
    if sys.platform != "linux":
        row("Trusses' memory: skipped, since it is read from Linux's /proc")
        return
    for size in 41, 54:
        command = sys.executable, "-c", _ALONE, str(size), str(DELTA)
        seconds, peak, solved = subprocess.check_output(command, text=True).split()
        cells = f"{float(seconds):.3g} s", "", "", f"{float(peak):.0f} MB in all"
        row(f"Truss {size}×{size}", f"{DELTA:.0e}", *cells, "yes" if solved == "True" else "no")


ROWS = truss, truss_memory
