"""The weight methods, line by line. E is the ellipsoid of U = sum of w_i a_i a_i'."""

from relscale.core.listing import Line

_START = Line("$w$ ← equal; $E$ is the ellipsoid of $U = Σ w_i a_i a_i^T$", "start")
_ROUND = Line("If asked, round first", "start increase", stage="rounding", is_aside=True)
_LOOP = Line("Until the bounds close:")
_TANGENT = "  $T$ ← the tangent where the ray along $d$ leaves $E$"
_PUSH = "  Push $T$ outwards; $a_j$ is the last point it meets"
_RAISE = "  Raise $w_j$ until $E$ reaches farthest along $d$"
_BY = "by $κ$ = {step_size}"

INC = (
    _START,
    _ROUND,
    _LOOP,
    Line(_TANGENT, "increase vertex"),
    Line(_PUSH, "increase vertex", "$j$ = {item}"),
    Line(_RAISE, "increase vertex", _BY),
)

INCDEC = (
    _START,
    _ROUND,
    _LOOP,
    Line(_TANGENT, "increase decrease drop vertex"),
    Line(
        "  $a_j$ ← the point farthest beyond $T$, or the weighted one most short of it",
        "increase decrease drop vertex",
        "$j$ = {item}",
    ),
    Line("  If beyond, raise $w_j$ until $E$ reaches farthest along $d$", "increase vertex", _BY),
    Line("  If short, lower $w_j$ likewise, perhaps to 0", "decrease drop", _BY),
)

MULTWEIGHT = (
    _START,
    _LOOP,
    Line(_TANGENT, "reweight"),
    Line(
        "  $w_i ← w_i |a_i · y|$ for all $i$, where $y$ is normal to $T$; rescale to sum 1",
        "reweight",
        "bounds {bounds}",
    ),
)

WORKING_SET = (
    Line("Working set: the $a_i$ farthest along $d$, or spread along a curve", "start"),
    _LOOP,
    Line("  Take Newton steps on the working set", "newton", "of {working_set} rows"),
    Line("  Check every row; those that stick out join", "price", "bounds {bounds}"),
)

PURSUIT = (
    Line(
        "In many dimensions, shrink towards a sparse $v$, adding the $a_i$ that pull most",
        "shrink",
        "{support} in use",
        is_aside=True,
    ),
    Line(
        "If its support gives $d$ exactly, look for a normal that proves it",
        "support",
        "bounds {bounds}",
        is_aside=True,
    ),
    *WORKING_SET,
)
