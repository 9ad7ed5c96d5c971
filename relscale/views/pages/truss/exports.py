"""A solved truss as a table of bars and as a drawing."""

from itertools import cycle

import numpy as np
import pandas as pd

from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.lightest import LightestSolution
from relscale.applications.truss.problem import TrussSolution
from relscale.applications.truss.rollers import rollers_in
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import Array
from relscale.views.pages.truss.bars import bar_widths, sorted_widths, value_name

_SIZE, _MARGIN, _LONGEST_ARROW = 800, 100, 80
_INK = "#22262e"
_BAR_COLOURS = {"tension": "#0072b2", "compression": "#d55e00", "iterate": "#b5508c"}
_CASE_COLOURS = _INK, "#009e73", "#d98e00", "#b5508c"
# An oblique view, with y running up and to the right.
_OBLIQUE = np.array([[1, 0], [0.45, 0.3], [0, 1]])


def bars_csv(truss: Structure, solution: TrussSolution | LightestSolution) -> str:
    """The used bars. Tension is positive."""
    used = solution.used
    columns: dict[str, object] = {"bar": used}
    for end, nodes in enumerate(truss.bars[used].T, start=1):
        columns[f"node{end}"] = nodes
        columns |= {
            f"{axis}{end}": at for axis, at in zip(AXES, truss.nodes[nodes].T, strict=False)
        }
    names = [f"force{k + 1}" for k in range(len(truss.cases))] if truss.has_cases else ["force"]
    table = pd.DataFrame(columns).assign(
        length=truss.lengths[used],
        area=solution.areas[used],
        volume=solution.volumes[used],
        **dict(zip(names, np.atleast_2d(solution.forces)[:, used], strict=True)),
    )
    return table.to_csv(index=False, float_format="%.10g")


def bars_svg(truss: Structure, solution: TrussSolution | LightestSolution) -> str:
    view = (np.eye(2) if truss.nodes.shape[1] == 2 else _OBLIQUE) * [1, -1]
    flat = truss.nodes @ view
    scale = _SIZE / np.ptp(flat, axis=0).max()
    pixels = (flat - flat.min(axis=0)) * scale + _MARGIN
    widths = scale * bar_widths(truss, solution.volumes, solution.volumes)
    sorts = sorted_widths(truss, widths, np.atleast_2d(solution.forces))
    marks = [
        _path(pixels[truss.bars[bar]], _BAR_COLOURS[role], own[bar])
        for bar in solution.used
        for role, own in sorts.items()
        if own[bar]
    ]
    for node in np.flatnonzero(truss.supports.any(axis=1)):
        triangle = pixels[node] + [[0, 0], [10, 17], [-10, 17], [0, 0]]
        marks.append(_path(triangle, _INK, 2, fill=_INK if truss.supports[node].all() else "none"))
    for roller in rollers_in(truss.rollers):
        x, y = (seen := roller.normal @ view) / (np.hypot(*seen) or 1.0)
        triangle = np.array([[0, 0], [10, -17], [-10, -17], [0, 0]]) @ [[y, -x], [x, y]]
        marks.append(_path(pixels[roller.node] + triangle, _INK, 2))
    cases = truss.cases @ view * (_LONGEST_ARROW / np.linalg.norm(truss.cases, axis=2).max())
    for arrows, colour in zip(cases, cycle(_CASE_COLOURS)):
        loaded = np.flatnonzero(arrows.any(axis=1))
        marks += [_arrow(pixels[node], arrows[node], colour) for node in loaded]
    value = solution.volume if isinstance(solution, LightestSolution) else solution.compliance
    width, height = pixels.max(axis=0) + _MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
            'stroke-linecap="round" stroke-linejoin="round">',
            f"<title>{value_name(truss)} {value:.6g}. Blue bars are in tension.</title>",
            *marks,
            "</svg>\n",
        ]
    )


def _arrow(base: Array, vector: Array, colour: str) -> str:
    back = -12 * vector / np.linalg.norm(vector)
    tip, side = base + vector, back[::-1] * [0.5, -0.5]
    return _path(np.array([base, tip, tip + back + side, tip, tip + back - side]), colour, 3)


def _path(points: Array, colour: str, width: float, fill: str = "none") -> str:
    places = " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
    style = f'stroke="{colour}" stroke-width="{width:.3g}" fill="{fill}"'
    return f'<polyline points="{places}" {style}/>'
