"""The subgradient page: the least maximum, or sum, of |<a_i, x>| on a drawn line or plane."""

import numpy as np

from relscale.api import solve
from relscale.applications.sublinear.function import SublinearFunction
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.step import Step
from relscale.core.wording import counted
from relscale.sublinear.problem import SublinearMin
from relscale.views.pages import notations
from relscale.views.pages.causes import with_neighbours
from relscale.views.pages.descent import (
    FULL_BUDGET,
    ROUND_FIRST,
    action,
    descent_options,
    theorem_curve,
)
from relscale.views.pages.subgradient.levels import ONE_SIDED, Landscape
from relscale.views.pages.subgradient.section import NEW_STAGES, level_lines, section_view
from relscale.views.pages.subgradient.space import (
    constraint,
    level_sets,
    next_point,
    stage_so_far,
    steepest_vector,
    step_shapes,
    vector_arrows,
)
from relscale.views.stage.drawing import Chart, Drawing, Fact, Frame, Series, View, extent_of
from relscale.views.stage.marks import coordinates, figure, optimum, quoted_bounds
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Layer, Scene, drawable
from relscale.views.stage.settings import Choice, Slider, Toggle
from relscale.views.stage.shapes import Points, Shape

_HOW = r"""
Minimise $\varphi(x) = \max_i |\langle a_i, x\rangle|$, or the sum, on the line through $p$ at right
angles to it. A **rounding** gives a norm with $\|x\|_U \le \varphi(x) \le \rho\|x\|_U$, where
$\rho \approx \sqrt n$. The point $x_0$ where its ellipse touches the line is then within a factor
$\rho$ of the optimum, and that sets every step length with no tuning.

Subgradient methods need about $\rho^2/\delta^2$ steps. They restart, or bisect, to learn the
optimum's size. **Smoothing** replaces $\varphi$ by $\varphi_\mu$, such as
$\mu \ln \sum_i e^{\pm\langle a_i, x\rangle/\mu}$, and needs about $\rho/\delta$. Averaged
subgradients prove a lower bound, so a run usually stops long before its budget.

The subgradient methods need no more of $\varphi$ than its values, its subgradients and such a norm.
The **one-sided** maximum, $\max_i \langle a_i, x\rangle$, is given to them in just that way.

Richtárik, *Some algorithms for large-scale linear and convex minimization in relative scale*,
chapter 2. Nesterov, *Rounding of convex sets and efficient gradient methods for linear programming
problems*, §3.
"""


def _problem(scene: Scene) -> SublinearMin | SublinearFunction:
    vectors, foot = scene.rows("vectors"), scene.rows("foot")[0]
    if not vectors.any():
        raise InputError("Click on the stage to add a vector.")
    if not foot.any():
        raise InputError("Drag p away from the origin.")
    if scene["norm"] == ONE_SIDED:
        return Landscape(vectors, ONE_SIDED).as_function(foot / (foot @ foot))
    return SublinearMin(vectors, foot[None] / (foot @ foot), np.ones(1), scene["norm"])


def _draw(scene: Scene, run: Run | None) -> Drawing:
    vectors, foot = scene.rows("vectors"), scene.rows("foot")[0]
    if run is None:
        lines = [constraint(foot / (foot @ foot), np.eye(scene.dim))] if foot.any() else []
        return Drawing([View(extent_of(vectors, foot, -foot, dim=scene.dim, least=3))], lines)
    landscape, normal = Landscape(vectors, scene["norm"]), run.problem.C[0]
    turn = landscape.to_round() if scene["rounded"] else np.eye(scene.dim)
    exact = solve(run.problem, delta=1e-9)
    best: Array = exact.solution.x
    level = exact.value if exact.lower > 0 else float(np.abs(vectors).max() * np.abs(foot).max())
    mu = scene["smoothing"] * level * _has_smoothing(scene)
    shapes: list[Shape] = [
        *level_sets(landscape, level, mu, turn),
        constraint(normal, turn),
        Points([best @ turn], 13, symbol="diamond", role="optimum", name="optimum"),
    ]
    if scene["rounded"]:
        shapes.append(vector_arrows(vectors, turn))
    visited = np.array([best, *(step.iterate.x for step in run.trace)]) @ turn
    clouds = vectors @ np.linalg.inv(turn), foot @ turn, visited, -best @ turn
    level_set = landscape.unit_corners @ turn * level
    near = level_set[np.linalg.norm(level_set, axis=1) <= 2 * np.linalg.norm(best @ turn)]
    extent = extent_of(*clouds, near, dim=scene.dim, margin=0.08, least=2)
    space = View(extent, "In the rounded metric" if scene["rounded"] else "")
    section, on_section = section_view(landscape, run, best, mu)
    arrow = 0.15 * float(np.ptp(extent, axis=0).max())
    starts = [step for step in run.trace if step.event in ("begin", *NEW_STAGES)]
    frames = []
    for _, step, after in with_neighbours(run.framed):
        moving = step_shapes(step, normal, turn, arrow) + next_point(step, after, turn)
        if begun := [start for start in starts if start.k <= step.k]:
            moving.insert(0, stage_so_far(begun[-1], step, turn))
        if scene["norm"] != "sum" and "step_length" in step.info:
            moving.append(steepest_vector(step, landscape, turn))
        frames.append(_frame(step, moving, scene.dim))
    values = Series("φ", "iterate", [s.k for s in run.trace], [s.upper for s in run.trace])
    charts = [Chart("φ at the iterate", [values])]
    return Drawing([space, section], shapes + on_section, frames, charts)


def _frame(step: Step, shapes: list[Shape], dim: int) -> Frame:
    info = step.info
    bracket = [figure(info[end]) for end in ("bracket_low", "bracket_high") if end in info]
    budget = f"budget {counted(round(info['budget']), 'step')}" if "budget" in info else ""
    facts = [
        Fact("Stage", step.stage or "–", budget),
        Fact(
            "Rounding ratio ρ", figure(info["ratio"], 3) if "ratio" in info else "–", "√n at best"
        ),
        Fact("Bracket", " to ".join(bracket) or "–", "of a bisection"),
    ]
    low, high = quoted_bounds(step.lower, step.upper)
    where = f"φ is {high} at {coordinates(step.iterate.x)}"
    caption = f"{action(step)} {where}; the optimum is at least {low}."
    return Frame(step.k, caption, shapes + (level_lines(step) if dim == 2 else []), facts)


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    return {
        "Least φ": optimum(run.result.lower, run.result.upper),
        "At x": coordinates(run.result.solution.x),
    }


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    foot = rng.normal(size=(1, scene.dim))
    return scene.with_layers(
        vectors=rng.uniform(-3, 3, (scene.dim + 3, scene.dim)).round(2),
        foot=(2.5 * foot / np.linalg.norm(foot)).round(2),
    )


def _scene_of(problem: object) -> Scene | None:
    if not isinstance(problem, SublinearMin) or (vectors := drawable(problem.A)) is None:
        return None
    if len(problem.C) > 1 or not problem.C.any() or problem.e[0] != 1:
        return None
    scene = Scene("subgradient", vectors.shape[1], settings={"norm": problem.norm})
    return scene.with_layers(vectors=vectors, foot=problem.C / np.sum(problem.C**2))


def _has_smoothing(scene: Scene) -> bool:
    return bool(scene["norm"] != ONE_SIDED)


def _is_editable(scene: Scene) -> bool:
    return not scene["rounded"]


PAGE = Page(
    name="subgradient",
    title="Subgradients and smoothing",
    how=_HOW,
    notation=notations.subgradient,
    layers=(
        Layer("vectors", "vector", "vector", most=40, when=_is_editable),
        Layer(
            "foot",
            "foot",
            role="direction",
            symbol="square",
            least=1,
            most=1,
            label="p",
            when=_is_editable,
        ),
    ),
    settings=(
        Choice("norm", "φ is the", "max", {"max": "Maximum", "sum": "Sum", ONE_SIDED: "One-sided"}),
        ROUND_FIRST,
        Toggle("rounded", "Show in the rounded metric", False, display_only=True, reframes=True),
        Slider(
            "smoothing",
            "Show smoothing μ / φ*",
            0.0,
            0.0,
            0.5,
            0.01,
            display_only=True,
            when=_has_smoothing,
        ),
        FULL_BUDGET,
    ),
    problem=_problem,
    draw=_draw,
    answer=_answer,
    random=_random,
    preferred=("subbis",),
    options=descent_options,
    compares=("φ at the iterate",),
    guarantee=lambda scene, run: theorem_curve(run, scene["norm"], len(scene.layers["vectors"])),
    scene_of=_scene_of,
    delta=1e-2,
    steps=1000,
    iterates=120,
)
