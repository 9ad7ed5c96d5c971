"""A zero-sum game: `game`."""

from collections.abc import Hashable

import numpy as np

from relscale.applications.games import methods
from relscale.applications.games.problem import MatrixGame
from relscale.core.arrays import Array
from relscale.core.result import Result
from relscale.geometry.rows import as_rows
from relscale.kinds import samples
from relscale.kinds.axes import Axis, Layout, Naming, first_frame, rows
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.naturals.weights import strategies
from relscale.kinds.reading import Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.sights.prices import game_sights
from relscale.kinds.tables import AnswerTable, Column, carrying, heaviest, optional
from relscale.kinds.views import Glance, Scenery, Views
from relscale.sublinear.simplex import GameIterate

# A player with no more strategies than this is also shown the ones that are never played.
_FEW = 12


def _reply(naming: Naming, index: int) -> Hashable:
    names = naming.labels.columns
    return names[index] if index < len(names) else f"column {index + 1}"


_ROWS, _COLUMNS = rows("strategy"), Axis("strategy", _reply)
_STRATEGIES: Layout = {"row_strategy": (_ROWS,), "column_strategy": (_COLUMNS,)}


def _strategy(
    title: str, axis: Axis, shares: Array, payoffs: Array | None, gap: float, naming: Naming
) -> AnswerTable:
    is_short = len(shares) <= _FEW
    played = np.arange(len(shares)) if is_short else heaviest(shares, gap)
    columns = [
        Column("probability", shares[played], scale=shares.max() if is_short else None),
        *optional("payoff", payoffs, played),
    ]
    note = "" if is_short else carrying(played, shares)
    return AnswerTable(title, axis, naming, played, columns, note)


def _tables(problem: MatrixGame, result: Result, naming: Naming) -> Tables:
    """A payoff is the row player's, against the other player's mix."""
    payoff, row, column = as_rows(problem.payoff), result.x, result.certificate
    if row is not None:
        wins = None if column is None else payoff.dot(column)
        yield _strategy("row player", _ROWS, row, wins, result.gap, naming)
    if column is not None:
        pays = None if row is None else payoff.combine(row)
        yield _strategy("column player", _COLUMNS, column, pays, result.gap, naming)


GAME = Description[MatrixGame](
    kind=methods.GAME,
    title="Matrix game",
    statement="Maximise over the row player's mixes p the least of pᵀAq over the column player's.",
    value_name="value to the row player",
    reading=Reading(
        lambda read: read.game(),
        template(
            "game",
            "What the column player pays the row player.",
            ",rock,paper,scissors / rock,0,-1,2 / paper,1,0,-1 / scissors,-1,1,0",
        ),
        Sample(
            "Large game",
            "game",
            "Two players with 150 strategies each.",
            samples.generated(lambda rng: (samples.names("reply", 150), rng.random((150, 150)))),
            "payoffs.csv",
            is_featured=True,
        ),
        is_whole=True,
    ),
    labels=lambda problem: first_frame(problem, "payoff"),
    x=_ROWS,
    solution=_STRATEGIES,
    certificate={"": (_COLUMNS,)},
    iterates={
        GameIterate: Iterate(
            {**_STRATEGIES, "radii": (_COLUMNS,)},
            lambda at: Glance(at.row_strategy, weights=at.row_strategy, reply=at.column_strategy),
        )
    },
    natural=strategies(_ROWS, _COLUMNS),
    tables=_tables,
    reason=Reasons("Against the column player's mix, no row wins more than {bound}."),
    views=Views(
        scenery=lambda problem: Scenery(problem.payoff.shape[0]),
        sights=lambda game, result: game_sights(game, result, _ROWS, _COLUMNS),
        final=lambda result: Glance(result.x, reply=result.certificate),
        weight_name="share in the mix",
        space=_ROWS,
        items=_ROWS,
        weights=lambda result: result.x,
    ),
)
