"""The line problem's (P1) is the sublinear family's maximum over a hyperplane.

These reductions lend each family the other's methods. Primal and dual change places.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.problem import Bounds
from relscale.core.reduction import map_steps, then
from relscale.core.step import Known, Step
from relscale.geometry.frame import Frame
from relscale.geometry.rows import Rows, identity
from relscale.geometry.sampled_frame import span_frame
from relscale.line.linked import LineSolution, Linked, reciprocal
from relscale.line.steps import LineIterate, unless_trivial
from relscale.sublinear.problem import Sublinear
from relscale.sublinear.section import Section, SublinearIterate


@dataclass(frozen=True, eq=False)
class _SectionAsLine(Linked):
    section: Section

    @property
    def rows(self) -> Rows:
        return self.section.rows

    @property
    def target(self) -> Array:
        return self.section.target

    @property
    def frame(self) -> Frame:
        return self.section.frame

    @property
    def blind_normal(self) -> None:
        """The reduction to a section has settled that already."""

    def bounds(self, psi: float, phi: float) -> Bounds:
        return Bounds(reciprocal(psi), phi)

    def feasible_point(self, solution: LineSolution) -> Array | None:
        return solution.normal


def through_section(problem: Sublinear, settings: Settings, run: Callable[..., Steps]) -> Steps:
    """Run a method on the problem's section, unless the reduction has answered it already."""
    reduction = problem.reduction
    if isinstance(reduction, Section):
        return (yield from run(reduction, settings))
    value = math.inf if reduction is None else 0.0
    iterate, no_rows = SublinearIterate(reduction), np.zeros(problem.rows.shape[0])
    yield Step(value, value, "start", Known(iterate), Known(reduction), Known(no_rows))
    return AT_FLOAT_LIMIT


def section_as_line(section: Section, settings: Settings, run: Callable[..., Steps]) -> Steps:
    def iterate(line: LineIterate) -> SublinearIterate:
        ellipsoid = section.shown(line.ellipsoid)
        x = section.outer(line.normal)
        return SublinearIterate(x, line.coefficients, line.weights, ellipsoid)

    def convert(step: Step) -> Step:
        has_point = step.upper < math.inf
        x = then(step.dual, section.outer) if has_point else step.dual
        return replace(step, snapshot=then(step.snapshot, iterate), primal=x, dual=step.primal)

    return map_steps(run(_SectionAsLine(section), settings), convert)


def line_as_section(problem: Linked, settings: Settings, run: Callable[..., Steps]) -> Steps:
    return unless_trivial(_line_as_section)(problem, settings, run=run)


def _line_as_section(problem: Linked, settings: Settings, run: Callable[..., Steps]) -> Steps:
    rows, frame, target = problem.rows, problem.frame, problem.target
    if is_local := frame.is_refined:
        # Only local coordinates keep the digits of such data.
        rows, target = problem.local_rows.for_many_passes(), frame.localize(target)
        frame = span_frame(rows)
    section = Section(rows, frame, target, "max", identity(len(target)))

    def solving(v: Array) -> Array:
        """Scaled so that the sum of v_i a_i is d itself."""
        return v / float(section.local_rows.combine(v) @ section.nearest)

    def iterate(inner: Any) -> LineIterate:
        ellipsoid, x = inner.ellipsoid, inner.x
        if is_local:
            ellipsoid, x = problem.frame.push(ellipsoid), problem.normal(x)
        return LineIterate(inner.weights, ellipsoid, x, solving(inner.coefficients))

    def convert(step: Step) -> Step:
        lower, upper = problem.bounds(reciprocal(step.lower), step.upper)
        return replace(
            step,
            lower=lower,
            upper=upper,
            snapshot=then(step.snapshot, iterate),
            primal=then(step.dual, solving),
            dual=then(step.primal, problem.witness) if is_local else step.primal,
        )

    return map_steps(run(section, settings), convert)
