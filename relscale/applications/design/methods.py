"""The table of methods for optimal designs."""

from collections.abc import Callable
from dataclasses import replace

from relscale.applications import listings
from relscale.applications.design.problem import OptimalDesign
from relscale.applications.design.steps import auto, away, interior, khachiyan
from relscale.core.listing import Line
from relscale.core.method import Kind, Method
from relscale.core.reduction import reduced
from relscale.line.methods import WEIGHT_METHODS

# `interior` holds dozens of arrays of the size of F, and factorises a matrix of order n^2.
_MOST_CONE_ENTRIES, _MOST_CONE_WORK = 2e6, 2e10


def _needs(*criteria: str) -> Callable[[OptimalDesign], str | None]:
    reason = f"it needs criterion {' or '.join(criteria)}"
    return lambda problem: None if problem.criterion in criteria else reason


def _needs_few_parameters(problem: OptimalDesign) -> str | None:
    m, n = problem.F.shape
    is_small = m * n <= _MOST_CONE_ENTRIES and (m + n * n) * n**4 <= _MOST_CONE_WORK
    return _needs("A", "I")(problem) or (None if is_small else "it needs a smaller problem")


_INTERIOR = (
    Line("Estimate each combination $c$ from all the candidates", "start"),
    Line("Until the bounds close:"),
    Line("  Take a Newton step on the estimators; the weights follow their sizes", "newton prune"),
    Line("  Near the end, drop the candidates that are fading away", "prune", "bounds {bounds}"),
)
_FOR_C = reduced(WEIGHT_METHODS[1:], lambda problem, settings, run: run(problem.line, settings))

DESIGN = Kind(
    "design",
    OptimalDesign,
    "How to share the runs of an experiment among the candidates.",
    (
        Method(
            "auto",
            auto,
            "Newton steps on a working set of candidates.",
            title="Working set",
            listing=listings.DESIGN_AUTO,
        ),
        Method(
            "away",
            away,
            "Raise, lower or drop one weight a step.",
            _needs("D", "A", "I"),
            title="Frank-Wolfe, away steps",
            listing=listings.DESIGN_AWAY,
        ),
        Method(
            "khachiyan",
            khachiyan,
            "Raise the weight of the greatest variance.",
            _needs("D"),
            title="Raise the peak's weight",
            listing=listings.DESIGN_KHACHIYAN,
        ),
        *(replace(method, obstacle=_needs("c")) for method in _FOR_C),
        Method(
            "interior",
            interior,
            "Newton steps on all the candidates at once.",
            _needs_few_parameters,
            title="Interior point",
            listing=_INTERIOR,
        ),
    ),
)
