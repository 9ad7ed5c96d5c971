"""How a run's iterates move, measured as they pass, so that thinning the record loses nothing."""

import math

import numpy as np

from relscale.core.arrays import Array

_LONGEST_PERIOD = 1000
# Iterates that agree to this many bits of their largest entry are the same.
_BITS = 40


class Motion:
    def __init__(self) -> None:
        self._last: Array | None = None
        self._heading: Array | None = None
        self._visits: dict[int, int] = {}

    def follow(self, k: int, place: Array) -> dict[str, float]:
        """`move` is the distance from the last iterate, `turn` the cosine between the last two
        moves, and `period` the number of steps since the run was last here."""
        found: dict[str, float] = {}
        heading = None
        if self._last is not None and self._last.shape == place.shape:
            change = place - self._last
            found["move"] = move = float(np.linalg.norm(change))
            heading = change / move if 0 < move < math.inf else None
        if heading is not None and self._heading is not None:
            found["turn"] = float(heading @ self._heading)
        self._last, self._heading = place, heading
        exponent = math.frexp(np.abs(place).max(initial=0.0))[1]
        key = hash((exponent, (np.rint(np.ldexp(place, _BITS - exponent)) + 0.0).tobytes()))
        if key in self._visits:
            found["period"] = k - self._visits.pop(key)
        self._visits[key] = k
        if len(self._visits) > _LONGEST_PERIOD:
            del self._visits[next(iter(self._visits))]
        return found
