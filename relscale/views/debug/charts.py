"""Charts that show why a run behaves as it does."""

from collections import Counter
from itertools import pairwise

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.trace import History
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.kinds.natural import is_audit
from relscale.views.debug.subject import Glimpse, Subject
from relscale.views.stage.convergence import SERIES_ROLES, convergence_charts
from relscale.views.stage.drawing import Chart, Series
from relscale.views.stage.shapes import Role

_MOST_POINTS = 600
_OWN: tuple[tuple[str, str, Role], ...] = (
    ("error", "Each iterate's error", "iterate"),
    ("violation", "Violation", "chosen"),
)


def chart_sets(subject: Subject) -> dict[str, list[Chart]]:
    """The sets that this run has data for. Each opens with the gap, to read the others against."""
    trace = subject.run.result.trace
    if not trace:
        return {}
    bounds, gap = convergence_charts(trace.history)
    sets = {
        "Bounds": [bounds],
        "Weights": _weights(subject),
        "Ellipsoid axes": _axes(subject),
        "Steps": [_step_types(trace.history), *_step_sizes(subject, trace.history)],
    }
    sets = {name: [gap, *charts] for name, charts in sets.items() if charts}
    if is_audit(subject.run.result) and (own := _own_errors(trace.history)):
        return {"Your iterates": [*own, bounds], **sets}
    return sets


def _own_errors(history: History) -> list[Chart]:
    """Each iterate's own, which unlike the best bounds can get worse."""
    charts = []
    for name, title, role in _OWN:
        values = history.info.get(name, np.zeros(len(history.k)))
        values = np.where((values > 0) & np.isfinite(values), values, np.nan)
        if name == "violation":
            values[np.array(history.event) != "infeasible"] = np.nan
        rows = _peaks(values)
        if np.isfinite(values).any():
            charts.append(
                Chart(title, [Series(name, role, history.k[rows], values[rows])], log=True)
            )
    return charts


def _peaks(values: Array) -> Indices:
    """The least and the greatest of each stretch, so that thinning hides no spike."""
    stretches = np.array_split(np.arange(len(values)), min(len(values), _MOST_POINTS // 2))
    high, low = np.nan_to_num(values, nan=-np.inf), np.nan_to_num(values, nan=np.inf)
    return np.unique([[rows[high[rows].argmax()], rows[low[rows].argmin()]] for rows in stretches])


def _weights(subject: Subject) -> list[Chart]:
    weighed = [(g.step.k, g.weights) for g in subject.glimpses if g.weights]
    if not weighed:
        return []
    ks = [k for k, _ in weighed]
    heaviest = [
        Series(
            subject.row_name(row)[:14],
            role,
            ks,
            [w.values[w.rows == row].sum() for _, w in weighed],
        )
        for row, role in zip(weighed[-1][1].rows, SERIES_ROLES[:3], strict=False)
    ]
    count = Series("rows", "iterate", ks, [weights.effective for _, weights in weighed])
    return [Chart("Weights", heaviest), Chart("Effective number of rows", [count], log=True)]


def _axes(subject: Subject) -> list[Chart]:
    """A sketched ellipsoid has lost its axes, but not its widths along the coordinates."""
    ks, lengths, title = [], [], "Semi-axes"
    for glimpse in subject.glimpses:
        ellipsoid = glimpse.ellipsoids.get("outer") or next(iter(glimpse.ellipsoids.values()), None)
        if isinstance(ellipsoid, Ellipsoid):
            radii = ellipsoid.radii if np.isfinite(ellipsoid.factor).all() else np.empty(0)
        elif ellipsoid is not None:
            radii, title = ellipsoid.half_widths, "Half-widths"
        if ellipsoid is not None and (radii := radii[radii > 0]).size:
            ks.append(glimpse.step.k)
            lengths.append(np.quantile(radii, [1, 0.5, 0]))
    if not ks:
        return []
    columns = np.transpose(lengths)
    named = zip(("longest", "median", "shortest"), SERIES_ROLES, columns, strict=False)
    condition = Series("ratio", "iterate", ks, columns[0] / columns[2])
    return [
        Chart(title, [Series(name, role, ks, column) for name, role, column in named], log=True),
        Chart("Conditioning: longest / shortest", [condition], log=True),
    ]


def _step_types(history: History) -> Chart:
    """Where the history is thinned, a recorded step stands for those before it."""
    events, spans = np.array(history.event), np.diff(history.k, prepend=history.k[0])
    common = Counter(history.event[1:] or history.event).most_common(len(SERIES_ROLES))
    rows = _thinned(history)
    series = [
        Series(event, role, history.k[rows], np.cumsum(spans * (events == event))[rows])
        for (event, _), role in zip(common, SERIES_ROLES, strict=False)
    ]
    return Chart("Steps so far" if len(series) > 1 else f"Steps so far: {series[0].name}", series)


def _step_sizes(subject: Subject, history: History) -> list[Chart]:
    """The method's own step size, or else how far the iterate moved between recorded steps."""
    if "step_size" in history.info:
        rows = _thinned(history)
        title, ks, sizes = "Step size", history.k[rows], np.abs(history.info["step_size"][rows])
    else:
        places = [(g.step.k, _place(g)) for g in subject.glimpses]
        moves = [(k, a, b) for (_, a), (k, b) in pairwise(places) if a.size == b.size > 0]
        title, ks = "Distance moved", np.array([k for k, _, _ in moves])
        sizes = np.array([np.hypot.reduce(b - a, initial=0.0) for _, a, b in moves])
    shown = np.isfinite(sizes) & (sizes > 0)
    series = Series("size", "iterate", ks[shown], sizes[shown])
    return [Chart(title, [series], log=True)] if shown.any() else []


def _place(glimpse: Glimpse) -> Array:
    centers = (ellipsoid.center for ellipsoid in glimpse.ellipsoids.values())
    return next(centers, np.empty(0)) if glimpse.point is None else glimpse.point


def _thinned(history: History) -> slice:
    return slice(None, None, 1 + len(history.k) // _MOST_POINTS)
