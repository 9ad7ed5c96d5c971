"""The bracket L_k <= phi* <= R_k that the three bisection methods narrow (Richtarik 2.2.3)."""

import math
from dataclasses import dataclass

import numpy as np

from relscale.sublinear.walk import Found, Stage, Walk


@dataclass(frozen=True)
class Bracket:
    """`low` is L_k, and the value of `best` is R_k. `low` rests on the lemmas, so it only steers
    the method: the bound that a step reports has a dual point behind it."""

    low: float
    best: Found
    beta: float
    trials: int = 0

    @classmethod
    def around(cls, walk: Walk, beta: float) -> "Bracket":
        return cls(float(np.hypot.reduce(walk.origin.point, initial=0.0)), walk.origin, beta)

    @property
    def width(self) -> float:
        """c, the ratio R_k / L_k at which bisection ends."""
        return 2 * (1 + self.beta)

    @property
    def is_wide(self) -> bool:
        return self.best.value / self.low > self.width

    @property
    def guess(self) -> float:
        """The trial R of Lemma 2.2.5, which leaves the same ratio whichever way it turns out."""
        return math.sqrt(self.low) * math.sqrt(self.best.value / (1 + self.beta))

    def after(self, found: Found, promised: float) -> "Bracket":
        """If the guess were at least phi*, the trial would have reached the `promised` value."""
        low = self.low if found.value <= promised else self.guess
        best = found if found.value <= self.best.value else self.best
        return Bracket(low, best, self.beta, self.trials + 1)

    def trial(self) -> Stage:
        return Stage(f"bisect {self.trials + 1}", "bisect", {**self._ends(), "guess": self.guess})

    def finish(self) -> Stage:
        return Stage("finish", "finish", self._ends())

    def _ends(self) -> dict[str, float]:
        return {"bracket_low": self.low, "bracket_high": self.best.value}
