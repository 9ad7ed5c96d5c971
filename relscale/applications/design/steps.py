"""Running the rounding family's weight methods on a D-, A- or I-optimal design."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relscale.applications.design.a_optimal import InverseTrace, a_optimal_designs
from relscale.applications.design.problem import OptimalDesign
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.reduction import map_steps, then
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment
from relscale.line import working_set
from relscale.line.energy import Energy
from relscale.line.several import interior as several
from relscale.line.several.bundle import Energies
from relscale.line.steps import unless_trivial
from relscale.rounding.away import away_designs
from relscale.rounding.design import Design
from relscale.rounding.khachiyan import khachiyan_designs
from relscale.rounding.working_set import working_set_designs


@dataclass(frozen=True, eq=False)
class DesignIterate:
    """For D, A and I. The methods for c give a `LineIterate`, which has these two fields too."""

    weights: Array
    ellipsoid: Ellipsoid
    """Its matrix is M, and its polar has the shape of the confidence ellipsoid."""


def auto(problem: OptimalDesign, settings: Settings) -> Steps:
    if problem.criterion == "c":
        return unless_trivial(working_set.auto)(problem.line, settings)
    criterion = problem.merit
    return _steps(problem, lambda rows: working_set_designs(rows, settings.delta, criterion))


def away(problem: OptimalDesign, settings: Settings) -> Steps:
    if isinstance(criterion := problem.merit, InverseTrace):
        return _steps(problem, lambda rows: a_optimal_designs(rows.for_many_passes(), criterion))
    return _steps(problem, lambda rows: away_designs(rows.for_many_passes()))


def khachiyan(problem: OptimalDesign, settings: Settings) -> Steps:
    return _steps(problem, lambda rows: khachiyan_designs(rows.for_many_passes()))


def interior(problem: OptimalDesign, settings: Settings) -> Steps:
    """A or I as Elfving's problem with several c, as for a truss with several loads."""
    if problem.frame.is_flat:
        return auto(problem, settings)
    first, *others = problem.wanted
    line = Energy(problem.local_rows, first)
    bundle = Energies([line, *map(line.towards, others)])

    def weights(coefficients: Array) -> Array:
        sizes = bundle.gauge.cost(coefficients)
        return np.asarray(sizes / sizes.sum())

    def iterate(shares: Array) -> DesignIterate:
        local = Ellipsoid.from_matrix(np.zeros(len(first)), problem.local_rows.gram(shares))
        return DesignIterate(shares, problem.frame.push(local))

    def converted(step: Step) -> Step:
        primal, dual = then(step.primal, weights), step.dual
        if dual is not NOTHING:
            dual = then(dual, lambda normals: problem.frame.functional(normals.T))
        return replace(step, snapshot=then(primal, iterate), primal=primal, dual=dual)

    return map_steps(several.interior(bundle, settings), converted)


def _steps(problem: OptimalDesign, method: Callable[[LocalRows], Iterator[Design]]) -> Steps:
    if problem.is_deficient:
        worst = -math.inf if problem.maximize else math.inf
        unseen = problem.frame.relations.null(0)[0]
        yield Step(worst, worst, "start", dual=Known(unseen))
    elif problem.frame.is_flat:
        yield Step(-math.inf, math.inf, "start")
        return "Floating point can prove neither that a design exists nor that none does."
    else:
        yield from (_step(problem, design) for design in method(problem.local_rows))
    return AT_FLOAT_LIMIT


def _step(problem: OptimalDesign, design: Design) -> Step:
    """The equivalence theorem: the efficiency is at least n over the greatest score."""
    value = problem.value_at(design.moment)
    shortfall = 1 + design.excess if design.is_priced else math.inf
    if problem.maximize:
        bounds = value, value + problem.F.shape[1] * math.log(shortfall)
    else:
        bounds = value / shortfall if design.is_priced else -math.inf, value
    return Step(
        *bounds,
        event=design.event,
        snapshot=partial(_iterate, problem, design),
        primal=design.weights,
        dual=partial(_certificate, problem, design.moment) if design.is_priced else NOTHING,
        info=design.info,
    )


def _certificate(problem: OptimalDesign, moment: Moment) -> Array:
    return problem.frame.functional(problem.merit.transform(moment))


def _iterate(problem: OptimalDesign, design: Design) -> DesignIterate:
    return DesignIterate(design.weights(), problem.frame.push(design.moment.ellipsoid()))
