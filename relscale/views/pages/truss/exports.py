"""A solved truss as a table of bars and as a drawing."""

import numpy as np
import pandas as pd

from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.problem import Truss, TrussSolution
from relscale.core.arrays import Array
from relscale.views.pages.truss.bars import bar_widths

_SIZE, _MARGIN, _LONGEST_ARROW = 800, 100, 80
_TENSION, _COMPRESSION, _INK = "#0072b2", "#d55e00", "#22262e"
# An oblique view, with y running up and to the right.
_OBLIQUE = np.array([[1, 0], [0.45, 0.3], [0, 1]])


def bars_csv(truss: Truss, solution: TrussSolution) -> str:
    """The used bars. Tension is positive."""
    used = solution.used
    columns: dict[str, object] = {"bar": used}
    for end, nodes in enumerate(truss.bars[used].T, start=1):
        columns[f"node{end}"] = nodes
        columns |= {
            f"{axis}{end}": at for axis, at in zip(AXES, truss.nodes[nodes].T, strict=False)
        }
    table = pd.DataFrame(columns).assign(
        length=truss.lengths[used],
        area=solution.areas[used],
        volume=solution.volumes[used],
        force=solution.forces[used],
    )
    return table.to_csv(index=False, float_format="%.10g")


def bars_svg(truss: Truss, solution: TrussSolution) -> str:
    view = (np.eye(2) if truss.nodes.shape[1] == 2 else _OBLIQUE) * [1, -1]
    flat = truss.nodes @ view
    scale = _SIZE / np.ptp(flat, axis=0).max()
    pixels = (flat - flat.min(axis=0)) * scale + _MARGIN
    widths = scale * bar_widths(truss, solution.volumes, solution.volumes)
    marks = [
        _path(pixels[truss.bars[bar]], _TENSION if force > 0 else _COMPRESSION, widths[bar])
        for bar, force in zip(solution.used, solution.forces[solution.used], strict=True)
    ]
    for node in np.flatnonzero(truss.supports.any(axis=1)):
        triangle = pixels[node] + [[0, 0], [10, 17], [-10, 17], [0, 0]]
        marks.append(_path(triangle, _INK, 2, fill=_INK if truss.supports[node].all() else "none"))
    arrows = truss.loads @ view * (_LONGEST_ARROW / np.linalg.norm(truss.loads, axis=1).max())
    marks += [_arrow(pixels[node], arrows[node]) for node in np.flatnonzero(arrows.any(axis=1))]
    width, height = pixels.max(axis=0) + _MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
            'stroke-linecap="round" stroke-linejoin="round">',
            f"<title>Compliance {solution.compliance:.6g}. Blue bars are in tension.</title>",
            *marks,
            "</svg>\n",
        ]
    )


def _arrow(base: Array, vector: Array) -> str:
    back = -12 * vector / np.linalg.norm(vector)
    tip, side = base + vector, back[::-1] * [0.5, -0.5]
    return _path(np.array([base, tip, tip + back + side, tip, tip + back - side]), _INK, 3)


def _path(points: Array, colour: str, width: float, fill: str = "none") -> str:
    places = " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
    style = f'stroke="{colour}" stroke-width="{width:.3g}" fill="{fill}"'
    return f'<polyline points="{places}" {style}/>'
