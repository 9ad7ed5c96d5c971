"""A game's two strategies: on a segment for two actions, a triangle for three, or else as bars."""

import numpy as np

from relscale.api import solve
from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.views.pages.descent import action
from relscale.views.stage.drawing import Drawing, Fact, Frame, View, extent_of
from relscale.views.stage.marks import coordinates, optimum, quoted_bounds
from relscale.views.stage.page import Run
from relscale.views.stage.settings import plain_headings
from relscale.views.stage.shapes import Path, Points, Polygon, Segments, Shape

_CORNERS = {2: np.array([[0.0, 0.0], [1.0, 0.0]]), 3: np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])}
# A label stands above its point, so those of the lower corners hang from points below them.
_LABEL_SHIFTS = np.array([[0, -0.11], [0, -0.11], [0, 0.02]])
_ACTIONS = {"start": "Start from a mix of all actions.", "price": "Every action is checked."}
_AGREEING = 1e-12
_TITLES = "Row player, who maximises", "Column player, who minimises"


def draw_game(run: Run, names: tuple[list[str], list[str]] | None = None) -> Drawing:
    names = names or plain_headings(*run.problem.payoff.shape)
    exact = solve(run.problem, delta=1e-9).solution
    optima = exact.row_strategy, exact.column_strategy
    played = [(step.iterate.row_strategy, step.iterate.column_strategy) for step in run.trace]
    born = [step.k for step in run.trace]
    views, shapes = [], []
    for player in 0, 1:
        path = np.array([pair[player] for pair in played])
        extent, board = _board(names[player], optima[player], path, born, player)
        views.append(View(extent, _TITLES[player], editable=False, show_axes=False))
        shapes += board
    return Drawing(views, shapes, list(map(_frame, run.framed, played[-len(run.framed) :])))


def _board(
    names: list[str], best: Array, path: Array, born: list[int], view: int
) -> tuple[Array, list[Shape]]:
    if len(names) in _CORNERS:
        corners = _CORNERS[len(names)]
        marks, labelled = np.array([best @ corners]), corners + _LABEL_SHIFTS[: len(names)]
        shapes: list[Shape] = [
            Polygon([corners], role="body", fill=0.1, view=view),
            Points(corners, 5, role="data", view=view),
            Path(path @ corners, born, role="iterate", width=1.2, view=view),
        ]
    else:
        feet = _feet(len(names))
        corners = np.array([[0, -0.1], [1, 0.9]])
        marks, labelled = feet + np.outer(best, [0, 1]), feet - [0, 0.1]
        shapes = [Path([[0, 0], [1, 0]], role="body", view=view)]
    return extent_of(corners, labelled, dim=2, least=0.55), [
        *shapes,
        Points(labelled, 0, labels=names, role="data", view=view),
        Points(marks, 17, symbol="diamond-open", role="optimum", name="an optimum", view=view),
    ]


def _feet(count: int) -> Array:
    return np.column_stack([(np.arange(count) + 0.5) / count, np.zeros(count)])


def _marker(strategy: Array, view: int) -> Shape:
    count = len(strategy)
    if count in _CORNERS:
        place = [strategy @ _CORNERS[count]]
        return Points(place, 12, role="iterate", name="strategy", glide=True, view=view)
    feet, widths = _feet(count), np.full(count, 0.6 / count)
    tops = feet + np.outer(strategy, [0, 1])
    return Segments(
        feet, tops, widths, role="iterate", name="strategy", opacity=0.6, glide=True, view=view
    )


def _frame(step: Step, pair: tuple[Array, Array]) -> Frame:
    low, high = quoted_bounds(step.lower, step.upper)
    value = f"between {low} and {high}"
    if step.upper - step.lower <= _AGREEING * abs(step.upper):
        value = low = high = optimum(step.lower, step.upper)
    facts = [
        Fact("The row player's mix", coordinates(pair[0], 2), f"wins at least {low}"),
        Fact("The column player's mix", coordinates(pair[1], 2), f"pays at most {high}"),
    ]
    what = _ACTIONS.get(step.event) or action(step)
    shapes = [_marker(strategy, view) for view, strategy in enumerate(pair)]
    return Frame(step.k, f"{what} The value is {value}.", shapes, facts)
