"""What the views need of one step, whatever the criterion."""

from dataclasses import dataclass

import numpy as np

from relscale.applications.design.problem import OptimalDesign
from relscale.core.arrays import Array
from relscale.core.step import Step


@dataclass(frozen=True, eq=False)
class State:
    """The variance function is |f T|^2, with T the `transform`.

    The design is optimal when that stays within `bound` at every candidate.
    """

    weights: Array
    transform: Array
    bound: float
    spread: Array
    """Its product with its own transpose is M^-1, or nearly so if M is singular."""
    value: float

    def variance(self, rows: Array) -> Array:
        return np.asarray(np.square(rows @ self.transform).sum(axis=1))


def state_of(problem: OptimalDesign, step: Step) -> State:
    iterate, to_local = step.iterate, problem.frame.to_local
    local = to_local.T @ iterate.ellipsoid.factor
    values, vectors = np.linalg.eigh(local @ local.T)
    # The floor turns the strip of a singular design into a very long ellipse.
    root = vectors / np.sqrt(np.maximum(values, 1e-6))
    spread = to_local @ root
    if problem.criterion == "D":
        return State(iterate.weights, spread, len(spread), spread, step.lower)
    if problem.c is None:
        wanted = problem.wanted @ root
        transform = spread @ wanted.T / np.linalg.norm(wanted)
    else:
        transform = iterate.normal[:, None] * np.sqrt(step.upper)
    return State(iterate.weights, transform, 1.0, spread, step.upper)
