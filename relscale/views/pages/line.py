"""The line page: the body and its polar, side by side on one timeline."""

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.step import Step
from relscale.line.problems import LineIntersection
from relscale.line.steps import LineIterate
from relscale.views.pages import notations
from relscale.views.pages.attempts import line_turns
from relscale.views.pages.causes import with_neighbours
from relscale.views.pages.descent import action, theorem_curve
from relscale.views.pages.hulls import hull_shape, polar_corners
from relscale.views.pages.pacing import changing
from relscale.views.stage.drawing import Drawing, Fact, Frame, View, extent_of
from relscale.views.stage.marks import chosen_point, coordinates, figure, optimum, weighted_points
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Layer, Scene, drawable
from relscale.views.stage.settings import Choice
from relscale.views.stage.shapes import Arrows, Oval, Path, Plane, Points, Shape

_HOW = r"""
The body is $Q = \operatorname{conv}\{\pm a_i\}$. Any weights $w$ give an ellipsoid inside it, with
matrix $U = \sum_i w_i a_i a_i^\top$. That ellipsoid reaches $1/\psi$ times along $d$, where
$\psi^2 = d^\top U^{-1} d$: a **lower bound** on how far $Q$ reaches. Its tangent there, pushed out
until it supports $Q$, gives an **upper bound**. Each step moves weight to the point that stops the
tangent, or away from a point that does not help.

The polar body $Q^\circ = \{z : |\langle a_i, z\rangle| \le 1\}$ turns this inside out. The polar
ellipsoid holds $Q^\circ$, and its supporting line closes on the $z$ with the greatest
$\langle d, z\rangle$. The same weights solve all six problems on the cards.

Richtárik, *Some algorithms for large-scale linear and convex minimization in relative scale*,
chapter 3 (Theorem 3.2.25 and Algorithms 10 to 12).
"""

_BODY, _POLAR = 0, 1
_BY_TANGENT = "increase", "decrease", "drop", "vertex", "reweight"


def _problem(scene: Scene) -> LineIntersection:
    points, direction = scene.rows("points"), scene.rows("direction")[0]
    if not len(points):
        raise InputError("Click in the left view to add the first point.")
    if not direction.any():
        raise InputError("Drag the tip of d away from the origin.")
    return LineIntersection(points, direction)


def _draw(scene: Scene, run: Run | None) -> Drawing:
    points, direction = scene.rows("points"), scene.rows("direction")[0]
    both, origin = np.vstack([points, -points]), np.zeros(scene.dim)
    corners, reach = polar_corners(points)
    arrow = direction * 0.6 * reach / (np.linalg.norm(direction) or 1.0)
    shapes = [
        hull_shape(both, name="body"),
        Points(-points, 6, symbol="circle-open", role="body"),
        Path([origin, direction * 1000], role="direction", width=1, dash="dot"),
        hull_shape(corners, view=_POLAR),
        Arrows([origin], [arrow], role="direction", view=_POLAR),
    ]
    views = [
        View(extent_of(both, direction, -direction, dim=scene.dim, least=1), "The body Q"),
        View(extent_of(origin, dim=scene.dim, least=1.8 * reach), "Its polar Q°", editable=False),
    ]
    if run is None:
        return Drawing(views, shapes)
    solution = run.result.solution
    for point, view in (solution.point, _BODY), (solution.polar_point, _POLAR):
        if point is not None and run.result.success:
            mark = Points([point], 13, symbol="diamond", role="optimum", name="optimum", view=view)
            shapes.append(mark)
    steps = list(with_neighbours(run.framed))
    if run.method == "multweight":
        # It can stall, and would then play one picture for a long time.
        moving = {step.k for step in changing(run.framed, lambda step: step.iterate.weights, 0.002)}
        steps = [around for around in steps if around[1].k in moving]
    return Drawing(
        views, shapes, [_frame(points, direction, before, step) for before, step, _ in steps]
    )


def _frame(points: Array, direction: Array, before: Step | None, step: Step) -> Frame:
    iterate: LineIterate = step.iterate
    products = points @ iterate.normal
    tau, phi = step.lower, float(np.abs(products).max())
    inner = iterate.ellipsoid
    shapes: list[Shape] = [
        Oval(inner, role="inner", name="ellipsoid", fill=0.2, trail=4, glide=True),
        weighted_points(points, iterate.weights),
    ]
    if tau == 0:
        caption = "d leaves the span of the points, so the line meets Q only at the origin."
        return Frame(step.k, caption + " Add a point off that span.", shapes)
    z = iterate.normal / phi
    shapes += [
        Plane(z, 1.0, role="outer", name="upper bound", fill=0.0, width=1.5, glide=True),
        Points([tau * direction], role="inner", glide=True),
        Points([phi * direction], role="outer", glide=True),
        Plane(
            direction,
            1 / tau,
            role="inner",
            name="its supporting line",
            dash="dash",
            view=_POLAR,
            glide=True,
        ),
        Points([z], 10, role="outer", view=_POLAR, trail=6),
    ]
    if inner.rank == inner.dimension:
        shapes.append(
            Oval(inner.polar(), role="inner", fill=0.08, trail=4, glide=True, view=_POLAR)
        )
    if "step_size" in step.info:
        shapes.append(chosen_point(points[int(step.info["index"])]))
    if before and step.event in _BY_TANGENT and not step.stage:
        shapes += _tangent(points, before, step)
    caption = (
        f"{_action(step)} The line leaves Q between {figure(tau, 5)} d and {figure(phi, 5)} d."
    )
    return Frame(step.k, caption, shapes, _six_problems(iterate, tau, phi))


def _tangent(points: Array, before: Step, step: Step) -> list[Shape]:
    """The old ellipsoid's tangent, and the way from it to the chosen point or its mirror image."""
    normal, tau = before.iterate.normal, before.lower
    shapes: list[Shape] = [Plane(normal, tau, role="chosen", name="tangent", width=1.2)]
    if "step_size" in step.info:
        point = points[int(step.info["index"])]
        tip = point if point @ normal >= 0 else -point
        foot = tip - normal * (tip @ normal - tau) / (normal @ normal)
        shapes.append(Arrows([foot], [tip], role="chosen", width=1.5))
    return shapes


def _action(step: Step) -> str:
    index = int(step.info.get("index", 0))
    point, weight = f"Point {index + 1}", figure(step.iterate.weights[index], 2)
    return {
        "start": "Start from a rounding." if step.k else "Start with equal weights.",
        "increase": f"{point} sticks out furthest; its weight rises to {weight}.",
        "decrease": f"{point} helps least; its weight falls to {weight}.",
        "drop": f"{point} helps least; it loses all its weight.",
        "vertex": f"{point} lies on the line; an infinite step gives it all the weight.",
        "reweight": "Every weight is multiplied by how far its point sticks out.",
        "newton": "A Newton step adjusts all the weights at once.",
        "price": "The weights snap to the face that the line meets.",
    }.get(step.event) or action(step)


def _six_problems(iterate: LineIterate, tau: float, phi: float) -> list[Fact]:
    l1 = float(np.abs(iterate.coefficients).sum())
    support = int(np.count_nonzero(iterate.weights > 1e-3))
    x, z = coordinates(iterate.normal), coordinates(iterate.normal / phi)
    return [
        Fact("P1 · min max |aᵢ·x|", figure(phi, 5), f"at x = {x}"),
        Fact("D1 · max τ, τd in Q", figure(tau, 5), "the ellipsoid's reach"),
        Fact("D′1 · min τ, τd outside", figure(phi, 5), "where the tangent cuts"),
        Fact("P2 · max d·z on Q°", figure(1 / phi, 5), f"at z = {z}"),
        Fact("D2 · min ‖v‖₁, Av = d", figure(l1, 5), "with vᵢ ∝ wᵢ (aᵢ·x)"),
        Fact("P3 · min ψ(w)", figure(1 / tau, 5), f"weight on {support} of the points"),
    ]


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    return {
        "The line leaves Q at τ": optimum(run.result.lower, run.result.upper),
        "Point τd": coordinates(run.result.solution.point),
    }


def _scene_of(problem: object) -> Scene | None:
    if not isinstance(problem, LineIntersection) or (points := drawable(problem.points)) is None:
        return None
    scene = Scene("line", points.shape[1])
    return scene.with_layers(points=points, direction=[problem.direction])


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    direction = rng.normal(size=(1, scene.dim))
    return scene.with_layers(
        points=rng.uniform(-3, 3, (7, scene.dim)).round(2),
        direction=(4 * direction / np.linalg.norm(direction)).round(2),
    )


PAGE = Page(
    name="line",
    title="A line through a body",
    how=_HOW,
    notation=notations.line,
    layers=(
        Layer("points", "point"),
        Layer("direction", "direction", "vector", "direction", least=1, most=1, label="d"),
    ),
    settings=(
        Choice(
            "start",
            "First weights (inc, incdec)",
            "uniform",
            {"uniform": "Equal", "rounding": "From a rounding"},
            advanced=True,
        ),
        Choice(
            "choice",
            "Point to raise (inc)",
            "outermost",
            {"outermost": "Outermost", "decrease": "Best decrease"},
            advanced=True,
        ),
    ),
    problem=_problem,
    draw=_draw,
    answer=_answer,
    random=_random,
    preferred=("incdec",),
    options=lambda scene, method: {"start": scene["start"], "choice": scene["choice"]},
    guarantee=lambda scene, run: theorem_curve(run, "max", len(scene.layers["points"])),
    scene_of=_scene_of,
    turns=lambda scene, run: line_turns(scene.rows("points"), scene.rows("direction")[0], run),
    steps=1000,
)
