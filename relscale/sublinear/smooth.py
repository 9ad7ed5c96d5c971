"""Nesterov's optimal gradient scheme (3.7), which is Richtarik's Algorithm 6, on phi_mu."""

from collections.abc import Generator

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.sublinear.rounded import Rounded
from relscale.sublinear.walk import Found, Stage, Walk


def smooth(
    walk: Walk, mu: float, radius: float, budget: int, stage: Stage
) -> Generator[Step, None, Found]:
    """Smooth(phi_mu, gamma_mu, Q1(R), x_0, N), which returns y_N. `length` is 1 / gamma_mu."""
    space = walk.space
    length = mu / space.operator_norm**2
    walk.open(stage, radius=radius, budget=budget, smoothing=mu)
    x = y = space.center
    history = np.zeros(len(x))
    for k in range(budget + 1):
        here, slopes, gradient = _evaluate(space, x, mu)
        yield walk.visit(here, slopes, gradient, (k + 1) / 2, "gradient")
        history += (k + 1) / 2 * gradient
        y = space.project(x - length * gradient, radius)
        z = space.project(space.center - length * history, radius)
        x = 2 / (k + 3) * z + (k + 1) / (k + 3) * y
    output, slopes, gradient = _evaluate(space, y, mu)
    yield walk.visit(output, slopes, gradient, 0.0, "output")
    return output


def _evaluate(space: Rounded, point: Array, mu: float) -> tuple[Found, Array, Array]:
    products = space.products(point)
    slopes = space.objective.slopes(products, mu)
    return Found(point, space.objective.value(products)), slopes, space.gradient(slopes)
