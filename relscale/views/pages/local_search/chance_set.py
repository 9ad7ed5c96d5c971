"""The stock levels that meet a random demand often enough."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relscale.api import solve
from relscale.applications.chance.demand import (
    Distribution,
    ExponentialDemand,
    NormalDemand,
    UniformDemand,
)
from relscale.applications.chance.models import ExactModel, SampledModel
from relscale.applications.chance.problem import ChanceConstrained
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.views.pages.local_search.outlines import border_points, outline
from relscale.views.pages.local_search.region import Region
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Path, Points, Shape

DEMANDS = {
    "normal": "Independent normal",
    "correlated": "Correlated normal",
    "exponential": "Exponential",
    "uniform": "Uniform",
    "observed": "100 observations",
}
_SHOWN = 100
# The outline of a large sample's set is drawn from its first rows, which are evenly spread.
_OUTLINE_ROWS = 2048


class ChanceRegion(Region):
    """The drawn ball gives the demand's mean and standard deviation."""

    most_zoom = 20.0

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        *mean, spread = scene.rows("demand", 1)[0]
        if min(mean) <= 0 or spread <= 0:
            raise InputError("Drag the demand to positive coordinates, and give it some spread.")
        demand = _distribution(scene["demand"], np.array(mean), spread)
        self.draws = demand.from_uniform(np.random.default_rng(5).random((_SHOWN, scene.dim)))
        self._demand = self.draws if scene["demand"] == "observed" else demand

    def contains(self, points: Array) -> np.ndarray:
        return np.array([self._problem.holds(point) for point in points])

    def problem(self) -> ChanceConstrained:
        return self._problem

    def landmarks(self) -> Array:
        return np.vstack([np.zeros(self.scene.dim), self.draws, 1.15 * self.draws.max(axis=0)])

    def shapes(self, box: Array, gammas: Sequence[float]) -> list[Shape]:
        shapes: list[Shape] = [Points(self.draws, 4, role="guide", name="demands")]
        if not self.scene.rows("cost", self.scene.dim)[0, self.scene.dim :].any():
            return shapes
        model = self._problem.model
        center = model.quantiles(1 - (1 - self.scene["level"]) / 8) + model.spreads / 4
        border = border_points(self._looks_inside, center, box)
        name = f"met {self.scene['level']:.0%} of the time"
        if self.scene["demand"] == "observed" and self.scene.dim == 2:
            return [*shapes, Path(self._staircase(box), role="body", name=name)]
        return [*shapes, outline(border, name=name)]

    def optimum(self) -> Array | None:
        result = solve(self._problem, delta=1e-6)
        return result.x if np.isfinite(result.value) else None

    @cached_property
    def _problem(self) -> ChanceConstrained:
        return ChanceConstrained(
            self.cost, np.eye(self.scene.dim), self._demand, self.scene["level"]
        )

    def _looks_inside(self, points: Array) -> np.ndarray:
        model = self._problem.model
        if isinstance(model, ExactModel):
            return np.asarray(model.marginals.risks(points).sum(axis=1) <= model.budget)
        assert isinstance(model, SampledModel)
        is_met = np.ones((len(points), min(_OUTLINE_ROWS, len(model.scenarios))), bool)
        for demands, supplies in zip(model.scenarios[:_OUTLINE_ROWS].T, points.T, strict=True):
            is_met &= demands <= supplies[:, None]
        return np.asarray(is_met.mean(axis=1) >= self.scene["level"])

    def _staircase(self, box: Array) -> Array:
        """The true border of the set that the observations define. It is not convex."""
        needed, far = int(np.ceil(self.scene["level"] * _SHOWN - 1e-9)), 30 * box[1].max()
        ordered = self.draws[self.draws[:, 0].argsort()]
        xs = ordered[needed - 1 :, 0]
        ys = [np.sort(ordered[:count, 1])[needed - 1] for count in range(needed, _SHOWN + 1)]
        return np.column_stack([np.append(np.repeat(xs, 2), far), np.append(far, np.repeat(ys, 2))])


def _distribution(name: str, mean: Array, spread: float) -> Distribution:
    if name == "exponential":
        return ExponentialDemand(mean)
    if name == "uniform":
        return UniformDemand(mean - 3**0.5 * spread, mean + 3**0.5 * spread)
    if name == "correlated":
        return NormalDemand(mean, cov=spread**2 * (0.7 + 0.3 * np.eye(len(mean))))
    return NormalDemand(mean, np.full(len(mean), spread))
