"""The balls page: intersecting balls, a polytope approximated by them, and subset sum."""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from relscale.balls.feasibility.problem import ConvexFeasibility
from relscale.balls.problems import BallInclusion, FarthestPoint
from relscale.views.pages import notations
from relscale.views.pages.balls import intersecting, polygon, subset
from relscale.views.pages.balls.frames import in_view
from relscale.views.pages.balls.regions import CLOSE_UP
from relscale.views.stage.camera import Camera
from relscale.views.stage.page import Page
from relscale.views.stage.scene import Layer, Scene, drawable
from relscale.views.stage.settings import Choice, Number, Slider, Text

_HOW = r"""
**Balls.** Does the intersection $C_1$ of balls of radius $R$ reach out of a test ball of radius $r$
around $c$? With $f_k = \|x - c_k\|^2 - R^2$ and $f = \|x - c\|^2 - r^2$, the function
$$G = \max_k \Big(f_k - \min(f, 0) + \sum_{i \ne k} f_i^+\Big)$$
is convex. If $c$ is **far enough**, more than $R$ from $C_1$, then the minimum of $G$ sticks out
whenever any point does, and bisection on $r$ finds the greatest distance. `bisection-forced` runs
the same test where that fails. `auto` averages the balls into one **cover** that holds $C_1$, and
lists the corners when no cover is tight. A common point is a zero of the summed distances.

**Polygon.** A ball of radius $R$ touches each side from inside. If their intersection comes within
$\delta$ of every point of the polygon, the two greatest distances differ by at most $\delta$.

**Subset sum** is a farthest point of a cut cube. The test for it is blind to $\varepsilon r^2$,
and its conditions keep that above $n(1 - \varepsilon)/\varepsilon$. A decision needs less than 1,
so only a subset checked in integers counts.

Costandin, Gavrea and Costandin, *Maximizing the distance to a "far enough" point over the
intersection of hyper-disks* (Theorems 2.14 and 3.1). Costandin and Gavrea, *A fully polynomial
time approximation scheme for a NP-hard problem* (Theorem 2.12 and Section 2.4).
"""

_VIEWS: dict[str, ModuleType] = {"balls": intersecting, "polygon": polygon, "subset": subset}
_RADIUS = 3.0
_MOST_BALLS = 40


def _in(view: str) -> Callable[[Scene], bool]:
    return lambda scene: bool(scene["view"] == view)


def _asks(scene: Scene, question: str) -> bool:
    return bool(scene["view"] == "balls" and scene["question"] == question)


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    if scene["view"] == "subset":
        weights = rng.integers(2, 30, 5)
        target = int(rng.integers(weights.min(), weights.sum()))
        return scene.with_settings(weights=", ".join(map(str, weights)), target=target)
    heading = rng.normal(size=(1, scene.dim))
    point = (7.5 * heading / np.linalg.norm(heading)).round(2)
    if scene["view"] == "polygon":
        return scene.with_layers(corners=rng.uniform(-3, 3, (8, scene.dim)).round(2), point=point)
    centers = rng.uniform(-1.5, 1.5, (4, scene.dim)).round(2)
    return scene.with_layers(balls=np.column_stack([centers, np.full(4, _RADIUS)]), point=point)


def _scene_of(problem: object) -> Scene | None:
    if isinstance(problem, FarthestPoint):
        balls = problem.balls
    elif isinstance(problem, ConvexFeasibility) and problem.system.radii.all():
        balls = problem.system.balls
    else:
        return None
    if drawable(balls.centers) is None or len(balls.radii) > _MOST_BALLS:
        return None
    rows = np.column_stack([balls.centers, balls.radii])
    scene = Scene("balls", balls.centers.shape[1]).with_layers(balls=rows)
    if isinstance(problem, ConvexFeasibility):
        return scene.with_settings(question="feasibility")
    scene = scene.with_layers(point=[problem.point])
    if isinstance(problem, BallInclusion):
        scene = scene.with_layers(enclosing=[[*problem.point, problem.radius]])
        return scene.with_settings(question="inclusion")
    return scene


_CAMERA = Camera(in_view, CLOSE_UP, most_zoom=200, steps_ahead=1)

PAGE = Page(
    name="balls",
    title="Intersecting balls",
    how=_HOW,
    notation=notations.balls,
    camera=lambda scene: None if scene["view"] == "subset" else _CAMERA,
    bounded=lambda scene: None if scene["view"] == "subset" else "",
    layers=(
        Layer("balls", "ball", "ball", most=_MOST_BALLS, new=(_RADIUS,), when=_in("balls")),
        Layer("corners", "corner", most=_MOST_BALLS, when=_in("polygon")),
        Layer(
            "point",
            "point",
            symbol="square",
            least=1,
            most=1,
            label="c",
            when=lambda scene: _asks(scene, "farthest") or scene["view"] == "polygon",
        ),
        Layer(
            "enclosing",
            "enclosing ball",
            "ball",
            "chosen",
            "square",
            least=1,
            most=1,
            new=(_RADIUS,),
            label="c",
            when=lambda scene: _asks(scene, "inclusion"),
        ),
    ),
    settings=(
        Choice(
            "view",
            "View",
            "balls",
            {"balls": "Balls", "polygon": "Polygon", "subset": "Subset sum"},
            reframes=True,
        ),
        Choice(
            "question",
            "Question",
            "farthest",
            {"farthest": "Farthest", "inclusion": "Inside", "feasibility": "Common"},
            help="The farthest point from c; whether a ball holds them; or any common point.",
            when=_in("balls"),
        ),
        Slider("radius", "Radius R of the balls", 6.0, 1.0, 100.0, 0.5, when=_in("polygon")),
        Text("weights", "Weights", "2, 4, 6, 8", longest=200, when=_in("subset")),
        Number("target", "Target", 11, -(10**9), 10**9, 1, when=_in("subset")),
        Choice(
            "epsilon",
            "ε of the reduction",
            0.01,
            {epsilon: f"{epsilon:g}" for epsilon in subset.EPSILONS},
            when=_in("subset"),
        ),
        Choice(
            "inner",
            "Minimise G by",
            "ellipsoid",
            {"ellipsoid": "Ellipsoids", "subgradient": "Subgradients"},
            advanced=True,
        ),
    ),
    problem=lambda scene: _VIEWS[scene["view"]].problem(scene),
    draw=lambda scene, run: _VIEWS[scene["view"]].draw(scene, run),
    answer=lambda scene, run: _VIEWS[scene["view"]].answer(scene, run),
    random=_random,
    preferred=("bisection", "penalty", "reduction"),
    options=lambda scene, method: {
        "inner": scene["inner"],
        "epsilon": scene["epsilon"] if method == "reduction" else None,
    },
    scene_of=_scene_of,
    steps=1500,
    iterates=100,
)
