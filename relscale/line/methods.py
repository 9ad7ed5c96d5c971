"""The tables of methods for the linked problems."""

from dataclasses import replace

from relscale.core.method import Kind, Method
from relscale.core.reduction import reduced
from relscale.line import listings
from relscale.line.inc import inc
from relscale.line.incdec import incdec
from relscale.line.multweight import multweight
from relscale.line.problems import LineIntersection, MinL1
from relscale.line.pursuit import after_pursuit
from relscale.line.sections import line_as_section
from relscale.line.steps import unless_trivial
from relscale.line.working_set import auto
from relscale.sublinear.methods import RELATIVE_METHODS, SUBROUND

WEIGHT_METHODS = (
    Method(
        "auto",
        unless_trivial(auto),
        "Newton steps on a working set of rows.",
        title="Working set",
        listing=listings.WORKING_SET,
    ),
    Method(
        "multweight",
        unless_trivial(multweight),
        "Multiply all weights at once; can stall.",
        title="Multiply all weights",
        listing=listings.MULTWEIGHT,
    ),
    Method(
        "inc",
        unless_trivial(inc),
        "Raise one weight a step.",
        title="Raise one weight",
        listing=listings.INC,
    ),
    Method(
        "incdec",
        unless_trivial(incdec),
        "Raise, lower or drop one weight a step.",
        title="Raise or lower a weight",
        listing=listings.INCDEC,
    ),
)

_POSED_METHODS = (
    replace(WEIGHT_METHODS[0], run=after_pursuit(WEIGHT_METHODS[0].run), listing=listings.PURSUIT),
    *WEIGHT_METHODS[1:],
)

LINE = Kind(
    "line",
    LineIntersection,
    "Where a ray leaves the hull of ± the points.",
    _POSED_METHODS + reduced((*RELATIVE_METHODS, SUBROUND), line_as_section),
)
MIN_L1 = Kind("min-l1", MinL1, "The solution of Av = d with the least ℓ1 norm.", _POSED_METHODS)
