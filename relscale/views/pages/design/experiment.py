"""From a drawing to candidates and a design problem."""

from functools import lru_cache

import numpy as np

from relscale.applications.design.candidates import Candidates
from relscale.applications.design.problem import OptimalDesign
from relscale.applications.design.run_sheet import RunSheet
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.result import Result
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene

MOST_CANDIDATES = 3500
# Few, since a sheet is made after every move of a handle.
_RESTARTS = 12


def has_model(scene: Scene) -> bool:
    """Otherwise the drawn points are themselves the rows of F."""
    return bool(scene["model"] != "vectors")


def is_curve(scene: Scene) -> bool:
    return bool(scene["model"] == "polynomial")


def is_grid(scene: Scene) -> bool:
    return has_model(scene) and scene["candidates"] == "grid"


def is_c(scene: Scene) -> bool:
    return bool(scene["criterion"] == "c")


def has_c(scene: Scene) -> bool:
    """Whether c is dragged as a vector."""
    return is_c(scene) and not has_model(scene)


def has_place(scene: Scene) -> bool:
    """Whether c is the model's row at a dragged place."""
    return is_c(scene) and has_model(scene) and scene["estimate"] == "prediction"


def candidate_layer(scene: Scene) -> str:
    """The layer whose handles give the candidates."""
    if not is_grid(scene):
        return "points"
    return "interval" if is_curve(scene) else "range"


def factor_names(scene: Scene) -> tuple[str, ...]:
    return ("x",) if is_curve(scene) else tuple("xyz"[: scene.dim])


def candidates_of(scene: Scene) -> Candidates:
    """Of a scene that has a model."""
    names, degree = factor_names(scene), scene["degree"] if is_curve(scene) else None
    if not is_grid(scene):
        return Candidates(scene.rows("points")[:, : len(names)], scene["model"], names, degree)
    ends = np.sort(scene.rows(candidate_layer(scene)), axis=0).T[: len(names)]
    if (ends[:, 0] == ends[:, 1]).any():
        raise InputError("Drag the two ends of the range apart, along every factor.")
    if scene["levels"] ** len(names) > MOST_CANDIDATES:
        raise InputError(f"This page takes up to {MOST_CANDIDATES:,} candidates. Use fewer levels.")
    ranges = dict(zip(names, ends, strict=True))
    return Candidates.grid(ranges, scene["model"], scene["levels"], degree=degree)


def settings_of(scene: Scene) -> Array:
    """A row for each candidate, and a column for each factor."""
    return candidates_of(scene).settings if has_model(scene) else scene.rows("points")


def sheet_of(scene: Scene, run: Run) -> RunSheet:
    return _sheet(run.problem, run.result, scene["runs"], scene["repeats"], scene["seed"])


@lru_cache(maxsize=4)
def _sheet(problem: OptimalDesign, result: Result, runs: int, repeats: bool, seed: int) -> RunSheet:
    """The drawing, the answer and the download all show the same one."""
    return problem.run_sheet(result, runs, repeats=repeats, restarts=_RESTARTS, seed=seed)


def design_of(scene: Scene) -> OptimalDesign:
    if is_curve(scene) and scene.dim == 3:
        raise InputError("A polynomial has one factor. Switch to 2-D, or choose another model.")
    if not is_grid(scene) and not scene.layers["points"]:
        raise InputError("Click in the left view to add the first candidate.")
    if not has_model(scene):
        rows, c = scene.rows("points"), scene.rows("c")[0] if is_c(scene) else None
        if c is not None and not c.any():
            raise InputError("Drag the tip of c away from the origin.")
        return OptimalDesign(rows, scene["criterion"], c)
    candidates = candidates_of(scene)
    if not is_c(scene):
        return OptimalDesign(candidates.F, scene["criterion"])
    if not has_place(scene):
        return OptimalDesign(candidates.F, "c", np.eye(len(candidates.terms))[-1])
    place = scene.rows("place")[0, : len(candidates.factors)]
    return OptimalDesign(candidates.F, "c", candidates.at(place))
