"""`auto` for a linear program: our own methods where it has structure, and otherwise HiGHS."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from relscale.applications.lp.general import highs
from relscale.applications.lp.problem import LinearCertificate, LinearProgram
from relscale.applications.lp.structure import Structure, recognize
from relscale.core.errors import InputError
from relscale.core.method import Settings, Steps
from relscale.core.reduction import map_steps, then
from relscale.core.step import Step
from relscale.localsearch.report import Found

# If the driver is still not content this many steps after the bounds close, HiGHS takes over.
_GRACE_STEPS = 20


def auto(problem: LinearProgram, settings: Settings) -> Steps:
    with suppress(np.linalg.LinAlgError, ArithmeticError, InputError):
        if structure := recognize(problem):
            yield from _structured(problem, structure, settings)
    steps = highs(problem, settings)
    return (yield from map_steps(steps, lambda step: replace(step, route=step.route or "highs")))


def _structured(problem: LinearProgram, structure: Structure, settings: Settings) -> Iterator[Step]:
    inner, grace = structure.problem, _GRACE_STEPS
    lower, upper = -math.inf, math.inf
    for step in structure.kind.choose(inner, "auto").start(inner, settings, {}):
        lower, upper = max(lower, step.lower), min(upper, step.upper)
        grace -= inner.gap(lower, upper) <= settings.delta
        if lower == math.inf or grace < 0:
            return
        costs = (-step.upper, -step.lower) if inner.maximize else (step.lower, step.upper)
        bounds = problem.in_own_sense(*costs)
        yield replace(
            step,
            lower=bounds.lower,
            upper=bounds.upper,
            primal=then(then(step.primal, structure.x), Found),
            dual=then(then(step.dual, structure.multipliers), LinearCertificate),
            route=":".join(filter(None, [structure.kind.name, step.route])),
        )
