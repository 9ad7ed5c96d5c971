"""Primal-dual gradient steps on the two simplices: Chambolle and Pock's method, with Halpern's
anchoring, reflection and restarts, as in Lu and Yang's "Restarted Halpern PDHG".

Strategies move within their simplices' planes. The step length therefore depends only on what is
left of the matrix there, and not on its mean, which is most of a non-negative matrix's norm.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.rows import Rows
from relscale.sublinear.projection import onto_simplex

_POWER_STEPS = 6
_SAFETY = 0.9
# Near the end only the strategies in use interact, so their norm allows longer steps.
_FIRST_MEASURE, _SPACING, _MOST_GROWTH = 24, 4, 1.5
# Restart when the residual has fallen this far, or the epoch is this share of the whole run.
_ENOUGH_DECAY = 0.2
_LONGEST_SHARE = 0.36
_BETWEEN_RESIDUALS = 4
_MOST_PASSES = 12


class Play(NamedTuple):
    """Two strategies, with what each row wins and each column pays against them."""

    row: Array
    column: Array
    wins: Array
    pays: Array

    @classmethod
    def of(cls, rows: Rows, row: Array, column: Array) -> "Play":
        return cls(row, column, rows.dot(column), rows.combine(row))

    @property
    def width(self) -> float:
        """Between the two bounds."""
        return float(self.wins.max() - self.pays.min())


@dataclass
class Pace:
    """What the steps have learnt, which still holds on another working set."""

    steps: int = 0
    balance: float = 1.0
    """The row player's step length over the column player's, as a square root."""


def gradient_plays(
    rows: Rows,
    start: Play,
    rng: np.random.Generator,
    sizes: Rows | None = None,
    pace: Pace | None = None,
) -> Iterator[Play]:
    """Feasible plays without end, for one product with the matrix and its transpose each.

    `sizes` holds the absolute values of `rows`, if some are negative.
    """
    (m, n), sizes, pace = rows.shape, sizes or rows, pace or Pace()
    # Pock and Chambolle's diagonal scaling: a strategy is `scale` times the scaled variable.
    row_scale, column_scale = _scale(sizes.dot(np.ones(n))), _scale(sizes.combine(np.ones(m)))
    row_masses, column_masses = row_scale**2, column_scale**2
    next_measure = max(_FIRST_MEASURE, 2 * pace.steps)
    length = first_length = _SAFETY / _coupling(rows, row_scale, column_scale, rng)
    # The image, the point and the anchor lie in one array, so one product gives the next point.
    stack = np.tile(np.concatenate(start), (3, 1))
    point, anchor = (Play(*np.split(line, [m, m + n, 2 * m + n])) for line in stack[1:])
    image, epoch, first_residual = start, 0, 0.0
    while True:
        balance = pace.balance
        column = _move(point.column, -length / balance * point.pays, column_masses, image.column)
        wins = rows.dot(column)
        row = _move(point.row, length * balance * (2 * wins - point.wins), row_masses, image.row)
        image, has_decayed = Play(row, column, wins, rows.combine(row)), False
        pace.steps += 1
        yield image
        if epoch % _BETWEEN_RESIDUALS == 0:
            across, down = _distances(image, point, row_scale, column_scale)
            moved = (balance * across**2 + down**2 / balance) / length
            residual = moved + 2 * float((row - point.row) @ (wins - point.wins))
            first_residual = first_residual if epoch else residual
            has_decayed = residual <= _ENOUGH_DECAY**2 * first_residual
            if not 0 <= residual <= first_residual:
                # The power method underestimated the norm, or more strategies have come into use.
                length *= _SAFETY
        epoch += 1
        np.concatenate(image, out=stack[0])
        if has_decayed or epoch >= _LONGEST_SHARE * pace.steps:
            across, down = _distances(image, anchor, row_scale, column_scale)
            if across and down:
                pace.balance = min(max(math.sqrt(balance * down / across), 1e-4), 1e4)
            if pace.steps >= next_measure:
                used = row_scale * (row > 0), column_scale * (column > 0)
                length = min(_SAFETY / _coupling(rows, *used, rng), _MOST_GROWTH * first_length)
                next_measure = _SPACING * pace.steps
            stack[1:], epoch = stack[0], 0
        else:
            share = epoch / (epoch + 1)
            stack[1] = np.array([2 * share, -share, 1 - share]) @ stack


def _scale(sums: Array) -> Array:
    return np.asarray(1 / np.sqrt(np.where(sums > 0, sums, sums.max())))


def _move(strategy: Array, push: Array, masses: Array, last: Array) -> Array:
    """The projection, by Michelot's iteration from the strategies that were in use in `last`.

    Any set of them gives a level at or below the true one, and those above that level give a
    higher one. The set changes little between steps, so a few passes replace a sort.
    """
    heights = strategy / masses + push
    heights -= heights.max()
    moments, is_used, level = masses * heights, last > 0, -math.inf
    for _ in range(_MOST_PASSES):
        used = is_used.astype(float)
        level = max(float((moments @ used - 1) / (masses @ used)), level)
        was_used, is_used = is_used, heights > level
        if is_used.tobytes() == was_used.tobytes():
            heights -= level
            heights *= used
            heights *= masses
            heights /= heights.sum()
            return np.abs(heights, out=heights)
    scale = np.sqrt(masses)
    return scale * onto_simplex(strategy / scale + scale * push, scale)


def _distances(one: Play, other: Play, row_scale: Array, column_scale: Array) -> list[float]:
    moves = (one.column - other.column) / column_scale, (one.row - other.row) / row_scale
    return [math.sqrt(move @ move) for move in moves]


def _coupling(rows: Rows, row_scale: Array, column_scale: Array, rng: np.random.Generator) -> float:
    """The scaled matrix's norm between the two planes, by the power method. It is at most 1."""

    def flatten(vector: Array, normal: Array) -> Array:
        return np.asarray(vector - normal * (normal @ vector / (normal @ normal)))

    vector, square = flatten(rng.normal(size=rows.shape[1]), column_scale), 1.0
    for _ in range(_POWER_STEPS):
        image = flatten(row_scale * rows.dot(column_scale * vector / square), row_scale)
        vector = flatten(column_scale * rows.combine(row_scale * image), column_scale)
        square = max(float(np.linalg.norm(vector)), 1e-12)
    return math.sqrt(square)
