"""The rounding methods, line by line. E is the inner ellipsoid, and Q the body."""

from relscale.core.listing import Line

_FARTHEST = Line(
    "  $a_j$ ← the point farthest out, at $r$ times the reach of $E$",
    "increase",
    "$j$ = {item}, $r$ = {distance}",
)
_GROWN = "$α$ = {step_size}, and now $ρ$ = {upper}"

KHACHIYAN = (
    Line("$E$ ← the ellipsoid of $G = Σ a_i a_i^T / m$", "start", "$ρ$ = {upper}"),
    Line("While $ρ > γ√n$:"),
    _FARTHEST,
    Line("  $H$ ← the hull of $E$ and $±a_j$, which lies in $Q$", "increase"),
    Line("  Stretch $E$ within $H$: $G ← (1 − α)G + α a_j a_j^T$", "increase", _GROWN),
)

NESTEROV = (
    Line("$E$ ← the points' covariance ellipsoid, shrunk into $Q$", "start", "$ρ$ = {upper}"),
    Line("While $ρ > γn$:"),
    _FARTHEST,
    Line("  $H$ ← the hull of $E$ and $a_j$, which lies in $Q$", "increase"),
    Line(
        "  Shift and stretch $E$ within $H$, by $α = 2(r − n) / ((n + 1)(r − 1))$",
        "increase",
        _GROWN,
    ),
)

DIAGONAL = (
    Line("$E$ ← the ellipsoid whose semi-axes are the mean $|a_i|$", "start", "$ρ$ = {upper}"),
    Line("While $ρ > γ√n$:"),
    _FARTHEST,
    Line("  $H$ ← the hull of $E$ and the mirror images of $a_j$", "increase"),
    Line("  Stretch $E$ along the axes: $D ← (1 − α)D + α diag(a_j)^2$", "increase", _GROWN),
)

AWAY = (
    Line("$w$ ← equal on $n + 1$ points far apart", "start"),
    Line("Until the bounds close:"),
    Line(
        "  $a_j$ ← the point farthest out or the weighted one deepest in: "
        "whichever has the leverage further from $n + 1$",
        "increase decrease drop",
        "$j$ = {item}, with leverage {leverage}",
    ),
    Line("  If it is out, raise $w_j$", "increase", "by {step_size}, before rescaling"),
    Line("  If it is in, lower $w_j$, perhaps to 0", "decrease drop", "a change of {step_size}"),
    Line("  $F$ ← the covariance ellipsoid of $w$, grown to hold $Q$", "increase decrease drop"),
)

WORKING_SET = (
    Line("$w$ ← equal; take the points farthest out as the working set", "start"),
    Line("Until the bounds close:"),
    Line("  Move weight from its innermost points to its outermost", "away newton"),
    Line("  Settle all of $w$ by a Newton step", "newton", "on {working_set} points"),
    Line("  Check every point; those farthest out join", "price", "the farthest is {item}"),
)

ROUND_AUTO = (
    *WORKING_SET,
    Line(
        "With sign symmetry, take the diagonal method's steps",
        "increase",
        "$j$ = {item}",
        is_aside=True,
    ),
)

INSCRIBED = (
    Line("Find a point inside $Q$, and coordinates in which $Q$ is roughly round", "start"),
    Line("Stop if $Q$ is empty, unbounded or one point", "empty unbounded point", is_aside=True),
    Line("Until the bounds close:"),
    Line("  Take in the sides that the ellipsoid crosses", "facets", "{working_set} sides"),
    Line(
        "  Move its centre and the sides' weights $w$ by a Newton step",
        "newton",
        "of length {step_size}",
    ),
    Line("  $E$ ← that ellipsoid, resized to touch $Q$", "facets newton"),
)
