"""The table of methods for chance constraints."""

from dataclasses import replace

from relscale.applications import listings
from relscale.applications.chance.auto import auto
from relscale.applications.chance.models import ExactModel
from relscale.applications.chance.problem import ChanceConstrained
from relscale.applications.chance.smoothed import through_chance
from relscale.core.method import Kind, Method
from relscale.localsearch.table import searches

_SEARCHES = searches(through_chance)


def _needs_room(problem: ChanceConstrained) -> str | None:
    return "its smoothed set has no place for certain rows" if problem.has_certain_rows else None


def _needs_gradient(problem: ChanceConstrained) -> str | None:
    is_exact = isinstance(problem.model, ExactModel)
    return _needs_room(problem) if is_exact else "it needs a gradient, and a sample has none"


CHANCE = Kind(
    "chance",
    ChanceConstrained,
    "The least cost that meets a random demand with a given probability.",
    (
        Method(
            "auto",
            auto,
            "Cutting planes on the risk, or a choice of scenarios to meet.",
            title="Cuts or scenarios",
            listing=listings.CHANCE_AUTO,
        ),
        replace(_SEARCHES.descent, obstacle=_needs_gradient),
        replace(_SEARCHES.random_greedy, obstacle=_needs_room),
        replace(_SEARCHES.hit_and_run, obstacle=_needs_room),
    ),
)
