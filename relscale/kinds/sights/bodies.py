"""The kinds that ask how far a line reaches in a symmetric body."""

import math
from dataclasses import replace

from relscale.applications.sublinear.function import SublinearFunction
from relscale.core.arrays import Array
from relscale.core.result import Result
from relscale.geometry.rows import Rows, as_rows
from relscale.kinds.axes import VARIABLES
from relscale.kinds.panes import BodySection, Dots, Glance, Paths, Scatter, Sights
from relscale.kinds.sights.distances import normal_of, reach_scatter, weighted_spread
from relscale.kinds.sights.sets import set_sights, tested_set
from relscale.line.problems import LineIntersection, MinL1
from relscale.sublinear.problem import SublinearMin

_HUGE = 10**7


def line_sights(problem: LineIntersection | MinL1, result: Result) -> Sights:
    rows, direction = problem.rows, problem.target

    def normal(glance: Glance) -> Array | None:
        spread = glance.whole() or weighted_spread(rows, glance, is_centered=False)
        return normal_of(glance, spread, direction)

    section, reach = BodySection(rows, "max", direction, normal), reach_scatter(rows, direction)
    return {**_sections(section, reach), "Distances": [reach]}


def sublinear_sights(problem: SublinearMin, result: Result) -> Sights:
    """Several equations have the same optimum as the one that their multipliers add up to."""
    rows, mix = as_rows(problem.A), problem.e
    if len(mix) > 1 and result.certificate is not None:
        mix = result.certificate.multipliers
    direction = mix @ problem.C / (mix @ problem.e or 1.0)
    section = BodySection(rows, problem.norm, direction, lambda glance: glance.point)
    products, paths = _products(rows), Paths("The variables", VARIABLES, "value")
    return {**_sections(section, products), "Rows": [products, paths]}


def _sections(section: BodySection, scatter: Scatter) -> Sights:
    """The section of a huge body takes many times longer than the solve, so it comes second."""
    if math.prod(section.rows.shape) <= _HUGE:
        return {"Section": [section]}
    return {"Polar": [replace(section, has_body=False), scatter], "Section": [section]}


def function_sights(problem: SublinearFunction, result: Result) -> Sights:
    """Where phi is at most the best value. At the optimum, the equations just touch that set."""
    level = result.value if 0 < result.value < math.inf else 1.0
    return set_sights(tested_set(len(problem.metric), lambda x: problem.phi(x.copy()) <= level))


def _products(rows: Rows) -> Scatter:
    return Scatter(
        title="Rows, largest first",
        hint="The norm is made of these",
        measure=lambda at: None if at.point is None else Dots(abs(rows.dot(at.point))),
        work=rows.shape[0] * rows.shape[1],
        up="|a·x|",
    )
