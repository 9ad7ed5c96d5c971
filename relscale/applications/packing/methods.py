"""The tables of methods for packing and covering."""

from relscale.applications.games.methods import PAYOFF_METHODS
from relscale.applications.packing.problems import Covering, Packing
from relscale.applications.packing.smoothed import through_covering
from relscale.applications.packing.steps import through_game
from relscale.core.method import Kind
from relscale.core.reduction import reduced
from relscale.localsearch.table import searches

_GAME_METHODS = reduced(PAYOFF_METHODS, through_game)

PACKING = Kind("packing", Packing, "The greatest c·x with Ax ≤ b, all non-negative.", _GAME_METHODS)
COVERING = Kind(
    "covering",
    Covering,
    "The least c·x with Ax ≥ b, all non-negative.",
    (*_GAME_METHODS, searches(through_covering).descent),
)
