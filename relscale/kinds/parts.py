"""The raw parts of a solution, certificate or iterate, labelled by their declared axes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from typing import Any

import numpy as np

from relscale.core.sketch import Largest
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.kinds.axes import ENTRIES, SEMI_AXES, Axis, Layout, Naming
from relscale.kinds.tables import AnswerTable, Column

_LONG = 200


@dataclass(frozen=True, eq=False)
class Part:
    """A vector or a matrix."""

    name: str
    values: np.ndarray
    axes: tuple[Axis, ...]
    naming: Naming

    @property
    def item(self) -> Callable[[int], str]:
        """Names a row."""
        return partial(self.axes[0].label, self.naming)

    def subject(self, row: int) -> str:
        """As `item`, but an entry that is a place along another axis is named after that place."""
        held = self.axes[0].holds if self.values.dtype.kind in "iu" else None
        return held.label(self.naming, self.values[row]) if held else self.item(row)

    @property
    def header(self) -> tuple[str, ...]:
        """The names of a matrix's columns."""
        width = self.values.shape[1] if self.values.ndim == 2 else 0
        return tuple(self.axes[1].label(self.naming, place) for place in range(width))

    def shown(self) -> np.ndarray:
        """The rows worth listing: all of a short part, and the non-zeros of a long vector."""
        is_long = self.values.ndim == 1 and len(self.values) > _LONG and not self.axes[0].holds
        return np.flatnonzero(self.values) if is_long else np.arange(len(self.values))

    def table(self) -> AnswerTable:
        rows, size = self.shown(), len(self.values)
        entries = self.values.reshape(size, -1)[rows].T
        columns = list(map(Column, self.header or ("value",), entries))
        if (held := self.axes[0].holds) and self.values.dtype.kind in "iu":
            columns = [Column(held.name, list(map(self.subject, rows)))]
        note = f"{len(rows):,} of {size:,} are not 0" if len(rows) < size else ""
        return AnswerTable(self.name, self.axes[0], self.naming, rows, columns, note)


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """The numbers, strings, arrays and ellipsoids inside a record, by their paths."""
    if is_dataclass(value) and not isinstance(value, Ellipsoid | EllipsoidSketch | Largest):
        for part in (part for part in fields(value) if part.repr):
            yield from leaves(getattr(value, part.name), f"{path}.{part.name}".lstrip("."))
    elif isinstance(value, tuple) and all(isinstance(item, int | float | str) for item in value):
        yield path, np.array(value)
    elif isinstance(value, tuple):
        for item in value:
            yield from leaves(item, path)
    elif value is not None:
        yield path, value


def is_scalar(value: Any) -> bool:
    return isinstance(value, str | int | float | np.generic)


def scalars(record: Any) -> dict[str, Any]:
    return {_words(path): value for path, value in leaves(record) if is_scalar(value)}


def parts_of(record: Any, layout: Layout, naming: Naming, prefix: str = "") -> list[Part]:
    """An array that the layout lacks is numbered, which cannot mislead."""
    parts = []
    for path, value in leaves(record):
        name, axes = f"{prefix} {_words(path)}".strip(), (*layout.get(path, ()), ENTRIES, ENTRIES)
        if isinstance(value, Ellipsoid | EllipsoidSketch):
            pieces = _pieces(value, axes[0])
            parts += [Part(f"{name} {n}".strip(), a, on, naming) for n, a, on in pieces]
        elif not is_scalar(value):
            arrays = {name: np.asarray(value)}
            if axes[0].is_optional:
                if arrays[name].ndim == len(layout[path]):
                    arrays = {f"{name}, {axes[0].label(naming, k)}": a for k, a in enumerate(value)}
                axes = axes[1:]
            parts += [Part(n, a, axes[: a.ndim], naming) for n, a in arrays.items()]
    return [part for part in parts if part.values.size and part.values.ndim in (1, 2)]


def _pieces(
    ellipsoid: Ellipsoid | EllipsoidSketch, axis: Axis
) -> Iterator[tuple[str, np.ndarray, tuple[Axis, ...]]]:
    yield "centre", ellipsoid.center, (axis,)
    if isinstance(ellipsoid, EllipsoidSketch):
        yield "half-width", ellipsoid.half_widths, (axis,)
    elif np.isfinite(ellipsoid.factor).all():
        yield "half-width", np.linalg.norm(ellipsoid.factor, axis=1), (axis,)
        yield "semi-axis length", ellipsoid.radii, (SEMI_AXES,)
        yield "axis direction", ellipsoid.axes, (SEMI_AXES, axis)


def _words(path: str) -> str:
    return path.replace(".", " ").replace("_", " ")
