"""The page's layers and settings, and how a scene becomes a problem and a drawing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.status import Status
from relscale.localsearch.moves import SearchIterate
from relscale.views.pages import notations
from relscale.views.pages.local_search.chance_set import DEMANDS, ChanceRegion
from relscale.views.pages.local_search.flat_sets import CubeRegion, PolytopeRegion
from relscale.views.pages.local_search.frames import frame_of, in_view, walked_path
from relscale.views.pages.local_search.region import Region
from relscale.views.pages.local_search.round_sets import BallRegion, EllipseRegion
from relscale.views.pages.polytopes import FORMS, inequality_box, random_polytope, wall_layer
from relscale.views.stage.camera import Camera
from relscale.views.stage.drawing import Chart, Drawing, Series, View, extent_of
from relscale.views.stage.marks import coordinates, optimum
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Layer, Scene
from relscale.views.stage.settings import Choice, Slider, Toggle
from relscale.views.stage.shapes import Points

_HOW = r"""
Minimise $c \cdot x$ over a convex set, by small local moves. **random-greedy** tries a uniform
point of a ball around $x$. If that is cheaper and inside, it runs through it to the border. It asks
the set only "is this point inside?". **hit-and-run** stops at a random point of that run.
**descent** uses the border's normal: a short step inwards, then along the tangent.

These work where the border is *smooth*, and can stick at a sharp corner. A polytope with unit rows
is therefore widened to $M_\gamma = \{x : \sum_i (a_i \cdot x - b_i)_+^2 \le \gamma\}$, whose
corners are round. Its points may violate the constraints, so the answer is the best of them
repaired. The violated rows give multipliers, and so a proved lower bound. The dashed *bracket* is
only the search's own belief.

A chance constraint $P(x \ge \text{demand}) \ge$ level is smooth already. An up-monotone set is
smoothed by keeping the points whose cube it fills to three quarters.

Kannan and Nolte, *Local search in smooth convex sets*: Figures 2 and 3, §4.1, §5.1 and §6.
"""

_SETS = {
    **{form: f"Polytope {words}" for form, words in FORMS.items()},
    "ellipse": "Ellipse",
    "balls": "Intersection of balls",
    "chance": "Chance constraint",
    "cube": "Cube-smoothed set",
}
_REGIONS: dict[str, type[Region]] = {
    **dict.fromkeys(FORMS, PolytopeRegion),
    "ellipse": EllipseRegion,
    "balls": BallRegion,
    "chance": ChanceRegion,
    "cube": CubeRegion,
}
_MOST_SIGHTS = 40
_SCHEDULES = {"adaptive": "Adaptive", "paper": "The paper's"}


def _is(*sets: str) -> Callable[[Scene], bool]:
    return lambda scene: scene["set"] in sets


def _region(scene: Scene) -> Region:
    return _REGIONS[scene["set"]](scene)


def _camera(scene: Scene) -> Camera:
    return Camera(in_view, most_zoom=_REGIONS[scene["set"]].most_zoom)


def _options(scene: Scene, method: str) -> dict[str, Any]:
    return {
        "schedule": scene["schedule"],
        "batch": scene["batch"],
        "start": _region(scene).start,
        # A sharp border has no gradient.
        "gamma": max(scene["gamma"], 0.01 if method == "descent" else 0.0),
        "shrink": 0.1 if scene["shrink"] else 1.0,
    }


def _draw(scene: Scene, run: Run | None) -> Drawing:
    base, cost = np.split(scene.rows("cost", scene.dim)[0], 2)
    handles: Array = np.vstack([base, base + cost, scene.rows("start")])
    try:
        region = _region(scene)
    except InputError:
        return Drawing([View(extent_of(handles, dim=scene.dim, least=3))])
    box = extent_of(handles, region.landmarks(), dim=scene.dim, margin=0.07, least=2)
    if run is None:
        return Drawing([View(box)], region.shapes(box, ()))
    if scene.dim == 2 and not run.is_draft:
        windows = [
            window for _, window in _camera(scene).cuts(run.trace, box) if window is not None
        ]
        region.sights = windows[-_MOST_SIGHTS:]
    gammas = [step.iterate.gamma for step in run.trace if isinstance(step.iterate, SearchIterate)]
    shapes = [*region.shapes(box, gammas), *walked_path(run)]
    charts = []
    if (best := region.optimum()) is not None:
        name = "best known" if _is_sampled(scene) else "true optimum"
        shapes.append(Points([best], 20, symbol="diamond-open", role="optimum", name=name))
        if run.result.lower == -np.inf:
            charts.append(_shortfall_chart(run, float(cost @ best)))
    size = float(np.ptp(box, axis=0).min())
    frames = [frame_of(region, run, step, size) for step in run.framed]
    return Drawing([View(box)], shapes, frames, charts)


def _is_sampled(scene: Scene) -> bool:
    return scene["set"] == "chance" and scene["demand"] in ("correlated", "observed")


def _shortfall_chart(run: Run, least: float) -> Chart:
    """Without a lower bound there is no gap to chart, but the page knows the answer."""
    ks, costs = np.array([(step.k, step.upper) for step in run.trace]).T
    above = Series("above", "optimum", ks, np.maximum(costs - least, 1e-9))
    return Chart("Cost above the true optimum", [above], log=True)


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    result = run.result
    if result.status == Status.INFEASIBLE:
        return {"Least cost": "none"}
    figures = {"Least cost": optimum(result.lower, result.upper)}
    if result.x is not None and result.status != Status.UNBOUNDED:
        figures["Feasible point"] = coordinates(result.x, 4)
    return figures


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    kind, dim = scene["set"], scene.dim
    is_upward = kind in ("chance", "cube")
    cost = rng.uniform(0.4, 1, dim) if is_upward else rng.normal(size=dim)
    arrow = [*scene.rows("cost", dim)[0, :dim], *(1.5 * cost / np.linalg.norm(cost)).round(2)]
    start = np.full(dim, 7.0) if is_upward else np.zeros(dim)
    scene = scene.with_layers(cost=[arrow], start=[start])
    if kind in FORMS:
        return random_polytope(scene, kind, rng)
    rows = {
        "ellipse": np.linalg.qr(rng.normal(size=(dim, dim)))[0] * rng.uniform(1.5, 4, (dim, 1)),
        "balls": np.column_stack([rng.uniform(-1.5, 1.5, (3, dim)), rng.uniform(3, 4, 3)]),
        "chance": np.append(rng.uniform(2, 4, dim), rng.uniform(0.5, 1))[None],
        "cube": 0.5 + 5 * rng.dirichlet(np.ones(dim), 5) ** 2,
    }[kind]
    layer = next(layer.name for layer in PAGE.layers if layer.when(scene))
    return scene.with_layers(**{layer: rows.round(2)})


PAGE = Page(
    name="local_search",
    title="Local search",
    how=_HOW,
    notation=notations.local_search,
    layers=(
        Layer("points", "corner", when=_is("corners")),
        wall_layer(_is("walls")),
        Layer("axes", "semi-axis", "vector", most=6, when=_is("ellipse")),
        Layer("balls", "ball", "ball", most=20, new=(3.0,), when=_is("balls")),
        Layer("demand", "demand", "ball", least=1, most=1, label="demand", when=_is("chance")),
        Layer("floor", "corner", most=30, when=_is("cube")),
        Layer("cost", "cost", "arrow", "direction", least=1, most=1, new=(1, 1, 1), label="c"),
        Layer("start", "start", role="iterate", symbol="triangle", least=1, most=1, label="start"),
    ),
    settings=(
        Choice("set", "Set", "corners", _SETS, reframes=True),
        inequality_box(_is("typed")),
        Slider("gamma", "Smoothing γ", 0.25, 0.0, 2.0, 0.01, when=_is(*FORMS)),
        Toggle("shrink", "Shrink γ as the search settles", True, when=_is(*FORMS)),
        Choice("demand", "Demand", "normal", DEMANDS, when=_is("chance"), reframes=True),
        Slider("level", "Probability of meeting it", 0.9, 0.5, 0.99, 0.01, when=_is("chance")),
        Slider("side", "Side of the cube", 1.0, 0.1, 3.0, 0.05, when=_is("cube")),
        Choice("schedule", "Radii and counts", "adaptive", _SCHEDULES, advanced=True),
        Slider("batch", "Most proposals in one step", 12, 1, 64, 1, advanced=True),
    ),
    problem=lambda scene: _region(scene).problem(),
    draw=_draw,
    answer=_answer,
    random=_random,
    preferred=("random-greedy",),
    options=_options,
    camera=_camera,
    delta=1e-3,
    steps=600,
    iterates=240,
)
