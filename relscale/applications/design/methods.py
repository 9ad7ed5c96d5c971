"""The table of methods for optimal designs."""

from collections.abc import Callable
from dataclasses import replace

from relscale.applications import listings
from relscale.applications.design.problem import OptimalDesign
from relscale.applications.design.steps import auto, away, khachiyan
from relscale.core.method import Kind, Method
from relscale.core.reduction import reduced
from relscale.line.methods import WEIGHT_METHODS


def _needs(*criteria: str) -> Callable[[OptimalDesign], str | None]:
    reason = f"it needs criterion {' or '.join(criteria)}"
    return lambda problem: None if problem.criterion in criteria else reason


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
    ),
)
