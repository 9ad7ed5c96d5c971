"""The table of methods for the farthest point and for inclusion."""

from relscale.balls import listings
from relscale.balls.bisection import bisection, nothing_to_force, unequal_radii, unmet_condition
from relscale.balls.far_off import recentred
from relscale.balls.problems import BallInclusion, FarthestPoint
from relscale.balls.relaxation import auto
from relscale.balls.weighted import weighted
from relscale.core.method import Kind, Method

BALL_METHODS = (
    Method(
        "auto",
        auto,
        "Newton steps on a convex relaxation, then enumeration or local search.",
        title="Convex relaxation",
        listing=listings.RELAXATION,
    ),
    Method(
        "bisection",
        bisection,
        "Bisect on a test ball; needs a far point.",
        unmet_condition,
        title="Bisect on a test ball",
        listing=listings.BISECTION,
    ),
    Method(
        "bisection-forced",
        bisection,
        "The same bisection where its theorem does not apply; the bounds still hold.",
        nothing_to_force,
        title="Bisect regardless",
        listing=listings.BISECTION,
    ),
    Method(
        "weighted",
        weighted,
        "Bisect with a test of limited precision.",
        unequal_radii,
        title="Bisect, weighted test",
        listing=listings.WEIGHTED,
    ),
)
_ANYWHERE = recentred(*BALL_METHODS)

FARTHEST = Kind(
    "farthest", FarthestPoint, "The farthest point of an intersection of balls.", _ANYWHERE
)
INCLUSION = Kind(
    "inclusion", BallInclusion, "Whether a ball holds an intersection of balls.", _ANYWHERE
)
