"""The searches, line by line. K is the set that is searched, smoothed if it has corners."""

from relscale.core.listing import Line

_START = Line("$x$ ← a point of $K$", "start")
_LOOP = Line("While the cost still falls:")
_ENDINGS = (
    Line("  On the paper's schedule, narrow the bracket", "bisect", is_aside=True),
    Line("Repair $x$, and bound the least cost if possible", "settle", "bounds {bounds}"),
    Line("Sharpen $K$ unless $x$ lags, and go on", "shrink resume", is_aside=True),
)
_TRIED = "radius {radius}; {rejected} rejected"

RANDOM_GREEDY = (
    _START,
    _LOOP,
    Line("  Try random points $p$ of a ball $B$ around $x$", "accept reject", _TRIED),
    Line("  $y$ ← the first that is cheaper and in $K$", "accept"),
    Line("  Run from $x$ through $y$, along $ℓ$, to the border", "accept", "a run of {run_length}"),
    Line("  $x$ ← the end of $ℓ$", "accept"),
    *_ENDINGS,
)

HIT_AND_RUN = (
    _START,
    _LOOP,
    Line("  Try cheaper points $p$ on the rim of a ball $B$ around $x$", "accept reject", _TRIED),
    Line("  $y$ ← the first that is in $K$", "accept"),
    Line("  Run from $x$ through $y$, along $ℓ$, to the border", "accept", "a run of {run_length}"),
    Line("  $x$ ← a random point of $ℓ$", "accept", "a move of {step_size}"),
    *_ENDINGS,
)

DESCENT = (
    Line("$x$ ← a point of $K$; run against $c$ to the border", "start border"),
    _LOOP,
    Line("  $y$ ← a short step inwards, along the normal", "decrease reject", "of depth {depth}"),
    Line(
        "  Run parallel to the tangent, along $ℓ$, to the border",
        "decrease",
        "a run of {step_size}",
    ),
    Line("  $x$ ← the end of $ℓ$, if that is cheaper", "decrease"),
    Line("  Otherwise go less deep next time", "reject"),
    *_ENDINGS,
)
