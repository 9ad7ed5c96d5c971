"""Large sparse games, beside OR-Tools' PDLP."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import sparse

import relscale as rs
from tests.benchmarks.comparing import MissingError, Peer, against

SIDE, IN_ROW = 50_000, 10
SCRIPT = Path(__file__).parents[1] / "ortools_game.py"


def scattered(rng):
    """Some row is all gains and some column all losses, so pure strategies make the value 0."""
    return rng.normal(size=(SIDE, IN_ROW)), rng.integers(SIDE, size=(SIDE, IN_ROW))


def contested(rng):
    """Every row and every column has a gain and a loss, so there is no saddle point."""
    entries = rng.normal(size=(SIDE, IN_ROW))
    entries[:, :2] = np.abs(entries[:, :2]) * [1, -1]
    return entries, np.column_stack([rng.permutation(SIDE) for _ in range(IN_ROW)])


def pdlp(payoff, width):
    python = os.environ.get("RELSCALE_ORTOOLS_PYTHON", sys.executable)
    probe = [python, "-c", "import ortools, scipy"]
    if not Path(python).exists() or subprocess.run(probe, capture_output=True).returncode:
        raise MissingError(
            "Run `pip install ortools scipy` in an environment of its own, and set "
            "RELSCALE_ORTOOLS_PYTHON to its Python."
        )
    with TemporaryDirectory() as folder:
        sparse.save_npz(file := Path(folder) / "game.npz", payoff, compressed=False)
        command = [python, "-P", SCRIPT, file, repr(width)]
        run = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return run["seconds"], run["lower"]


def sparse_game():
    for note, recipe, delta in ("no", contested, 3e-2), ("a", scattered, 1e-5):
        entries, columns = recipe(np.random.default_rng(0))
        places = np.repeat(np.arange(SIDE), IN_ROW), columns.ravel()
        build = partial(rs.MatrixGame, sparse.csr_array((entries.ravel(), places), (SIDE, SIDE)))
        game = build()
        result, stake = rs.solve(game, delta=delta), game.yardstick.stake
        # PDLP must reach our gap. At a saddle point ours is 0, so it need only reach delta.
        width = result.upper - result.lower if recipe is contested else delta * stake
        peer = Peer("OR-Tools PDLP", partial(pdlp, game.payoff, width))
        name = f"Sparse game 50,000×50,000, {note} saddle point"
        against(name, build, delta, peer, scale=stake)


ROWS = (sparse_game,)
