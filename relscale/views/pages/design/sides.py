"""The views beside the main one: the confidence ellipse, the Elfving set and the variances."""

import numpy as np

from relscale.applications.design.problem import OptimalDesign
from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.views.pages.design.experiment import candidates_of, has_model
from relscale.views.pages.design.spaces import Layers
from relscale.views.pages.design.state import State
from relscale.views.pages.hulls import hull_shape
from relscale.views.stage.drawing import View, extent_of
from relscale.views.stage.marks import weighted_points
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Arrows, Oval, Path, Plane, Points, Shape

_CONFIDENCE, _THIRD = 1, 2
# The 95% point of chi-squared with two degrees of freedom.
_CHI_SQUARED = -2 * np.log(0.05)
_PROFILE_POINTS = 101


def side_views(scene: Scene, problem: OptimalDesign, last: State) -> list[tuple[View, Layers]]:
    sides = [_confidence(scene, problem)]
    if has_model(scene) and problem.c is not None:
        sides.append(_elfving(problem, problem.c, last))
    elif has_model(scene) and scene.dim == 3:
        sides.append(_profile(problem, last))
    return sides


def _confidence(scene: Scene, problem: OptimalDesign) -> tuple[View, Layers]:
    """Of the last two parameters, about their estimates."""
    terms = candidates_of(scene).terms if has_model(scene) else "xyz"[: scene.dim]
    radius, origin = np.sqrt(_CHI_SQUARED / scene["runs"]), np.zeros(2)
    equal = Ellipsoid(origin, radius * problem.frame.to_local[-2:])
    reach = np.linalg.norm(equal.factor, axis=1)
    view = View(
        extent_of(reach, -reach, dim=2, margin=0.25),
        "95% confidence, σ = 1",
        editable=False,
        equal_axes=not has_model(scene),
        axis_names=[f"coefficient of {_raised(term)}" for term in terms[-2:]],
    )

    def moving(state: State) -> list[Shape]:
        ellipse = Ellipsoid(origin, radius * state.spread[-2:])
        return [Oval(ellipse, role="iterate", fill=0.15, trail=3, glide=True, view=_CONFIDENCE)]

    reference = Oval(equal, role="body", name="equal weights", dash="dot", view=_CONFIDENCE)
    return view, Layers([reference], moving)


def _raised(term: str) -> str:
    base, _, power = term.partition("^")
    return base.replace("*", "") + "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in power)


def _elfving(problem: OptimalDesign, c: Array, last: State) -> tuple[View, Layers]:
    """A shadow in which c points right, and the face that it meets is seen edge-on."""
    rows, to_local = problem.rows.take(slice(None)), problem.frame.to_local
    # Functionals that vanish on c. The one that tells the weighted candidates apart best is up.
    across = to_local @ np.linalg.svd((c @ to_local)[None])[2][1:].T
    signed = rows * np.sign(rows @ last.transform) * np.sqrt(last.weights + 1e-9)[:, None]
    up = (
        across @ np.linalg.svd(signed @ across, full_matrices=False)[2][0] if across.size else 0 * c
    )
    axes = np.column_stack([last.transform[:, 0], up])
    shadow = np.vstack([rows, -rows]) @ axes
    shadow[:, 1] /= np.abs(shadow[:, 1]).max() or 1.0
    extent = extent_of(shadow, [1.3, 0], dim=2, least=1)
    view = View(extent, "Elfving set, in shadow", editable=False, show_axes=False)
    still = [
        hull_shape(shadow, name="Elfving set", view=_THIRD),
        Arrows([[0, 0]], [[1.3, 0]], role="direction", name="along c", view=_THIRD),
    ]

    def moving(state: State) -> list[Shape]:
        heavy = np.flatnonzero(state.weights > 5e-3)
        facing = shadow[heavy] * np.sign(shadow[heavy, :1])
        reach = [[np.sqrt(last.value / state.value), 0]]
        return [
            weighted_points(facing, state.weights[heavy], _THIRD),
            Points(reach, 9, role="inner", glide=True, view=_THIRD),
        ]

    return view, Layers(still, moving)


def _profile(problem: OptimalDesign, last: State) -> tuple[View, Layers]:
    """A function of three factors has no picture, so its values are shown in order."""
    rows, shares = problem.rows.take(slice(None)), np.linspace(0, 1, _PROFILE_POINTS)
    extent = np.array([[-0.03, 0], [1.03, 1.6 * last.bound]])
    names = "share of the candidates", "variance"
    view = View(extent, "Variance function", editable=False, equal_axes=False, axis_names=names)

    def moving(state: State) -> list[Shape]:
        values = np.minimum(np.quantile(state.variance(rows), shares), 20 * state.bound)
        curve = np.column_stack([shares, values])
        return [Path(curve, role="inner", name="variance", glide=True, view=_THIRD)]

    bound = Plane([0, 1], last.bound, role="outer", name="its bound", dash="dash", view=_THIRD)
    return view, Layers([bound], moving)
