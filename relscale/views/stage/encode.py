"""Drawings as the plain, finite JSON that the stage reads."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from relscale.views.stage.drawing import Chart, Drawing, Frame, Roster, View
from relscale.views.stage.shapes import Oval, Plane, Shape

Json = dict[str, Any]

_STYLE = tuple(part.name for part in fields(Shape) if part.name != "view")
_POSITIONS = {"points", "starts", "ends", "xs", "ys"}


def encode_view(drawing: Drawing, index: int) -> Json:
    """A view's shapes become tracks: one style, and geometry for each frame."""
    view = drawing.views[index]
    decimals = _decimals(view)
    still = [
        {**_style(shape), "shared": _geometry(shape, decimals, {})}
        for shape in drawing.shapes
        if shape.view == index
    ]
    return {
        "title": view.title,
        "extent": plain(view.extent),
        "editable": view.editable and index == 0,
        "equalAxes": view.equal_axes,
        "showAxes": view.show_axes,
        "axisNames": list(view.axis_names),
        "ks": [int(frame.k) for frame in drawing.frames],
        "tracks": still + _moving_tracks(drawing.frames, index, decimals),
        **_extras(view),
    }


def _extras(view: View) -> Json:
    extras = {
        "framings": [[plain(f.extent), f.note, list(f.axis_names)] for f in view.framings],
        "roster": view.roster and _encode_roster(view.roster),
        "ticks": list(map(list, view.ticks.items())),
        "tour": view.tour,
    }
    return {name: value for name, value in extras.items() if value}


def _encode_roster(roster: Roster) -> Json:
    def brief(values: Any) -> Any:
        return plain([float(f"{value:.6g}") for value in values]) if np.any(values) else 0

    return {
        "axis": roster.axis,
        "names": {str(row): name for row, name in roster.names.items()},
        "values": {str(row): text for row, text in roster.values.items()},
        "readings": list(roster.readings),
        "traces": {
            name: {str(row): brief(values) for row, values in rows.items()}
            for name, rows in roster.traces.items()
        },
    }


def encode_timeline(frames: Sequence[Frame]) -> Json:
    return {
        "ks": [int(frame.k) for frame in frames],
        "captions": [frame.caption for frame in frames],
        "facts": [[[f.title, f.value, f.meaning] for f in frame.facts] for frame in frames],
    }


def encode_chart(chart: Chart) -> Json:
    series = [{**asdict(line), "x": plain(line.x), "y": plain(line.y)} for line in chart.series]
    return {
        "title": chart.title,
        "series": series,
        "log": chart.log,
        "overSteps": chart.over_steps,
        "yRange": None if chart.y_range is None else plain(chart.y_range),
    }


def plain(values: Any, decimals: int | None = None) -> Any:
    """Numbers as nested lists, with None for those that JSON cannot hold."""
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return array.tolist()
    if decimals is not None:
        array = array.round(decimals)
    finite = np.isfinite(array)
    return (array if finite.all() else np.where(finite, array.astype(object), None)).tolist()  # type: ignore[call-overload]


def _decimals(view: View) -> int:
    """Enough to zoom in a thousandfold."""
    extents = [view.extent, *(framing.extent for framing in view.framings)]
    span = min(float(np.min(high - low)) for low, high in extents)
    return min(300, 6 - math.floor(math.log10(span))) if 0 < span < math.inf else 6


def _style(shape: Shape) -> Json:
    style = {name: getattr(shape, name) for name in _STYLE}
    numbers = {name: float(style[name]) for name in ("width", "fill", "opacity")}
    return {
        "kind": type(shape).__name__,
        **style,
        **numbers,
        "symbol": getattr(shape, "symbol", ""),
    }


def _geometry(shape: Shape, decimals: int, seen: dict[int, Any]) -> Json:
    """`seen` holds what is encoded already, so that frames can share an array."""
    if isinstance(shape, Oval):
        center, matrix = shape.ellipsoid.center, shape.ellipsoid.matrix
        return {"center": plain(center, decimals), "matrix": plain(matrix)}
    if isinstance(shape, Plane):
        return {"normal": plain(shape.normal), "offset": plain(float(shape.offset))}
    geometry = {}
    for name, value in vars(shape).items():
        if name in _STYLE or name in ("view", "symbol") or value is None:
            continue
        if id(value) not in seen:
            seen[id(value)] = _encode_part(name, value, decimals)
        geometry[name] = seen[id(value)]
    return geometry


def _encode_part(name: str, value: Any, decimals: int) -> Any:
    if name == "rings":
        return [plain(ring, decimals) for ring in value]
    is_length = name in _POSITIONS or name == "widths"
    return plain(value, decimals if is_length else 1 if name == "sizes" else None)


def _moving_tracks(frames: Sequence[Frame], view: int, decimals: int) -> list[Json]:
    """Shapes of the same style in different frames are the same thing, moving."""
    tracks: dict[tuple[Any, ...], Json] = {}
    seen: dict[int, Any] = {}
    for position, frame in enumerate(frames):
        repeats: Counter[tuple[Any, ...]] = Counter()
        for shape in frame.shapes:
            if shape.view != view:
                continue
            style = _style(shape)
            look = tuple(style.values())
            repeats[look] += 1
            if (key := (*look, repeats[look])) not in tracks:
                tracks[key] = {**style, "frames": [None] * len(frames)}
            tracks[key]["frames"][position] = _geometry(shape, decimals, seen)
    return [_sharing(track) for track in tracks.values()]


def _sharing(track: Json) -> Json:
    """Send once what every frame has in common."""
    present = [geometry for geometry in track["frames"] if geometry is not None]
    shared = {k: v for k, v in present[0].items() if all(g.get(k) is v for g in present)}
    frames = [g and {k: v for k, v in g.items() if k not in shared} for g in track["frames"]]
    return {**track, "shared": shared, "frames": frames}
