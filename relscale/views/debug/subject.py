"""What there is to see in a run of any kind: its data as points, and the parts of its iterates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relscale.catalog import kind_of
from relscale.core.arrays import Array, Indices
from relscale.core.sketch import Largest
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.geometry.rows import Rows, as_rows, largest
from relscale.geometry.shapes import Ball
from relscale.io.report import data_matrix, leaves
from relscale.io.saved import SavedRun

MOST_FRAMES = 150
MOST_SUPPORT = 10_000
_POINT_NAMES = ("x", "normal", "point", "center", "row strategy", "forces", "shares")
_DIRECTION_NAMES = ("direction", "d", "c")
# In these kinds the rows of the data are points. In the others they are constraints.
_CLOUDS = ("enclose", "round", "line", "min-l1", "sublinear", "design", "chebyshev", "l1-fit")
_SYMMETRIC = ("line", "min-l1", "sublinear", "design")


class FitRows(Rows):
    """Observations as points: the predictors, then the response."""

    def __init__(self, predictors: Rows, response: Array) -> None:
        self._predictors, self._response = predictors, response
        self.shape = (predictors.shape[0], predictors.shape[1] + 1)

    def take(self, which: Indices | slice) -> Array:
        return np.column_stack([self._predictors.take(which), self._response[which]])


@dataclass(frozen=True, eq=False)
class Weights:
    """The rows that carry weight, heaviest first."""

    rows: Indices
    values: Array
    count: int
    """Of all non-zero weights, of which only the heaviest are listed."""
    effective: float
    """How many equal weights would be as concentrated."""


@dataclass(frozen=True, eq=False)
class Glimpse:
    """The parts of one step that can be drawn."""

    step: Step
    point: Array | None
    ellipsoids: dict[str, Ellipsoid | EllipsoidSketch]
    weights: Weights | None


class Subject:
    def __init__(self, run: SavedRun) -> None:
        self.run = run
        self.problem: Any = run.problem
        self.kind = "" if run.problem is None else kind_of(run.problem).name

    @cached_property
    def balls(self) -> tuple[Array, Array] | None:
        """Centres and radii, if the data are balls."""
        problem = self.problem
        if hasattr(problem, "centers"):
            return problem.centers, problem.radii
        sets = getattr(problem, "constraints", ())
        if not sets or not all(isinstance(each, Ball) for each in sets):
            return None
        return np.array([ball.center for ball in sets]), np.array([ball.radius for ball in sets])

    @cached_property
    def cloud(self) -> Rows | None:
        problem = self.problem
        if self.balls:
            return as_rows(self.balls[0])
        if self.kind not in _CLOUDS:
            return None
        rows: Rows = problem.rows if self.kind == "min-l1" else as_rows(data_matrix(problem))
        return FitRows(rows, problem.y) if hasattr(problem, "y") else rows

    @property
    def is_symmetric(self) -> bool:
        return self.kind in _SYMMETRIC or getattr(self.problem, "symmetry", "") == "central"

    @property
    def holds_iterates(self) -> bool:
        """Whether the iterates are points of the same space as the data."""
        return self.kind not in _CLOUDS

    @cached_property
    def dimension(self) -> int:
        if self.cloud is not None:
            return self.cloud.shape[1]
        sizes = [len(e.center) for g in self.glimpses for e in g.ellipsoids.values()]
        points = [g.point for g in self.glimpses if g.point is not None]
        x = self.run.result.x
        return len(points[-1]) if points else sizes[-1] if sizes else 1 if x is None else x.size

    def fitting(self, *vectors: Any) -> list[Array]:
        """Those that are points of the data's space."""
        return [vector for vector in vectors if np.shape(vector) == (self.dimension,)]

    def name(self, axis: int) -> str:
        labels = self.run.labels
        if isinstance(self.cloud, FitRows) and axis == self.dimension - 1:
            return labels.response or "y"
        return labels.row(axis) if self.kind in ("min-l1", "game") else labels.column(axis)

    def row_name(self, row: int) -> str:
        return (self.run.labels.column if self.kind == "min-l1" else self.run.labels.row)(row)

    @cached_property
    def direction(self) -> Array | None:
        found = [getattr(self.problem, name, None) for name in _DIRECTION_NAMES]
        if self.balls and hasattr(self.problem, "point"):
            found.append(self.problem.point - self.balls[0].mean(axis=0))
        if self.kind == "sublinear":
            found.append(as_rows(self.problem.C).row(0))
        return next((vector for vector in self.fitting(*found) if vector.any()), None)

    @cached_property
    def solution(self) -> Array | None:
        """For a line, the point found lies along the direction, so its normal says more."""
        result = self.run.result
        found = getattr(result.solution, "normal", None), result.x
        return next(iter(self.fitting(*found)), None)

    @cached_property
    def glimpses(self) -> list[Glimpse]:
        """The first steps, evenly spaced later ones, and the last."""
        trace = self.run.result.trace or ()
        even = np.linspace(0, len(trace) - 1, min(len(trace), MOST_FRAMES - 30)).round().astype(int)
        return [self._glimpse(trace[i]) for i in np.union1d(even, np.arange(min(len(trace), 30)))]

    @cached_property
    def support(self) -> Indices:
        """The rows on which the answer rests."""
        result = self.run.result
        if self.kind == "l1-fit" and result.solution is not None:
            # Every row pulls on an L1 fit. It rests on those that it passes through.
            return largest(-np.abs(result.solution.residuals), self.dimension)
        records = (
            {"weights": result.certificate},
            _parts(result.solution),
            _parts(result.certificate),
        )
        found = [self._weights(parts, MOST_SUPPORT) for parts in records]
        weights = next(filter(None, found + [g.weights for g in self.glimpses[-1:]]), None)
        if weights is None:
            return np.empty(0, np.intp)
        # Methods that start from equal weights leave a trace on every row.
        is_traced = (
            self.cloud is not None and weights.count == self.cloud.shape[0] > 2 * self.dimension
        )
        return weights.rows[
            : np.count_nonzero(weights.values >= is_traced * weights.values[0] / 100)
        ]

    def _glimpse(self, step: Step) -> Glimpse:
        parts = _parts(step.iterate)
        ovals = {n: v for n, v in parts.items() if isinstance(v, Ellipsoid | EllipsoidSketch)}
        if "ratio" in parts and "inner" in ovals:
            ovals["outer"] = _grown(ovals["inner"], parts["ratio"])
        point = next((np.asarray(parts[n]) for n in _POINT_NAMES if _is_vector(parts.get(n))), None)
        is_finite = point is not None and np.isfinite(point).all()
        return Glimpse(step, point if is_finite else None, ovals, self._weights(parts, 400))

    def _weights(self, parts: dict[str, Any], most: int) -> Weights | None:
        matrix = self.cloud or data_matrix(self.problem)
        for name, value in parts.items():
            is_weights = name.endswith(("weights", "multipliers", "volumes")) and _is_vector(value)
            if is_weights and (matrix is None or value.size == matrix.shape[0]):
                weights = np.abs(np.nan_to_num(np.asarray(value)))
                used = np.flatnonzero(weights)
                if not len(used):
                    return None
                rows = used[largest(weights[used], most)]
                rows = rows[np.argsort(-weights[rows], kind="stable")]
                shares = weights / weights.sum()
                return Weights(rows, weights[rows], len(used), float(1 / (shares @ shares)))
        return None


def _grown(oval: Ellipsoid | EllipsoidSketch, ratio: float) -> Ellipsoid | EllipsoidSketch:
    if isinstance(oval, Ellipsoid):
        return oval.scaled(ratio)
    return EllipsoidSketch(oval.center, oval.half_widths * ratio, oval.shadow.scaled(ratio))


def _parts(record: Any) -> dict[str, Any]:
    return {name.replace("_", " "): value for name, value in leaves(record)}


def _is_vector(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f"
    return is_array or isinstance(value, Largest)
