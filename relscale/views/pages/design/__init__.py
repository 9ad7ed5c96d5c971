"""The design page: choose a model or draw candidates, and watch the weights gather."""

from typing import Any

import numpy as np
import pandas as pd

from relscale.applications.design.problem import OptimalDesign
from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.views.pages import notations
from relscale.views.pages.design.experiment import (
    candidate_layer,
    design_of,
    factor_names,
    has_c,
    has_model,
    has_place,
    is_c,
    is_curve,
    is_grid,
    settings_of,
    sheet_of,
)
from relscale.views.pages.design.frames import draw
from relscale.views.stage.marks import optimum
from relscale.views.stage.page import Download, Page, Run
from relscale.views.stage.scene import Layer, Scene, drawable
from relscale.views.stage.settings import Choice, Number, Slider, Toggle

_HOW = r"""
A run at the candidate $f_i$ measures $f_i^\top\theta$ plus noise. With the share $w_i$ of the runs
there, the estimate of $\theta$ has covariance in proportion to $M^{-1}$, where
$M = \sum_i w_i f_i f_i^\top$.

| | makes small | variance function | bound |
|---|---|---|---|
| D | $\det M^{-1}$ | $f^\top M^{-1} f$ | $n$ |
| A | $\operatorname{tr} M^{-1}$ | $\lVert M^{-1} f\rVert^2 / \operatorname{tr} M^{-1}$ | 1 |
| I | $t = \operatorname{tr} M^{-1} G$ | $f^\top M^{-1} G M^{-1} f / t$ | 1 |
| c | $c^\top M^- c$ | $(f^\top M^- c)^2 / c^\top M^- c$ | 1 |

$G$ is the mean of $f_i f_i^\top$, so $t$ is the mean variance of prediction at the candidates.
A design is optimal exactly when the variance function stays within its bound at every candidate.
Bound over peak is a proved **efficiency**. For c, the best design mixes the corners of the face
through which c leaves the **Elfving set**, $\operatorname{conv}\{\pm f_i\}$.

Richtárik, *Some algorithms for large-scale linear and convex minimization in relative scale*,
section 3.5.2.
"""

_HEADLINES = {"D": "ln det M", "A": "trace M⁻¹", "I": "Mean variance", "c": "Variance c′M⁻c"}
_MODELS = {
    "polynomial": "Polynomial in x",
    "linear": "Linear",
    "interaction": "With interactions",
    "quadratic": "Quadratic",
    "vectors": "None: draw vectors",
}


def _percent(share: float) -> str:
    """Rounded down, since it is a proved least value."""
    return f"{np.floor(share * 1e4 + 1e-6) / 100:.2f}%"


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    figures = {_HEADLINES[scene["criterion"]]: optimum(run.result.lower, run.result.upper)}
    if run.result.solution is None:
        return figures
    efficiency = _percent(run.result.solution.efficiency)
    try:
        rounded = f"{_percent(sheet_of(scene, run).efficiency)} in {counted(scene['runs'], 'run')}"
    except InputError as error:
        return {**figures, "Efficiency": efficiency, "Runs": str(error)}
    return {**figures, "Efficiency": f"{efficiency}; {rounded}"}


def _downloads(scene: Scene, run: Run) -> list[Download]:
    try:
        order = sheet_of(scene, run).order(scene["seed"])
    except InputError:
        return []
    table = pd.DataFrame(settings_of(scene)[order], columns=factor_names(scene)).assign(response="")
    table.index = pd.RangeIndex(1, len(order) + 1, name="run")
    return [Download("Run sheet (CSV)", "runs.csv", lambda: table.to_csv(float_format="%.10g"))]


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    points = rng.uniform(-2, 2, (8 * scene.dim if has_model(scene) else 7, scene.dim)).round(2)
    c = rng.uniform(-3, 3, (1, scene.dim)).round(2)
    if is_curve(scene):
        points[:, 1:] = c[:, 1:] = 0
    return scene.with_settings(candidates="drawn").with_layers(points=points, c=c, place=c)


def _scene_of(problem: object) -> Scene | None:
    if not isinstance(problem, OptimalDesign) or (points := drawable(problem.F)) is None:
        return None
    settings = {"model": "vectors", "criterion": problem.criterion}
    scene = Scene("design", points.shape[1], settings=settings)
    return scene.with_layers(points=points, c=[] if problem.c is None else [problem.c])


def _candidates(name: str, noun: str, **style: Any) -> Layer:
    return Layer(name, noun, label="", when=lambda scene: candidate_layer(scene) == name, **style)


PAGE = Page(
    name="design",
    title="Experiments",
    how=_HOW,
    bounded=lambda scene: _HEADLINES["D"] if scene["criterion"] == "D" else "",
    notation=notations.design,
    layers=(
        _candidates("points", "candidate"),
        _candidates("range", "corner of the range", symbol="square", least=2, most=2),
        _candidates("interval", "end of the range", symbol="square", least=2, most=2),
        Layer("c", "c", "vector", "direction", least=1, most=1, label="c", when=has_c),
        Layer(
            "place",
            "place to predict",
            role="direction",
            symbol="triangle",
            least=1,
            most=1,
            label="c",
            when=has_place,
        ),
    ),
    settings=(
        Choice("model", "Model", "polynomial", _MODELS, reframes=True),
        Choice("criterion", "Criterion", "D", {name: name for name in _HEADLINES}, reframes=True),
        Slider("degree", "Degree", 3, 1, 8, 1, when=is_curve, reframes=True),
        Choice(
            "estimate",
            "Estimate",
            "prediction",
            {"prediction": "Response at c", "term": "Last term"},
            when=lambda scene: is_c(scene) and has_model(scene),
            advanced=True,
        ),
        Choice(
            "candidates", "Candidates", "grid", {"grid": "Grid", "drawn": "Drawn"}, when=has_model
        ),
        Number("runs", "Runs", 12, 1, 10_000, 1, display_only=True),
        Toggle("repeats", "Allow repeats", True, display_only=True),
        Slider("levels", "Levels of each factor", 11, 2, 101, 1, when=is_grid, advanced=True),
    ),
    problem=design_of,
    draw=draw,
    answer=_answer,
    random=_random,
    downloads=_downloads,
    scene_of=_scene_of,
    preferred=("away", "incdec"),
    iterates=64,
)
