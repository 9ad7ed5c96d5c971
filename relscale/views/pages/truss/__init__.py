"""The truss page: draw a region, hold it, load it, and watch the bars compete for material."""

import numpy as np

from relscale.io.formats.truss_file import truss_text
from relscale.views.pages import notations
from relscale.views.pages.truss.bars import draw, value_name
from relscale.views.pages.truss.exports import bars_csv, bars_svg
from relscale.views.pages.truss.layers import CASES, LAYERS
from relscale.views.pages.truss.site import cases_of, scene_of, truss_of
from relscale.views.stage.marks import optimum
from relscale.views.stage.page import Download, Page, Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.settings import Choice, Number, Slider, Toggle

_HOW = r"""
Every pair of nodes may be joined by a bar. Bar $i$ gets the share $w_i$ of the material, and has a
vector $a_i$ that turns the nodes' displacements into its strain. The stiffness matrix is then
$U = \sum_i w_i a_i a_i^\top$, and the load $d$ stores the energy $\tfrac12 d^\top U^{-1} d$: the
**compliance**. Making that least is the problem of the page *A line through a body*, with a
dimension for each free coordinate.

Any forces that balance the load give an **upper bound**. Any virtual displacement gives a **lower
bound**, through the bar that it strains most. At the optimum all remaining bars are equally
stressed. The model ignores buckling and the bars' own weight.

**Load cases** act one at a time, and the stiffest truss makes the sum of their compliances least.
The **lightest** truss is the least volume whose stresses stay within the limits in every case: each
bar is as thick as its worst case needs. Its forces balance the loads, but need not be elastic.

Richtárik, *Some algorithms for large-scale linear and convex minimization in relative scale*,
section 3.5.1.
"""


def _is_lightest(scene: Scene) -> bool:
    return bool(scene["goal"] == "lightest")


def _is_stiffest(scene: Scene) -> bool:
    return not _is_lightest(scene)


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    truss, solution = run.problem, run.result.solution
    figures = {value_name(truss): optimum(run.result.lower, run.result.upper)}
    if solution is not None:
        figures["Bars"] = f"{len(solution.used):,} of {len(truss.bars):,}"
    return figures


def _downloads(scene: Scene, run: Run) -> list[Download]:
    truss, solution = run.problem, run.result.solution
    problem = Download("Truss file (JSON)", "structure.json", lambda: truss_text(truss))
    if solution is None:
        return [problem]
    return [
        Download("Bars (CSV)", "bars.csv", lambda: bars_csv(truss, solution)),
        Download("Drawing (SVG)", "truss.svg", lambda: bars_svg(truss, solution)),
        problem,
    ]


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    length, height = int(rng.integers(6, 11)), int(rng.integers(3, 6))
    section = [[0], [height]] if scene.dim == 2 else [[0, 0], [3, 0], [3, height], [0, height]]
    wall = [[0, *corner] for corner in section]
    box = wall + [[length, *corner] for corner in section[::-1]]
    places = rng.uniform([length / 2, *section[0]], np.max(box, axis=0), (2, scene.dim))
    forces = rng.normal(size=(2, scene.dim)) / 2 - np.eye(scene.dim)[-1]
    outline = {"outline" if scene.dim == 2 else "corners": box}
    loads = np.hstack([places, forces]).round(1)
    scene = scene.with_settings(grid=min(scene["grid"], 13 if scene.dim == 2 else 6))
    cleared = scene.with_layers(**{layer.name: [] for layer in LAYERS})
    return cleared.with_layers(**outline, pins=wall, loads=loads)


PAGE = Page(
    name="truss",
    title="Trusses",
    how=_HOW,
    notation=notations.truss,
    layers=LAYERS,
    settings=(
        Choice("goal", "Make it", "stiffest", {"stiffest": "Stiffest", "lightest": "Lightest"}),
        Number("tension", "Stress limit in tension", 1.0, 1e-6, 1e12, 0.5, when=_is_lightest),
        Number("compression", "In compression", 1.0, 1e-6, 1e12, 0.5, when=_is_lightest),
        Choice(
            "forces",
            "Show the forces of",
            "all",
            {"all": "All cases at once", "each": "Each case, side by side"}
            | {str(case): f"Case {case}" for case in range(1, len(CASES) + 1)},
            when=lambda scene: len(cases_of(scene)) > 1,
            display_only=True,
            reframes=True,
        ),
        Slider("grid", "Nodes along the longest side", 9, 2, 35, 1),
        Choice(
            "roll",
            "Rollers run on a",
            "floor",
            {"floor": "Floor", "wall": "Wall"},
            when=lambda scene: bool(scene.layers["rollers"]),
        ),
        Number("volume", "Volume", 1.0, 1e-9, 1e9, 0.1, advanced=True, when=_is_stiffest),
        Number(
            "modulus", "Young's modulus", 1.0, 1e-9, 1e12, 1.0, advanced=True, when=_is_stiffest
        ),
        Toggle("ground", "Show every possible bar", False, advanced=True, display_only=True),
    ),
    problem=truss_of,
    draw=draw,
    answer=_answer,
    random=_random,
    downloads=_downloads,
    scene_of=scene_of,
    iterates=48,
)
