"""The tables of methods for trusses: those of the line problem, with one direction or several."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relscale.applications.truss.lightest import LightestTruss
from relscale.applications.truss.problem import Truss
from relscale.applications.truss.structure import MOST_DENSE_UNKNOWNS
from relscale.core.arrays import Array
from relscale.core.listing import Line
from relscale.core.method import Kind, Method, Settings, Steps
from relscale.core.reduction import map_steps, reduced, then
from relscale.core.step import Lazy, Step
from relscale.line.methods import WEIGHT_METHODS
from relscale.line.several.bundle import Bundle
from relscale.line.several.interior import interior
from relscale.line.several.multweight import multweight


@dataclass(frozen=True, eq=False)
class TrussIterate:
    weights: Array
    """Each bar's share of the volume."""
    forces: Array
    """With a row for each load case, if the loads are a list of them."""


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


def _on_cases(
    run: Callable[[Bundle, Settings], Steps], truss: Truss | LightestTruss, settings: Settings
) -> Steps:
    bundle = truss.line
    assert isinstance(bundle, Bundle)

    def iterate(step: Step) -> TrussIterate:
        if (coefficients := step.primal()) is None:
            coefficients = np.zeros((len(bundle.cases), len(truss.bars)))
        volumes, forces = bundle.gauge.cost(coefficients), coefficients / truss.lengths
        return TrussIterate(
            volumes / (volumes.sum() or 1.0), forces if truss.has_cases else forces[0]
        )

    steps = run(bundle, settings)
    return map_steps(steps, lambda step: replace(step, snapshot=partial(iterate, step)))


def _or_on_cases(method: Method, several: Callable[[Bundle, Settings], Steps]) -> Method:
    def run(truss: Truss, settings: Settings) -> Steps:
        return (
            _on_cases(several, truss, settings) if truss.has_cases else method.run(truss, settings)
        )

    return replace(method, run=run)


def _needs_few_unknowns(truss: Truss) -> str | None:
    is_large = truss.free.sum() > MOST_DENSE_UNKNOWNS
    return f"it takes at most {MOST_DENSE_UNKNOWNS:,} free coordinates" if is_large else None


def _needs_one_load(truss: Truss) -> str | None:
    if truss.has_cases:
        return "it needs a single load, not a list of load cases"
    return _needs_few_unknowns(truss)


def _lightest(truss: LightestTruss, settings: Settings) -> Steps:
    return _on_cases(interior, truss, settings)


_NEWTON = (
    Line(
        "Spread forces that balance the loads over the bars; with one load, the short ones", "start"
    ),
    Line("Until the bounds close:"),
    Line("  Take a Newton step on the forces and the virtual displacements", "newton prune"),
)
_PRICE = Line("  With one load: check every bar; the overstrained join", "price", "bounds {bounds}")
_PRUNE = Line("  Near the end, drop the bars that are fading away", "prune", "bounds {bounds}")

(_AUTO,) = reduced(WEIGHT_METHODS[:1], partial(_through, _from_forces))
_MULTWEIGHT, *_RANK_ONE = reduced(WEIGHT_METHODS[1:], partial(_through, _from_weights))

TRUSS = Kind(
    "truss",
    Truss,
    "The stiffest truss of a given volume.",
    (
        replace(
            _or_on_cases(_AUTO, interior),
            summary="Newton steps on the bars' forces.",
            title="Newton steps",
            listing=(*_NEWTON, _PRICE, _PRUNE),
        ),
        replace(_or_on_cases(_MULTWEIGHT, multweight), obstacle=_needs_few_unknowns),
        *(replace(method, obstacle=_needs_one_load) for method in _RANK_ONE),
    ),
)
LIGHTEST_TRUSS = Kind(
    "lightest-truss",
    LightestTruss,
    "The lightest truss that keeps within stress limits.",
    (
        Method(
            "auto",
            _lightest,
            "Newton steps on the bars' forces.",
            title="Newton steps",
            listing=(*_NEWTON, _PRUNE),
        ),
    ),
)
