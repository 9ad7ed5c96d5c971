"""The tables of methods for rounding and enclosing."""

from collections.abc import Callable

from relscale.core.method import Kind, Method
from relscale.rounding import listings
from relscale.rounding.away import away
from relscale.rounding.diagonal import diagonal
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.khachiyan import khachiyan
from relscale.rounding.nesterov import nesterov
from relscale.rounding.problem import Rounding
from relscale.rounding.working_set import enclose_auto, round_auto

_WORKING_SET = "Away and Newton steps on a working set of points."


def _needs(symmetry: str) -> Callable[[Rounding], str | None]:
    return lambda problem: None if problem.symmetry == symmetry else f"it needs {symmetry=}"


ROUND = Kind(
    "round",
    Rounding,
    "An ellipsoid inside a body, and a small multiple of it around the body.",
    (
        Method("auto", round_auto, _WORKING_SET, title="Working set", listing=listings.ROUND_AUTO),
        Method(
            "khachiyan",
            khachiyan,
            "Stretch towards the farthest point.",
            _needs("central"),
            title="Khachiyan's stretch",
            listing=listings.KHACHIYAN,
        ),
        Method(
            "nesterov",
            nesterov,
            "Shift and stretch towards the farthest point.",
            _needs("general"),
            title="Shift and stretch",
            listing=listings.NESTEROV,
        ),
        Method(
            "diagonal",
            diagonal,
            "Stretch along the axes only.",
            _needs("sign"),
            title="Stretch along the axes",
            listing=listings.DIAGONAL,
        ),
    ),
)

ENCLOSE = Kind(
    "enclose",
    EnclosingEllipsoid,
    "The least-volume ellipsoid around the points.",
    (
        Method(
            "auto", enclose_auto, _WORKING_SET, title="Working set", listing=listings.WORKING_SET
        ),
        Method(
            "away",
            away,
            "Move weight to the outermost point, or off the innermost.",
            title="Frank-Wolfe, away steps",
            listing=listings.AWAY,
        ),
    ),
)
