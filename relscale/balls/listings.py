"""The methods for balls, line by line. K is the intersection, and S the test ball around c."""

from relscale.core.listing import Line, Listing


def _minimising(numbers: str) -> Listing:
    return (
        Line(
            "  $x$ ← the centre of an ellipsoid $E$ that holds the least $G$",
            "cut descend",
            numbers,
        ),
        Line("  Cut $E$ by a subgradient; keep the half $H$", "cut"),
        Line("  $E^+$ ← the least ellipsoid around $H$", "cut"),
        Line("  Without $E$, just step against a subgradient", "descend", is_aside=True),
    )


def _bisection(function: str) -> Listing:
    tested = "$r$ = {radius}"
    return (
        Line("Bracket the distance, from a point deep in $K$", "start"),
        Line(f"Let the ball $S$ around $c$ have the middle radius $r$. Minimise {function}:"),
        *_minimising("$r$ = {radius}, $G$ = {G}"),
        Line(
            "If a point $z$ of $K$ lies outside $S$, raise $r$", "witness reaches overruled", tested
        ),
        Line("Otherwise lower $r$", "cover holds", tested),
    )


BISECTION = _bisection("the convex $G$")
WEIGHTED = _bisection("$G$, which is blind to $εr^2$")

RELAXATION = (
    Line("Find a point deep in every ball", "start center touch"),
    Line("Until the bounds close:"),
    Line("  Reweight the balls by a Newton step", "newton"),
    Line("  Their mean $C$ holds $K$, so its far side is a bound", "newton", "bounds {bounds}"),
    Line("If $x$ ends inside $K$, slide it to the border", "slide"),
    Line("If the bounds are still open, list all corners and arcs", "enumerate"),
    Line("If there are too many, climb from several starts", "climb"),
)

TO_A_VERTEX = Line("Carry $z$ on to a corner of the polytope", "vertex", "bounds {bounds}")

PENALTY = (
    Line("$G(x)$ ← the total violation", "start"),
    Line("Until $G$ is 0, or the cuts prove it positive:"),
    *_minimising("$G$ = {upper}"),
)

FEASIBILITY_AUTO = (
    Line("$G(x)$ ← the total violation", "start"),
    Line("Until $G$ is 0, or multipliers prove it positive:"),
    Line("  With balls, move $x$ by a Newton step on $G$, smoothed by $μ$", "newton", "$μ$ = {mu}"),
    Line("  With half-spaces alone, ask HiGHS", "center multipliers"),
    Line("  With functions, cut an ellipsoid through $x$", "cut"),
)

SUBSET_AUTO = (
    Line("Make the weights positive", "start"),
    Line("List the reachable sums, or meet in the middle", "search"),
    Line("If one is the target, trace back its subset", "found"),
    Line("If none is, there is no subset", "exhausted"),
)

SUBSET_REDUCTION = (
    Line("Replace the faces of the cube, cut by $s · x ≤ M$, with balls", "start"),
    Line("Minimise the weighted test $G$:"),
    Line("  $x$ ← its next point", "round found", "$G$ = {G}"),
    Line("  Round $x$ at every threshold", "round found"),
    Line("  Stop if a subset adds up to $M$, in integers", "found"),
    Line("Finding none proves nothing"),
)
