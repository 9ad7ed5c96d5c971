"""Complementary pairs: a share against its payoff, and a slack against its price."""

import math

import numpy as np

from relscale.applications.games.problem import MatrixGame
from relscale.applications.packing.problems import PositiveProgram
from relscale.core.arrays import Array, Indices, Matrix
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.rows import as_rows
from relscale.geometry.slices import ConvexSet
from relscale.kinds.axes import CONSTRAINTS, VARIABLES, Axis
from relscale.kinds.panes import Dots, Glance, Scatter, Sights
from relscale.kinds.sights.sets import set_sights
from relscale.kinds.tables import heaviest


def game_sights(game: MatrixGame, result: Result, rows: Axis, columns: Axis) -> Sights:
    payoff, value = as_rows(game.payoff), (result.lower + result.upper) / 2

    def player(is_row: bool) -> Scatter:
        final = (result.x, result.certificate)

        def measure(glance: Glance) -> Dots | None:
            mixes = (glance.point, glance.reply)
            if mixes[0] is None and mixes[1] is None:
                return None
            row, column, note = _completed(mixes, final, "strategy")
            if row is None or column is None:
                return None
            if is_row:
                return Dots(payoff.dot(column), row, note=note)
            return Dots(payoff.combine(row), column, note=note)

        return Scatter(
            title="Row player" if is_row else "Column player",
            hint=f"All end {'under' if is_row else 'above'} the line; those played, on it",
            measure=measure,
            work=_entries(game.payoff),
            up="wins against the columns' mix" if is_row else "pays against the rows' mix",
            across="share in the mix",
            line=("value of the game", value) if math.isfinite(value) else None,
            items=rows if is_row else columns,
            marked=("played in the answer", _used(final[not is_row], result.gap)),
        )

    return {"Strategies": [player(is_row=True), player(is_row=False)]}


def positive_sights(problem: PositiveProgram, result: Result) -> Sights:
    rows, sign = as_rows(problem.A), 1.0 if problem.maximize else -1.0
    final = (result.x, result.solution and result.solution.dual)

    def side(is_primal: bool) -> Scatter:
        def measure(glance: Glance) -> Dots | None:
            if glance.point is None and glance.weights is None:
                return None
            x, prices, note = _completed((glance.point, glance.weights), final, "side")
            if x is None or prices is None:
                return None
            if is_primal:
                return Dots(sign * (problem.b - rows.dot(x)), prices, note=note)
            return Dots(sign * (rows.combine(prices) - problem.c), x, note=note)

        return Scatter(
            title="Constraints" if is_primal else "Variables",
            hint="Only those on the line may keep a price"
            if is_primal
            else "Only those on the line may stay in use",
            measure=measure,
            work=_entries(problem.A),
            up="slack" if is_primal else "loss on each unit, at these prices",
            across="price" if is_primal else "value",
            line=("nothing to spare", 0.0),
            items=CONSTRAINTS if is_primal else VARIABLES,
            marked=("priced or used in the answer", _used(final[is_primal], result.gap)),
        )

    region = ConvexSet(LinearSystem.of(sign * problem.A, sign * problem.b, low=0.0))
    sliced = set_sights(region, better=sign * problem.c)
    if result.status == Status.INFEASIBLE:
        return conflict_sights(result.certificate)
    return {"Prices": [side(is_primal=True), side(is_primal=False)], **sliced}


def conflict_sights(multipliers: Array) -> Sights:
    """An empty set has no slice to show."""
    sizes = np.abs(multipliers)
    conflict = Scatter(
        title="The constraints that conflict",
        hint="These multiples add up to a constraint that nothing meets",
        measure=lambda glance: Dots(sizes),
        work=len(sizes),
        up="multiple in the proof",
        marked=("in the conflict", np.flatnonzero(sizes)),
    )
    return {"Conflict": [conflict]}


def _completed(
    pair: tuple[Array | None, Array | None], final: tuple[Array | None, Array | None], noun: str
) -> tuple[Array | None, Array | None, str]:
    """The answer stands in for the half that an iterate lacks."""
    first, second = (
        last if own is None else np.asarray(own) for own, last in zip(pair, final, strict=True)
    )
    is_half = pair[0] is None or pair[1] is None
    return first, second, f"This iterate has one {noun}; the other is the answer's" * is_half


def _used(values: Array | None, gap: float) -> Indices:
    return np.empty(0, np.intp) if values is None else heaviest(values, gap)


def _entries(matrix: Matrix) -> int:
    return int(matrix.size)
