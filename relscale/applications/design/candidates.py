"""Candidate runs from factor settings and a model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relscale.applications.design import mixtures
from relscale.applications.design.factors import (
    Levels,
    as_settings,
    contrasts,
    has_words,
    levels_of,
    numbers_of,
    one_level,
)
from relscale.applications.design.mixtures import SCHEFFE
from relscale.core.arrays import Array, as_choice, as_count, as_vector
from relscale.core.errors import InputError
from relscale.core.labels import Labels, labels_in
from relscale.geometry.grids import grid_points

NAMED_MODELS = ("linear", "interaction", "quadratic", *SCHEFFE)
"""Those that need no degree."""
MODELS = (*NAMED_MODELS, "polynomial")
MOST_ENTRIES = 2 * 10**8
_HIGHEST_DEGREE = 30


@dataclass(frozen=True, eq=False)
class Candidates:
    """A model at the rows of `settings`, which has a column for each factor.

    Pass it to `OptimalDesign` as `F`. A column of words is a text factor. Every model but Scheffé's
    has an intercept. With `coded`, its terms are in factors that run from -1 to 1, or for a mixture
    in pseudo-components, which changes the parameters that A and c speak of.
    """

    settings: np.ndarray
    model: str = "linear"
    factors: tuple[str, ...] = ()
    degree: int | None = None
    """Of a polynomial."""
    coded: bool = False

    def __post_init__(self) -> None:
        settings = as_settings(self.settings)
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
        if (words := next(iter(self.levels), None)) and self.model in (*SCHEFFE, "polynomial"):
            raise InputError(f"The {self.model} model needs numbers, but {words} holds words.")
        if self.model in SCHEFFE:
            mixtures.require_blends(settings, factors)
        widths = [len(levels) - 1 if levels else 1 for levels in self._levels]
        # The widest terms are counted before any is listed.
        _require_room(m, math.comb(k, SCHEFFE.get(self.model, 1 + (self.model != "linear"))))
        crossed = sum(math.prod(widths[i] for i in term) for term in self._products)
        _require_room(m, crossed + len(self._differences))

    @classmethod
    def grid(
        cls,
        ranges: Mapping[str, Sequence[float] | Sequence[str]],
        model: str = "linear",
        levels: int | Sequence[int] = 5,
        **keywords: Any,
    ) -> "Candidates":
        """All combinations of levels. `ranges` maps each factor to (low, high), or to its words."""
        if not isinstance(ranges, Mapping) or not ranges:
            raise InputError("ranges must map each factor's name to its (low, high).")
        each = list(levels) if np.iterable(levels) else [levels] * len(ranges)
        counts = [as_count("levels", count, least=2) for count in each]
        if len(counts) != len(ranges):
            raise InputError(
                f"There are {len(counts)} numbers of levels for {len(ranges)} factors."
            )
        words = {name: _words(name, each) for name, each in ranges.items() if has_words(each)}
        sizes = {n: len(words[n]) if n in words else c for n, c in zip(ranges, counts, strict=True)}
        _require_room(math.prod(sizes.values()), len(sizes))
        axes = [words[n] if n in words else _spaced(n, ranges[n], sizes[n]) for n in ranges]
        return cls(grid_points(*axes), model, tuple(ranges), **keywords)

    @classmethod
    def mixture(
        cls,
        components: Sequence[str] | Mapping[str, Sequence[float]],
        model: str = "scheffe-quadratic",
        steps: int = 6,
        coded: bool = False,
    ) -> "Candidates":
        """All blends in multiples of 1 / steps. A mapping gives each share's (low, high)."""
        if not np.iterable(components) or len(components) < 2:
            raise InputError("components must name at least two parts of the mixture.")
        given = components if isinstance(components, Mapping) else {}
        limits = np.array([_spaced(name, given.get(name, (0, 1)), 2) for name in components])
        blends = mixtures.lattice(limits, as_count("steps", steps, least=1))
        return cls(blends, as_choice("model", model, (*SCHEFFE,)), tuple(components), coded=coded)

    @classmethod
    def polynomial(
        cls, degree: int, low: float = -1, high: float = 1, levels: int = 201, coded: bool = False
    ) -> "Candidates":
        """1, x, ..., x^degree at evenly spaced levels."""
        return cls.grid({"x": (low, high)}, "polynomial", levels, degree=degree, coded=coded)

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of the columns of `F`."""
        parts = [
            [f"{name}[{level}]" for level in levels[1:]] or [name]
            for name, levels in zip(self.factors, self._levels, strict=True)
        ]
        names = []
        for term in self._products:
            if len(term) > 1 and len(set(term)) == 1:
                names.append(f"{self.factors[term[0]]}^{len(term)}")
            else:
                names += ["*".join(each) or "1" for each in product(*(parts[i] for i in term))]
        pairs = ((self.factors[i], self.factors[j]) for i, j in self._differences)
        return (*names, *(f"{a}*{b}*({a}-{b})" for a, b in pairs))

    @property
    def levels(self) -> dict[str, Levels]:
        """The words of each text factor. The others are measured against the first."""
        return {name: each for name, each in zip(self.factors, self._levels, strict=True) if each}

    @property
    def labels(self) -> Labels:
        """The terms, the settings, and the rows' names if they came in a data frame."""
        columns = zip(self.factors, self.settings.T, self._levels, strict=True)
        settings = {name: np.asarray(c, object if words else float) for name, c, words in columns}
        return replace(vars(self).get("_given") or Labels(), columns=self.terms, settings=settings)

    @cached_property
    def F(self) -> Array:
        return self.at(self.settings)

    def at(self, settings: ArrayLike) -> Array:
        """The model's row at one setting, or at each of several. As c, it asks for a prediction."""
        k = len(self.factors)
        values = np.asarray(settings, dtype=object if self.levels else None)
        if values.ndim < 2:
            if not self.levels:
                values = as_vector("setting", settings, k, f"there are {k} factors")
            row: Array = self.at(values.reshape(1, -1))[0]
            return row
        values = as_settings(values)
        if values.shape[1] != k:
            raise InputError(f"settings has {values.shape[1]} columns, but there are {k} factors.")
        parts, blocks = [self._columns(i, column) for i, column in enumerate(values.T)], []
        for term in self._products:
            block = np.ones((len(values), 1))
            for i in term:
                block = (block[:, :, None] * parts[i][:, None, :]).reshape(len(values), -1)
            blocks.append(block)
        blocks += [parts[i] * parts[j] * (parts[i] - parts[j]) for i, j in self._differences]
        return np.hstack(blocks)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.F, dtype=dtype, copy=copy)

    def _columns(self, factor: int, values: np.ndarray) -> Array:
        """What a factor brings to each term that it is in."""
        name = self.factors[factor]
        if levels := self._levels[factor]:
            return contrasts(name, values.tolist(), levels, coded=self.coded)
        numbers = numbers_of(name, values)[:, None]
        if not self.coded:
            return numbers
        if self.model in SCHEFFE:
            lows = self.settings.min(axis=0)
            room = (self.settings - lows).sum(axis=1).max()
            return np.asarray((numbers - lows[factor]) / (room or 1.0))
        low, high = (float(end(self.settings[:, factor])) for end in (np.min, np.max))
        return (2 * numbers - low - high) / (high - low or 1.0)

    @cached_property
    def _levels(self) -> list[Levels]:
        return [levels_of(*each) for each in zip(self.factors, self.settings.T, strict=True)]

    @property
    def _differences(self) -> list[tuple[int, int]]:
        """The pairs that have a term ab(a - b)."""
        return list(combinations(range(len(self.factors) * (self.model == "scheffe-cubic")), 2))

    @cached_property
    def _products(self) -> list[tuple[int, ...]]:
        """For each term, the factors that it multiplies."""
        if self.degree is not None:
            return [(0,) * power for power in range(self.degree + 1)]
        each = range(len(self.factors))
        if self.model in SCHEFFE:
            sizes = range(1, SCHEFFE[self.model] + 1)
            return [term for size in sizes for term in combinations(each, size)]
        pairs = combinations(each, 2) if self.model != "linear" else ()
        squares = ((i, i) for i in each if not self._levels[i]) if self.model == "quadratic" else ()
        return [(), *((i,) for i in each), *pairs, *squares]


def _words(name: str, words: Sequence[Any]) -> np.ndarray:
    levels = [words] if isinstance(words, str) else list(dict.fromkeys(map(str, words)))
    if len(levels) < 2:
        raise one_level(name, levels[0])
    return np.array(levels, dtype=object)


def _spaced(name: str, limits: object, count: int) -> Array:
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
