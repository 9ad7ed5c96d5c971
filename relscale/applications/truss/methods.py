"""The table of methods for trusses: those of the line problem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relscale.applications.truss.problem import Truss
from relscale.core.arrays import Array
from relscale.core.method import Kind, Settings, Steps
from relscale.core.reduction import map_steps, reduced, then
from relscale.core.step import Lazy, Step
from relscale.line.methods import WEIGHT_METHODS


@dataclass(frozen=True, eq=False)
class TrussIterate:
    weights: Array
    """Each bar's share of the volume."""
    forces: Array


def _from_weights(truss: Truss, step: Step) -> Lazy:
    return then(step.snapshot, lambda at: TrussIterate(at.weights, at.coefficients / truss.lengths))


def _from_forces(truss: Truss, step: Step) -> Lazy:
    """Newton steps move the forces, and the volumes follow. This spares an n by n ellipsoid."""
    return then(step.primal, lambda v: TrussIterate(np.abs(v) / np.abs(v).sum(), v / truss.lengths))


def _through(
    snapshot: Callable[[Truss, Step], Lazy],
    truss: Truss,
    settings: Settings,
    run: Callable[..., Steps],
) -> Steps:
    steps = run(truss.line, settings)
    return map_steps(steps, lambda step: replace(step, snapshot=snapshot(truss, step)))


TRUSS = Kind(
    "truss",
    Truss,
    "The stiffest truss of a given volume.",
    reduced(WEIGHT_METHODS[:1], partial(_through, _from_forces))
    + reduced(WEIGHT_METHODS[1:], partial(_through, _from_weights)),
)
