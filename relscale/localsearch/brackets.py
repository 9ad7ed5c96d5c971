"""The adaptive schedule's belief about the optimum, which tells a search when to end."""

from dataclasses import replace

from relscale.core.arrays import as_choice, as_number
from relscale.localsearch.moves import Move
from relscale.localsearch.terrain import Terrain

SCHEDULES = ("adaptive", "paper")
# What is left to gain is taken to be this multiple of the gain in the last eighth of the run.
_OUTLOOK = 20
_FASTEST_NARROWING = 4


def is_paper(schedule: str) -> bool:
    return as_choice("schedule", schedule, SCHEDULES) == "paper"


def smoothness_or(given: float | None, default: float) -> float:
    return default if given is None else as_number("smoothness", given, above=0)


class AdaptiveBracket:
    """It narrows while progress is slow, and widens again when progress picks up."""

    def __init__(self, terrain: Terrain, least_window: int) -> None:
        self._cost, self._accuracy = terrain.cost, terrain.accuracy
        self._least_window = self._window_end = least_window * terrain.patience
        self._tries = 0
        self._value = self._mark = float(terrain.cost @ terrain.start)
        self._width = self._widest = terrain.scale
        self.is_settled = False

    @property
    def ends(self) -> tuple[float, float]:
        return self._value - min(self._width, self._widest), self._value

    def after(self, move: Move, tries: int = 1) -> Move:
        """Take note of the move, and give it the bracket that follows from it."""
        self._value, self._tries = float(self._cost @ move.point), self._tries + tries
        if self._tries >= self._window_end:
            self._judge(self._value)
        return replace(move, bracket=self.ends)

    def _judge(self, value: float) -> None:
        self._width = max(_OUTLOOK * (self._mark - value), self._width / _FASTEST_NARROWING)
        self._mark = value
        self._window_end = self._tries + max(self._least_window, self._tries // 8)
        self.is_settled = self._width <= self._accuracy(value)
