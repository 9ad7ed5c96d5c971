"""Candidate runs from factor settings and a model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relscale.core.arrays import Array, as_choice, as_count, as_dense, as_vector
from relscale.core.errors import InputError
from relscale.core.labels import Labels, labels_in
from relscale.geometry.grids import grid_points

MODELS = ("linear", "interaction", "quadratic", "polynomial")
MOST_ENTRIES = 2 * 10**8
_HIGHEST_DEGREE = 30


@dataclass(frozen=True, eq=False)
class Candidates:
    """A model at the rows of `settings`, which has a column for each factor.

    Pass it to `OptimalDesign` as `F`. Every model has an intercept. With `coded`, its terms are in
    factors that run from -1 to 1, which changes the parameters that A and c speak of.
    """

    settings: Array
    model: str = "linear"
    factors: tuple[str, ...] = ()
    degree: int | None = None
    """Of a polynomial."""
    coded: bool = False

    def __post_init__(self) -> None:
        settings = as_dense("settings", self.settings)
        m, k = settings.shape
        unnamed = ["x"] if k == 1 else [f"x{column + 1}" for column in range(k)]
        factors = tuple(map(str, tuple(self.factors) or getattr(self.settings, "columns", unnamed)))
        if len(factors) != k:
            raise InputError(f"There are {len(factors)} names for the {k} factors.")
        vars(self)["_given"] = labels_in(self.settings, is_table=True)
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "factors", factors)
        if as_choice("model", self.model, MODELS) == "polynomial":
            object.__setattr__(self, "degree", degree := as_count("degree", self.degree))
            if k != 1 or degree > _HIGHEST_DEGREE:
                raise InputError(
                    f"A polynomial has one factor and a degree up to {_HIGHEST_DEGREE}."
                )
        elif self.degree is not None:
            raise InputError(f"degree belongs to the polynomial model, not the {self.model} one.")
        _require_room(m, len(self._products))

    @classmethod
    def grid(
        cls,
        ranges: Mapping[str, Sequence[float]],
        model: str = "linear",
        levels: int | Sequence[int] = 5,
        **keywords: Any,
    ) -> "Candidates":
        """All combinations of evenly spaced levels. `ranges` maps each factor to (low, high)."""
        if not isinstance(ranges, Mapping) or not ranges:
            raise InputError("ranges must map each factor's name to its (low, high).")
        each = list(levels) if np.iterable(levels) else [levels] * len(ranges)
        counts = [as_count("levels", count, least=2) for count in each]
        if len(counts) != len(ranges):
            raise InputError(
                f"There are {len(counts)} numbers of levels for {len(ranges)} factors."
            )
        _require_room(math.prod(counts), len(counts))
        axes = [
            _levels(name, ranges[name], count) for name, count in zip(ranges, counts, strict=True)
        ]
        return cls(grid_points(*axes), model, tuple(ranges), **keywords)

    @classmethod
    def polynomial(
        cls, degree: int, low: float = -1, high: float = 1, levels: int = 201, coded: bool = False
    ) -> "Candidates":
        """1, x, ..., x^degree at evenly spaced levels."""
        return cls.grid({"x": (low, high)}, "polynomial", levels, degree=degree, coded=coded)

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of the columns of `F`."""
        return tuple(self._name(product) for product in self._products)

    @property
    def labels(self) -> Labels:
        """The terms, the settings, and the rows' names if they came in a data frame."""
        settings = dict(zip(self.factors, self.settings.T, strict=True))
        return replace(vars(self).get("_given") or Labels(), columns=self.terms, settings=settings)

    @cached_property
    def F(self) -> Array:
        return self.at(self.settings)

    def at(self, settings: ArrayLike) -> Array:
        """The model's row at one setting, or at each of several. As c, it asks for a prediction."""
        values, k = np.asarray(settings), len(self.factors)
        if values.ndim < 2:
            row: Array = self.at([as_vector("setting", settings, k, f"there are {k} factors")])[0]
            return row
        values = as_dense("settings", values)
        if values.shape[1] != k:
            raise InputError(f"settings has {values.shape[1]} columns, but there are {k} factors.")
        if self.coded:
            low, high = self.settings.min(axis=0), self.settings.max(axis=0)
            values = (2 * values - low - high) / np.where(high > low, high - low, 1.0)
        return np.column_stack([values[:, list(term)].prod(axis=1) for term in self._products])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.F, dtype=dtype, copy=copy)

    @cached_property
    def _products(self) -> list[tuple[int, ...]]:
        """For each term, the factors that it multiplies."""
        if self.degree is not None:
            return [(0,) * power for power in range(self.degree + 1)]
        each = range(len(self.factors))
        pairs = combinations(each, 2) if self.model != "linear" else ()
        squares = ((i, i) for i in each) if self.model == "quadratic" else ()
        return [(), *((i,) for i in each), *pairs, *squares]

    def _name(self, product: tuple[int, ...]) -> str:
        if len(product) > 1 and len(set(product)) == 1:
            return f"{self.factors[product[0]]}^{len(product)}"
        return "*".join(self.factors[i] for i in product) or "1"


def _levels(name: str, limits: object, count: int) -> Array:
    low, high = as_vector(f"The range of {name}", limits, 2, "it needs a low and a high end")
    if low >= high:
        raise InputError(f"The range of {name} must rise, but it runs from {low:g} to {high:g}.")
    return np.linspace(low, high, count)


def _require_room(rows: int, columns: int) -> None:
    if rows * columns > MOST_ENTRIES:
        raise InputError(
            f"{rows:,} candidates with {columns:,} columns exceed the limit of {MOST_ENTRIES:,} "
            "entries; use fewer levels or a smaller model."
        )
