"""The fit page: Chebyshev, L1 and quantile fits of a curve or a plane, beside least squares."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from relscale.api import methods, solve
from relscale.applications.fits.problems import ChebyshevFit, Fit, L1Fit, QuantileFit
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.core.step import Known, Step
from relscale.sublinear.section import SublinearIterate
from relscale.views.pages import notations
from relscale.views.pages.descent import (
    FULL_BUDGET,
    ROUND_FIRST,
    action,
    descent_options,
    theorem_curve,
)
from relscale.views.runs import TIME_LIMIT
from relscale.views.stage.drawing import Drawing, Fact, Frame, View, extent_of
from relscale.views.stage.marks import coordinates, figure, optimum, quoted_bounds
from relscale.views.stage.page import DRAFT_FRAMES, Page, Run
from relscale.views.stage.scene import MOST_ROWS, Layer, Scene
from relscale.views.stage.settings import Choice, Slider
from relscale.views.stage.shapes import Path, Plane, Points, Role, Segments, Shape

_HOW = r"""
Each point gives a row $a_i = (1, x_i, \dots, x_i^p, y_i)$, whose residual is
$\langle a_i, z\rangle$ for $z = (-\beta, 1)$. So a fit is the least norm of $Az$ on a hyperplane.

The **Chebyshev** fit makes the largest residual least. It is decided by $p + 2$ points, at the
edges of its band, so one outlier moves it a long way. The **L1** fit makes the sum least. It
passes through $p + 1$ points and ignores how far off the others are. Both start from least squares.

A **quantile** fit is the L1 fit with unequal costs: $\tau$ for each unit that a point lies above
it, and $1 - \tau$ for each unit below. About a share $\tau$ of the points ends up below it.

Nesterov, *Rounding of convex sets and efficient gradient methods for linear programming problems*,
§3. Richtárik, *Some algorithms for large-scale linear and convex minimization in relative scale*,
§2.4.
"""

_PREFERRED = ("incdec", "smoothbis")
_ITERATES, _ON_THE_FIT = 100, 1e-3
_KINDS: dict[str, type[ChebyshevFit | L1Fit]] = {"max": ChebyshevFit, "sum": L1Fit}
_NAMES = {"max": "Chebyshev", "sum": "L1"}
_MEASURES = {"max": "Largest residual", "sum": "Sum of residuals"}
_ROLES: dict[str, Role] = {"max": "series-2", "sum": "series-1"}
# A change of display draws the same run again.
_OTHER_RESULTS: WeakKeyDictionary[Run, Result] = WeakKeyDictionary()
_QUANTILE = Slider("quantile", "Quantile τ", 0.5, 0.01, 0.99, 0.01, help="0.5 is the L1 fit.")


@dataclass(frozen=True, eq=False)
class _Model:
    """Draws coefficients as a curve over `across`, or as a plane."""

    scene: Scene
    across: Array

    def shape(self, x: Array, lift: float = 0.0, **style: Any) -> Shape:
        if self.scene.dim == 3:
            return Plane([-x[1], -x[2], 1.0], x[0] + lift, **style)
        heights = np.polynomial.polynomial.polyval(self.across, x) + lift
        return Path(np.c_[self.across, heights], **style)


def _fit(scene: Scene, norm: str) -> Fit:
    points = scene.rows("points")
    terms = points[:, :2] if scene.dim == 3 else points[:, :1] ** np.arange(1, scene["degree"] + 1)
    if len(points) <= terms.shape[1]:
        raise InputError(f"Click to add points: this fit needs at least {terms.shape[1] + 1}.")
    if _is_quantile(scene, norm):
        return QuantileFit(terms, points[:, -1], scene["quantile"])
    return _KINDS[norm](terms, points[:, -1])


def _is_quantile(scene: Scene, norm: str) -> bool:
    """At the median the page keeps to the L1 fit, whose value is the plain sum."""
    return norm == "sum" and scene["quantile"] != 0.5


def _name(scene: Scene, norm: str) -> str:
    return f"{scene['quantile']:g} quantile" if _is_quantile(scene, norm) else _NAMES[norm]


def _measure_name(scene: Scene, norm: str) -> str:
    return "Quantile loss" if _is_quantile(scene, norm) else _MEASURES[norm]


def _residuals(fit: Fit, x: Array) -> Array:
    return fit.rows.dot(fit.argument(x))


def _other_norm(norm: str) -> str:
    return "sum" if norm == "max" else "max"


def _other_result(scene: Scene, run: Run) -> Result:
    """The second fit runs by the same method where it can, and where that would finish."""
    if run in _OTHER_RESULTS:
        return _OTHER_RESULTS[run]
    other = _fit(scene, _other_norm(run.problem.norm))
    offered = ["auto"] if _is_quantile(scene, other.norm) else methods(other)
    delta = 1e-6 if offered == ["auto"] else scene["delta"]
    method = next(name for name in (run.method, *_PREFERRED, "auto") if name in offered)
    recording = Recording(max_iterates=_ITERATES, is_lazy=True)
    result = solve(other, method, delta, scene["steps"], TIME_LIMIT, record=recording)
    return _OTHER_RESULTS.setdefault(run, result)


def _ending_on_the_best(result: Result) -> list[Step]:
    """The last iterate can be far worse than the answer, which is what should stay in view."""
    *steps, last = list(result.trace or ())
    best = Known(SublinearIterate(result.x))
    return [*steps, replace(last, lower=result.lower, upper=result.upper, snapshot=best)]


def _deciding(scene: Scene, fit: Fit) -> Points:
    sizes = np.abs(solve(fit, delta=1e-9).solution.residuals)
    miss = sizes.max() - sizes if fit.norm == "max" else sizes
    chosen = scene.rows("points")[miss <= 1e-6 * sizes.max() + fit.noise]
    size, name = (22 if fit.norm == "max" else 16), f"decides {_name(scene, fit.norm)}"
    return Points(chosen, size, symbol="circle-open", role=_ROLES[fit.norm], name=name)


def _draw(scene: Scene, run: Run | None) -> Drawing:
    points = scene.rows("points")
    view = View(extent_of(points, dim=scene.dim, least=2), equal_axes=scene.dim == 3)
    if run is None:
        return Drawing([view])
    fit: Fit = run.problem
    other = _fit(scene, _other_norm(fit.norm))
    low, high = view.extent[:, 0]
    model = _Model(scene, np.linspace(low, high, 2 if scene["degree"] == 1 else 60))
    squares = np.linalg.lstsq(np.c_[np.ones(len(points)), fit.X], fit.y)[0]
    shapes = [
        model.shape(
            squares,
            role="body",
            name="least squares",
            dash="dash",
            width=1.5,
            fill=0.01 * (scene.dim == 3),
        ),
        _deciding(scene, fit),
        _deciding(scene, other),
    ]
    own = _ending_on_the_best(run.result)
    others = _ending_on_the_best(_other_result(scene, run))
    frames = []
    for step in own[-DRAFT_FRAMES:] if run.is_draft else own:
        # The timeline is this run's. The other fit keeps pace, so that both end together.
        k = step.k
        beside = _latest(others, k * others[-1].k // own[-1].k if own[-1].k else others[-1].k)
        fits = {fit.norm: step.iterate.x, other.norm: beside.iterate.x}
        best = f"This is the best {_name(scene, fit.norm)} fit."
        what = action(step) if k < run.result.nit else best
        low, high = quoted_bounds(step.lower, step.upper)
        measure = f"{_measure_name(scene, fit.norm).lower()} is {high}"
        caption = f"{what} The {measure}; no fit gets below {low}."
        titles = {norm: _name(scene, norm) for norm in _KINDS}
        titles[other.norm] += f", at its own step {beside.k} of {others[-1].k}"
        facts = [_fact(scene, fit, title, fits[norm]) for norm, title in titles.items()]
        facts.append(_fact(scene, fit, "Least squares", squares))
        frames.append(Frame(k, caption, _moving(model, fit, fits), facts))
    return Drawing([view], shapes, frames)


def _latest(steps: list[Step], k: int) -> Step:
    return steps[bisect_right(steps, k, key=lambda step: step.k) - 1]


def _measure(fit: Fit, norm: str, x: Array) -> float:
    sizes = np.abs(_residuals(fit, x))
    return float(sizes.max() if norm == "max" else sizes.sum())


def _fact(scene: Scene, fit: Fit, name: str, x: Array) -> Fact:
    largest, total = (figure(_measure(fit, norm, x)) for norm in _KINDS)
    summary = f"largest {largest}, sum {total}"
    if _is_quantile(scene, "sum"):
        residuals = _residuals(fit, x)
        below = np.count_nonzero(residuals < -_ON_THE_FIT * np.abs(residuals).max())
        summary = f"{below} of {len(residuals)} points below"
    return Fact(name, summary, f"coefficients {coordinates(x)}")


def _moving(model: _Model, fit: Fit, fits: dict[str, Array]) -> list[Shape]:
    points = model.scene.rows("points")
    feet = np.c_[points[:, :-1], fit.y - _residuals(fit, fits[fit.norm])]
    shapes: list[Shape] = [Segments(points, feet, role="guide", width=1, glide=True)]
    if model.scene.dim == 2:
        band = _measure(fit, "max", fits["max"])
        look: dict[str, Any] = {"role": _ROLES["max"], "dash": "dot", "width": 1, "glide": True}
        shapes += [model.shape(fits["max"], side, **look) for side in (band, -band)]
    for norm, role in _ROLES.items():
        look = {"role": role, "name": _name(model.scene, norm), "width": 2.5, "glide": True}
        if model.scene.dim == 3:
            # Two tinted planes would blend to grey, so the other is hardly more than a frame.
            look["fill"] = 0.2 if norm == fit.norm else 0.01
        shapes.append(model.shape(fits[norm], trail=3 * (model.scene.dim == 2), **look))
    return shapes


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    result = run.result
    return {
        _measure_name(scene, scene["norm"]): optimum(result.lower, result.upper),
        "Coefficients": coordinates(np.asarray(result.x)),
    }


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    places = rng.uniform(-4, 4, (12, scene.dim - 1))
    heights = places @ rng.uniform(-0.6, 0.6, scene.dim - 1) + 0.5 * rng.standard_t(3, 12)
    return scene.with_layers(points=np.c_[places, heights].round(2))


def _scene_of(problem: object) -> Scene | None:
    if not isinstance(problem, Fit) or not problem.intercept or problem.X.shape[1] > 2:
        return None
    quantile = problem.loss.quantile or 0.5
    if len(problem.y) > MOST_ROWS or problem.weights is not None or not _QUANTILE.accepts(quantile):
        return None
    points = problem.rows.take(slice(0, len(problem.y)))[:, 1:]
    settings = {"norm": problem.norm, "quantile": quantile}
    return Scene("fit", points.shape[1], settings=settings).with_layers(points=points)


PAGE = Page(
    name="fit",
    title="Chebyshev and L1 fits",
    how=_HOW,
    notation=notations.fit,
    layers=(Layer("points", "point", label=""),),
    settings=(
        Choice("norm", "Follow the bounds of", "max", _NAMES),
        _QUANTILE,
        Slider("degree", "Degree", 1, 1, 5, 1, when=lambda scene: scene.dim == 2),
        replace(ROUND_FIRST, advanced=True),
        FULL_BUDGET,
    ),
    problem=lambda scene: _fit(scene, scene["norm"]),
    draw=_draw,
    answer=_answer,
    random=_random,
    preferred=_PREFERRED,
    options=descent_options,
    guarantee=lambda scene, run: theorem_curve(run, scene["norm"], len(scene.layers["points"])),
    scene_of=_scene_of,
    delta=1e-2,
    steps=500,
    iterates=_ITERATES,
)
