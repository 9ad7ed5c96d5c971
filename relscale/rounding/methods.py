"""The tables of methods for rounding and enclosing."""

from collections.abc import Callable

from relscale.core.method import Kind, Method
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
        Method("auto", round_auto, _WORKING_SET),
        Method("khachiyan", khachiyan, "Stretch towards the farthest point.", _needs("central")),
        Method("nesterov", nesterov, "Shift and stretch towards it.", _needs("general")),
        Method("diagonal", diagonal, "Stretch along the axes only.", _needs("sign")),
    ),
)

ENCLOSE = Kind(
    "enclose",
    EnclosingEllipsoid,
    "The least-volume ellipsoid around the points.",
    (
        Method("auto", enclose_auto, _WORKING_SET),
        Method("away", away, "Move weight to the outermost point, or off the innermost."),
    ),
)
