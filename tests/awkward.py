"""Point sets of the kinds that break other tools."""

import numpy as np

_rng = np.random.default_rng(0)
CLOUD = _rng.normal(size=(30, 3))
TURN = np.linalg.qr(_rng.normal(size=(3, 3)))[0]

AWKWARD = {
    "one point": np.array([[1.0, 2.0]]),
    "all zero": np.zeros((3, 2)),
    "all the same": np.ones((4, 3)),
    "n = 1": np.array([[1.0], [-3.0], [2.0], [0.0]]),
    "flat": CLOUD[:, :2] @ TURN[:2],
    "flat and far": CLOUD[:, :2] @ TURN[:2] + 1e7,
    "duplicated": np.repeat(CLOUD, 3, axis=0),
    "far": CLOUD + 1e8,
    "badly scaled": CLOUD * [1e-150, 1, 1e150],
    "huge": CLOUD * 1e200,
    "tiny": CLOUD * 1e-200,
    "thin": CLOUD * [1, 1e-4, 1e-8] @ TURN,
    "zero rows": np.vstack([CLOUD, np.zeros((5, 3))]),
    "fewer points than dimensions": _rng.normal(size=(3, 8)),
    "repeated column": np.c_[CLOUD[:, 0] * 1e-9, CLOUD[:, 1] * 1e9, CLOUD[:, 1] * 2e9],
}
