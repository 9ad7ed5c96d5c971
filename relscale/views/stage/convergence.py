"""The charts under the stage."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.trace import History
from relscale.views.stage.drawing import Chart, Series
from relscale.views.stage.page import Run
from relscale.views.stage.shapes import Role

SERIES_ROLES: tuple[Role, ...] = ("series-1", "series-2", "series-3", "series-4")
_MOST_POINTS = 250
_SQUASHED = 10


def convergence_charts(history: History, log_of: str = "", name: str = "") -> list[Chart]:
    rows = _thinned(history)
    k, lower, upper = history.k[rows], history.lower[rows], history.upper[rows]
    if log_of:
        with np.errstate(over="ignore"):
            lower, upper = np.exp(lower), np.exp(upper)
    bounds = [Series("upper", "outer", k, upper), Series("lower", "inner", k, lower)]
    gap = Series("gap", "iterate", k, _for_log_axis(history.gap)[rows])
    late = _late_range(k, lower, upper)
    title = f"Bounds on the {log_of}" if log_of else f"Bounds on {name}" if name else "Bounds"
    title += ", close up" if late else " by step"
    return [Chart(title, bounds, y_range=late), Chart("Gap by step", [gap], log=True)]


def _late_range(k: Indices, lower: Array, upper: Array) -> tuple[float, float] | None:
    """The range of the run's last four fifths, with room, if the first steps would squash it."""
    values = np.concatenate([lower, upper])
    is_known = np.isfinite(values)
    late = values[is_known & np.tile(k >= k[0] + (k[-1] - k[0]) / 5, 2)]
    if not late.size or not 1e-12 * np.abs(late).max() < (span := np.ptp(late)):
        return None
    known = values[is_known]
    if np.ptp(known) <= _SQUASHED * span:
        return None
    low, high = max(known.min(), late.min() - span), min(known.max(), late.max() + span)
    return float(low - span / 10), float(high + span / 10)


def comparison_charts(runs: Sequence[Run], guarantees: Sequence[Series | None]) -> list[Chart]:
    by_step, by_time = [], []
    for run, role, guarantee in zip(runs, SERIES_ROLES, guarantees, strict=False):
        history = run.trace.history
        rows = _thinned(history)
        # A method that ends exactly would otherwise squash the others' curves.
        gap = np.maximum(history.gap[rows], run.result.delta / 100)
        by_step.append(Series(run.method, role, history.k[rows], gap))
        # Iterates from a file come without times.
        if history.elapsed.any():
            by_time.append(Series(run.method, role, 1000 * history.elapsed[rows], gap))
        if guarantee:
            by_step.append(Series(guarantee.name, role, guarantee.x, guarantee.y, dashed=True))
    return [
        Chart("Gap by step", by_step, log=True),
        Chart("Gap by time (ms)", by_time, log=True, over_steps=False),
    ]


def overlaid(runs: Sequence[Run], charts: Sequence[Chart]) -> Chart:
    """One chart of one line from each run, as a single chart."""
    lines = [
        replace(chart.series[0], name=run.method, role=role)
        for run, role, chart in zip(runs, SERIES_ROLES, charts, strict=False)
    ]
    return replace(charts[0], series=lines)


def _thinned(history: History) -> Indices:
    """Evenly spaced rows, and the early ones, where the bounds move most."""
    count = len(history.k)
    even = np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(np.intp)
    return np.union1d(even, np.arange(min(count, 50)))


def _for_log_axis(gap: Array) -> Array:
    """A gap of zero is drawn a decade below the least other one."""
    positive = gap[(gap > 0) & np.isfinite(gap)]
    return np.where(gap > 0, gap, positive.min() / 10 if positive.size else 1e-16)
