"""The rounding page: ellipsoids inside and around drawn points and polytopes."""

import math
from itertools import product

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.step import Step
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.inscribed.problem import InscribedEllipsoid
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.problem import Rounding
from relscale.views.pages import notations
from relscale.views.pages.attempts import rounding_turns
from relscale.views.pages.causes import hull_with, with_neighbours
from relscale.views.pages.hulls import hull_shape
from relscale.views.pages.inequalities import format_inequalities
from relscale.views.pages.inscribed import (
    MEASURES,
    draw_inscribed,
    inscribed_answer,
    inscribed_problem,
)
from relscale.views.pages.polytopes import (
    FORMS,
    fits_box,
    inequality_box,
    random_polytope,
    wall_layer,
)
from relscale.views.stage.drawing import Drawing, Frame, Series, View, extent_of
from relscale.views.stage.marks import (
    chosen_point,
    coordinates,
    figure,
    optimum,
    quoted_bounds,
    weighted_points,
)
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Layer, Scene, drawable
from relscale.views.stage.settings import Choice, Slider
from relscale.views.stage.shapes import Oval, Points, Shape

_HOW = r"""
Weights $w$ on the points give a matrix $G = \sum_i w_i a_i a_i^\top$, whose ellipsoid
$E = \{s : s^\top G^{-1} s \le 1\}$ lies inside the symmetric body. Each step finds the point
farthest outside $E$ and moves weight to it, which raises $\det G$. When every point lies within
$\gamma\sqrt n\,E$, the body is *rounded*. Without symmetry the centre moves too, and the ratio is
$\gamma n$. John's theorem says that $\gamma = 1$ is always possible.

At the weights that maximise $\det G$, the outer ellipsoid is the **least enclosing** one. Away
steps, which take weight off points deep inside, get there far sooner.

The **greatest ellipsoid inside** $\{x : Ax \le b\}$ puts its weights on the facets instead, and
Newton's method finds them. Grown $n$ times, it holds the polytope.

Nesterov, *Rounding of convex sets and efficient gradient methods for linear programming problems*,
§2. Richtárik, *Some algorithms for large-scale linear and convex minimization in relative scale*,
§2.5.1 and §3.4.1.
"""

_GOALS = {
    "general": "Round the hull",
    "central": "Round the hull of ± the points",
    "sign": "Round with every change of signs",
    "enclose": "Least enclosing ellipsoid",
    "inscribe": "Greatest ellipsoid in a polytope",
}

_GAMMA = Slider(
    "gamma",
    "Slack γ over John's bound",
    1.1,
    1.01,
    2.0,
    0.01,
    when=lambda scene: scene["goal"] not in ("enclose", "inscribe"),
)


def _form(scene: Scene) -> str:
    """How the body is given."""
    return str(scene["polytope"]) if scene["goal"] == "inscribe" else "corners"


def _problem(scene: Scene) -> Rounding | EnclosingEllipsoid | InscribedEllipsoid:
    if scene["goal"] == "inscribe":
        return inscribed_problem(scene)
    points = scene.rows("points")
    if not len(points):
        raise InputError("Click on the stage to add the first point.")
    if scene["goal"] == "enclose":
        return EnclosingEllipsoid(points)
    return Rounding(points, scene["goal"], scene["gamma"])


def _mirror_images(scene: Scene) -> Array:
    points = scene.rows("points")
    if scene["goal"] == "sign":
        return np.vstack([points * signs for signs in product([1, -1], repeat=scene.dim)][1:])
    return -points if scene["goal"] == "central" else points[:0]


def _draw(scene: Scene, run: Run | None) -> Drawing:
    if scene["goal"] == "inscribe":
        return draw_inscribed(scene, run)
    points, images = scene.rows("points"), _mirror_images(scene)
    corners = np.vstack([points, images])
    shapes = [hull_shape(corners, name="body")]
    if len(images):
        shapes.append(Points(images, 6, symbol="circle-open", role="body", name="mirror image"))
    frames = (
        [_frame(corners, run, before, step) for before, step, _ in with_neighbours(run.framed)]
        if run
        else []
    )
    if run:
        outer = run.trace[-1].iterate.outer
        reach = np.sqrt(np.diag(outer.matrix))
        corners = np.vstack([corners, outer.center - reach, outer.center + reach])
    extent = extent_of(corners, dim=scene.dim, margin=0.06, least=2)
    return Drawing([View(extent)], shapes, frames)


def _frame(corners: Array, run: Run, before: Step | None, step: Step) -> Frame:
    """`corners` are the points, then each block of their mirror images."""
    iterate: EllipsoidIterate = step.iterate
    points = corners[: len(iterate.weights)]
    shapes: list[Shape] = [
        Oval(iterate.outer, role="outer", name="outer ellipsoid", fill=0.05, trail=4, glide=True),
        Oval(iterate.inner, role="inner", name="inner ellipsoid", fill=0.22, trail=4, glide=True),
        weighted_points(points, iterate.weights),
    ]
    if "step_size" in step.info:
        chosen = corners[int(step.info["index"]) :: len(points)]
        shapes.append(chosen_point(chosen[0]))
        if before and isinstance(run.problem, Rounding):
            shapes += hull_with(before.iterate.inner, chosen)
    if isinstance(run.problem, Rounding):
        standing = f"The ratio is {figure(iterate.ratio)}; the target is "
        standing += f"{figure(run.problem.target)}."
    else:
        low, high = quoted_bounds(math.exp(step.lower), math.exp(step.upper))
        standing = f"The least {_measure(run)} is between {low} and {high}."
    return Frame(step.k, f"{_action(step)} {standing}", shapes)


def _action(step: Step) -> str:
    weights = step.iterate.weights
    index = int(step.info.get("index", 0))
    point, weight = f"Point {index + 1}", figure(weights[index], 2)
    return {
        "start": f"Start with equal weights on {np.count_nonzero(weights)} of the points.",
        "increase": f"{point} sticks out furthest; its weight rises to {weight}.",
        "decrease": f"{point} lies deepest inside; its weight falls to {weight}.",
        "drop": f"{point} lies deepest inside; it loses all its weight.",
        "away": "A run of steps moves weight between the outermost points found so far.",
        "newton": "A Newton step adjusts all the weights at once.",
        "price": f"Every point is checked: {point.lower()} is the outermost.",
    }.get(step.event, f"Step: {step.event}.")


def _measure(run: Run) -> str:
    return MEASURES[int(run.problem.rank)]


def _log_of(run: Run) -> str:
    if isinstance(run.problem, InscribedEllipsoid):
        return MEASURES[run.result.solution.rank] if run.result.solution else ""
    return _measure(run) if isinstance(run.problem, EnclosingEllipsoid) else ""


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    if scene["goal"] == "inscribe":
        return inscribed_answer(run)
    result = run.result
    if isinstance(run.problem, Rounding):
        return {
            "Ratio of outer to inner": optimum(-math.inf, result.upper),
            "Target": figure(run.problem.target),
            "Inner semi-axes": coordinates(result.solution.inner.radii),
        }
    measures = math.exp(result.lower), math.exp(result.upper)
    return {
        f"Least {_measure(run)}": optimum(*measures),
        "Centre": coordinates(result.solution.center),
        "Semi-axes": coordinates(result.solution.radii),
        "Bounds": " to ".join(quoted_bounds(*measures)),
    }


def _guarantee(scene: Scene, run: Run) -> Series | None:
    """Theorems 1 to 3 bound the steps to each gamma. That is a gap of gamma / gamma* - 1."""
    if run.method not in ("khachiyan", "nesterov", "diagonal") or run.problem.rank < 2:
        return None
    (m, _), n = run.problem.points.shape, run.problem.rank
    gaps = np.geomspace(100, 1e-3, 200)
    gamma = run.problem.gamma * (1 + gaps)
    if run.method == "khachiyan":
        steps = n * math.log(m) / (2 * np.log(gamma) - 1 + gamma**-2)
    elif run.method == "nesterov":
        steps = (1 + 2 * gamma) ** 2 / (2 * (gamma - 1) ** 2) * n * math.log(m * (m - 1)) / 2
    else:
        gain = np.where(gamma**2 >= 1 + n**-0.5, 1 - gamma**-2, np.nan)
        steps = n * math.log(n * m**2) / (gain - np.log1p(gain))
    return Series("theorem", "guide", steps, gaps)


def _scene_of(problem: object) -> Scene | None:
    if isinstance(problem, InscribedEllipsoid) and (normals := drawable(problem.A)) is not None:
        text = format_inequalities(normals, problem.b)
        settings = {"goal": "inscribe", "polytope": "typed", "inequalities": text}
        return Scene("rounding", normals.shape[1], settings=settings) if fits_box(text) else None
    if not isinstance(problem, Rounding | EnclosingEllipsoid):
        return None
    if (points := drawable(problem.points)) is None:
        return None
    scene = Scene("rounding", points.shape[1]).with_layers(points=points)
    if isinstance(problem, EnclosingEllipsoid):
        return scene.with_settings(goal="enclose")
    is_offered = _GAMMA.accepts(problem.gamma)
    return scene.with_settings(goal=problem.symmetry, gamma=problem.gamma) if is_offered else None


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    if _form(scene) != "corners":
        return random_polytope(scene, _form(scene), rng)
    stretch = np.linalg.qr(rng.normal(size=(scene.dim,) * 2))[0] * np.linspace(2, 1, scene.dim)
    return scene.with_layers(points=(rng.normal(size=(12, scene.dim)) @ stretch.T).round(2))


PAGE = Page(
    name="rounding",
    title="Round a body",
    how=_HOW,
    notation=notations.rounding,
    layers=(
        Layer("points", "point", when=lambda scene: _form(scene) == "corners"),
        wall_layer(lambda scene: _form(scene) == "walls"),
    ),
    settings=(
        Choice("goal", "Problem", "general", _GOALS, reframes=True),
        _GAMMA,
        Choice(
            "polytope",
            "Give the polytope",
            "corners",
            FORMS,
            when=lambda scene: scene["goal"] == "inscribe",
            reframes=True,
        ),
        inequality_box(lambda scene: _form(scene) == "typed"),
    ),
    problem=_problem,
    draw=_draw,
    answer=_answer,
    random=_random,
    preferred=("khachiyan", "nesterov", "diagonal", "away", "newton"),
    scene_of=_scene_of,
    log_of=_log_of,
    guarantee=_guarantee,
    turns=lambda scene, run: rounding_turns(scene.rows("points"), _mirror_images(scene), run),
)
