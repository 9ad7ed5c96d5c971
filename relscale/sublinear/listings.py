"""The methods in relative scale, line by line. Lengths are in the rounding's metric."""

from relscale.core.listing import Line, Listing

# A stage's first step is also a step of its subroutine.
_OPENINGS = "begin restart resume bisect finish"
_ROUND = Line(
    "Round: find $E$ with $‖x‖ ≤ φ(x) ≤ ρ‖x‖$; $x_0$ is the shortest $x$ in $L$",
    "start round",
    "$ρ$ = {ratio}",
)
_CALL = "$R$ = {radius}, $N$ = {budget}"
_GUESS = "{bracket_low} ≤ {guess} ≤ {bracket_high}"
_STEPS = f"subgradient {_OPENINGS}"
_DESCEND = (
    Line("To descend, $N$ times:"),
    Line("  Evaluate $φ$ at $x$", _STEPS, "bounds {bounds}"),
    Line("  $g$ ← a subgradient there", _STEPS),
    Line("  $x^+ ← x − κ g / ‖g‖$, put back on $L$", _STEPS, "$κ = R / √(N + 1)$ = {step_length}"),
)
_SMOOTH_STEPS = f"gradient {_OPENINGS}"
_SMOOTH = (
    Line("To descend, $N$ times:"),
    Line("  $g$ ← the gradient of the smoothed $φ_μ$ at $x$", _SMOOTH_STEPS, "$μ$ = {smoothing}"),
    Line(
        "  $x^+$ ← a mix of a step against $g$, and one from $x_0$ against all $g$ so far",
        _SMOOTH_STEPS,
    ),
    Line("Return the last step against $g$", "output"),
)


def _search(start: str, again: str, factor: str) -> Listing:
    return (
        _ROUND,
        Line("Descend from $x_0$, with $R = φ(x_0)$", "begin", _CALL),
        Line(f"While that cuts $φ$ by {factor}, descend from {start} again", again, _CALL),
    )


def _bisection(start: str) -> Listing:
    return (
        _ROUND,
        Line(
            f"While the bracket is wide, test a guess by a short descent from {start}",
            "bisect",
            _GUESS,
        ),
        Line(f"Make one long descent from {start}", "finish", _CALL),
    )


SUBGRADIENT = (_ROUND, Line("Descend from $x_0$, with $N = ρ^4 / δ^2$", "begin", _CALL), *_DESCEND)
SUBSEARCH = _search("$x_0$", "restart", "$e^β$") + _DESCEND
SUBSEARCH_NR = _search("the best point", "resume", "$√e$") + _DESCEND
SUBBIS = _bisection("$x_0$") + _DESCEND
SUBBIS_NR = _bisection("the best point") + _DESCEND
SMOOTHSEARCH = _search("$x_0$", "restart", "$e$") + _SMOOTH
SMOOTHBIS = _bisection("$x_0$") + _SMOOTH

SUBROUND = (
    Line("$E$ ← the ellipsoid of equal weights", "start", "$ρ$ = {ratio}"),
    Line("Descend from $x_0$, the shortest $x$ in $L$", "begin restart", _CALL),
    Line("If some $‖g‖ > γ√n$, stretch $E$ for it and start again", "round", "$ρ$ = {ratio}"),
    *_DESCEND,
)

AUTO = (
    Line("$x$ ← the least-squares point", "start"),
    Line("For a sum, take Newton steps on a shrinking smoothing", "smooth", "$μ$ = {smoothing}"),
    Line("Until the bounds close:"),
    Line("  Take Newton steps on the rows that decide", "newton", "{working_set} rows"),
    Line("  Check every row; those that were misjudged join", "price", "bounds {bounds}"),
)

LEVEL_BUNDLE = (
    Line("$x$ ← the shortest point of $L$; keep a subgradient there", "start"),
    Line("Until the bounds close, with a level halfway between them:"),
    Line(
        "  If a mix of the kept subgradients nearly proves it, raise the bound",
        "bound",
        "bounds {bounds}",
    ),
    Line("  Else $x$ ← the point nearest the best with all of them below it", "level"),
    Line("  Keep a subgradient at $x$", "level", "{cuts} kept"),
)
