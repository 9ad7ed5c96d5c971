"""A linear model while its file is being read."""

import math
from array import array
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.wording import counted
from relscale.io.contents import LinearModel
from relscale.io.limits import check_shape
from relscale.io.wording import listed

INFINITE = 1e20
"""Solvers write a missing bound as this, or more."""


class Draft:
    """A variable is at least 0 unless `lower` says otherwise. Repeated entries add up."""

    def __init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.row_names: list[str] = []
        self.sides: list[tuple[float, float]] = []
        self.cost: dict[int, float] = {}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.whole: set[int] = set()
        self.may_be_zero: set[int] = set()
        self.offset = 0.0
        self.sense, self.sense_source = LinearModel.sense, LinearModel.sense_source
        self._rows, self._columns, self._values = array("q"), array("q"), array("d")

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def add_row(self, name: str, least: float, most: float) -> int:
        self.row_names.append(name)
        self.sides.append((least, most))
        return len(self.sides) - 1

    def add_entry(self, row: int, column: int, value: float) -> None:
        self._rows.append(row)
        self._columns.append(column)
        self._values.append(value)

    def named(self, columns: Iterable[int]) -> str:
        """As in "2 variables: 'x', 'y'"."""
        names = list(self.columns)
        chosen = [names[column] for column in sorted(columns)]
        return f"{counted(len(chosen), 'variable')}: {listed(chosen)}"

    def model(self, notes: list[str]) -> LinearModel:
        shape = len(self.sides), len(self.columns)
        check_shape(*shape, len(self._values))
        places = np.array(self._rows, np.intp), np.array(self._columns, np.intp)
        matrix = sparse.csr_array((np.array(self._values), places), shape)
        matrix.eliminate_zeros()
        lower, upper = self._spread(self.lower, 0.0), self._spread(self.upper, math.inf)
        if relaxed := self.whole | self.may_be_zero:
            notes.append(f"Integrality is relaxed for {self.named(relaxed)}.")
        semi = list(self.may_be_zero)
        lower[semi], upper[semi] = np.minimum(lower[semi], 0), np.maximum(upper[semi], 0)
        sides = np.array(self.sides, float).reshape(-1, 2)
        return LinearModel(
            matrix,
            *_opened(sides[:, 0], sides[:, 1]),
            *_opened(lower, upper),
            cost=self._spread(self.cost, 0.0),
            sense=self.sense,
            offset=self.offset,
            names=tuple(self.columns),
            row_names=tuple(self.row_names),
            sense_source=self.sense_source,
        )

    def _spread(self, given: dict[int, float], default: float) -> Array:
        values = np.full(len(self.columns), default)
        values[list(given)] = list(given.values())
        return values


def _opened(lower: Array, upper: Array) -> tuple[Array, Array]:
    is_open = lower != upper
    return (
        np.where(is_open & (lower <= -INFINITE), -np.inf, lower),
        np.where(is_open & (upper >= INFINITE), np.inf, upper),
    )
