"""Each page's problem in one line, and what the symbols of that line and its listings stand for."""

from relscale.views.pages.polytopes import FORMS
from relscale.views.stage.notation import Notation, Symbol
from relscale.views.stage.scene import Scene

_WEIGHTS = dict.fromkeys(["w", "w_i", "w_j"], Symbol("iterate", "Points", ("weight",)))
_CHOSEN = Symbol("chosen", "Points Arrows", is_cause=True)
_DATA = Symbol("data", "Layer Arrows")
_BODY = Symbol("body", "Polygon Mesh Path Oval", view=0)
_INNER = Symbol("inner", "Oval")
_OUTER = Symbol("outer", "Oval")
_ARROW = Symbol("direction", "Layer Arrows")

_ROUNDED = "Find an ellipsoid $E$ and a small $ρ$ with $E ⊆ Q ⊆ ρE$, where $Q$ "
_ROUNDING = {
    "general": _ROUNDED + "is the hull of the points $a_i$.",
    "central": _ROUNDED + "is the hull of the points $±a_i$.",
    "sign": _ROUNDED + "is the hull of the $a_i$ and their mirror images.",
    "enclose": "Find the least ellipsoid $F$ around $Q$, the hull of the points $a_i$.",
    "inscribe": "Find the greatest ellipsoid $E$ inside the polytope $Q$.",
}


def rounding(scene: Scene) -> Notation:
    hull = Symbol("chosen", "Polygon Segments", is_cause=True)
    shapes = {"E": _INNER, "ρ": _OUTER, "F": _OUTER, "Q": _BODY, "H": hull}
    return Notation(_ROUNDING[scene["goal"]], {**shapes, "a_i": _DATA, "a_j": _CHOSEN, **_WEIGHTS})


def line(scene: Scene) -> Notation:
    return Notation(
        "Find the greatest $τ$ with $τd ∈ Q$, where $Q$ is the hull of the points $±a_i$.",
        {
            "τ": Symbol("optimum", view=0),
            "d": _ARROW,
            "Q": _BODY,
            "E": Symbol("inner", "Oval", view=0),
            "T": Symbol("chosen", "Plane", is_cause=True),
            "a_i": _DATA,
            "a_j": _CHOSEN,
            **_WEIGHTS,
        },
        {"L": "Here $φ(x) = max_i |a_i · x|$, and $L$ is where $d · x = 1$. The least $φ$ is $τ$."},
    )


def subgradient(scene: Scene) -> Notation:
    phi = {"max": "max_i |a_i · x|", "sum": "Σ_i |a_i · x|"}.get(scene["norm"], "max_i a_i · x")
    flat = "line" if scene.dim == 2 else "plane"
    return Notation(
        f"Minimise $φ(x) = {phi}$ over the points $x$ of the {flat} $L$.",
        {
            "φ": Symbol("body"),
            "φ_μ": Symbol("outer"),
            "a_i": _DATA,
            "L": Symbol("direction", "Plane", view=0),
            "E": _INNER,
            "x": Symbol("iterate", names=("iterate",), is_cause=True),
            "g": Symbol("chosen", view=0, is_cause=True),
            "x^+": Symbol("iterate", names=("next point",), is_cause=True),
        },
        {"d": "Here $L$ is where $d · x = 1$, and the ellipse that is drawn is the polar of $E$."},
    )


def local_search(scene: Scene) -> Notation:
    statement, sets = "Minimise $c · x$ over the convex set $K$.", {"K": _BODY}
    if scene["set"] in FORMS and scene["gamma"]:
        statement = "Minimise $c · x$ over the polytope $P$, by searching its smoothed set $K$."
        sets = {"P": _BODY, "K": Symbol("outer")}
    elif scene["set"] == "cube":
        sets = {"K": Symbol("inner", names=("smoothed set",))}
    elif scene["set"] == "chance":
        statement = "Minimise $c · x$ over $K$, the supplies that meet the demand often enough."
    return Notation(
        statement,
        {
            **sets,
            "c": _ARROW,
            "x": Symbol("iterate", "Points"),
            "B": Symbol("iterate", "Oval", is_cause=True),
            "p": Symbol("rejected", is_cause=True),
            "y": Symbol("inner", "Points", is_cause=True),
            "ℓ": Symbol("inner", "Segments", is_cause=True),
        },
    )


_BALLS = {
    "farthest": "Find the point $z$ farthest from $c$ in $K$, the intersection of the balls.",
    "inclusion": "Does the ball $S$ around $c$ hold $K$, the intersection of the balls?",
    "feasibility": "Find a point $x$ in all the balls, or prove that there is none.",
    "polygon": "Find the polytope's corner $z$ farthest from $c$; balls $K$ stand in for it.",
}


def balls(scene: Scene) -> Notation:
    if scene["view"] == "subset":
        statement = "Find $x$ of zeros and ones with $s · x = M$, for the weights $s$."
        return Notation(statement, {"x": Symbol("iterate")})
    test_ball = Symbol("chosen", "Oval", is_cause=True)
    return Notation(
        _BALLS[scene["question"] if scene["view"] == "balls" else "polygon"],
        {
            "K": Symbol("body", "Polygon Mesh Points"),
            "c": Symbol("data", names=("point",)),
            "z": Symbol("inner", "Points"),
            "S": test_ball,
            "r": test_ball,
            "C": Symbol("outer", names=("cover", "")),
            "G": Symbol("guide", "Polygon", is_cause=True),
            "x": Symbol("iterate", "Points", is_cause=True),
            "E": Symbol("iterate", "Oval", is_cause=True),
            "H": Symbol("iterate", "Plane Polygon", is_cause=True),
            "E^+": Symbol("outer", names=("next one",), is_cause=True),
        },
    )


_MIXES = "$L$ holds all mixes $x$, and $φ(x)$ is the most that a row wins against $x$."


def game(scene: Scene) -> Notation:
    if scene["form"] == "packing":
        return Notation(
            "Maximise $c · x$ over the polytope $P$ of all $x ≥ 0$ with $Ax ≤ b$.",
            {"c": _ARROW, "x": Symbol("iterate", "Points"), "P": _BODY, "E": _OUTER},
            {"L": "It runs on the game with payoffs $A_{ij} / (b_i c_j)$. " + _MIXES},
        )
    return Notation(
        "Find the mixes $y$ of rows and $x$ of columns at which $max_y min_x y^T A x$ is attained.",
        {
            "y": Symbol("iterate", names=("strategy",), view=0),
            "x": Symbol("iterate", names=("strategy",), view=1),
        },
        {"L": _MIXES},
    )


def fit(scene: Scene) -> Notation:
    total = "Σ_i |y_i − h(t_i)|$"
    if scene["quantile"] != 0.5:
        total = "Σ_i max(τ r_i, (τ − 1) r_i)$, where $r_i = y_i − h(t_i)$"
    return Notation(
        "Find the fit $f$ with the least $max_i |y_i − f(t_i)|$, "
        f"and the fit $h$ with the least ${total}.",
        {"y_i": _DATA, "t_i": _DATA, "f": Symbol("series-2"), "h": Symbol("series-1")},
        {
            "d": "Here $a_i$ is data point $i$, $d$ points along $y$, and each $T$ is a fit.",
            "L": "Here $x$ is a fit, $L$ holds all fits, and $φ(x)$ is its error.",
        },
    )


def truss(scene: Scene) -> Notation:
    has_cases = bool(scene.layers["loads_2"])
    shared = "Share a volume $w$ among bars, pulled $⊕$ or pushed $⊖$, so that "
    statement = shared + "the load $d$ stores the least energy $d^T U(w)^{−1} d / 2$."
    if scene["goal"] == "lightest":
        statement = (
            "Find the least volume of bars, pulled $⊕$ or pushed $⊖$, that carries "
            f"{'each' if has_cases else 'the'} load $d$ within the stress limits."
        )
    elif has_cases:
        statement = shared + "the loads $d$ store the least total energy $Σ d^T U(w)^{−1} d / 2$."
    return Notation(
        statement,
        {"⊕": Symbol("tension"), "⊖": Symbol("compression"), "d": _ARROW, "a_j": _CHOSEN},
        {"E": "Here $a_i$ is bar $i$, and $U$ the stiffness. Farther beyond $T$ is more strained."},
    )


_CRITERIA = {
    "D": "$det M$ greatest",
    "A": "$trace M^{−1}$ least",
    "I": "the mean of $f_i^T M^{−1} f_i$ least",
    "c": "$c^T M^{−1} c$ least",
}


def design(scene: Scene) -> Notation:
    return Notation(
        "Choose weights $w$ on the candidates $f_i$ that make "
        f"{_CRITERIA.get(scene['criterion'], 'the variance least')}, where $M = Σ w_i f_i f_i^T$.",
        {
            **_WEIGHTS,
            **dict.fromkeys(["c", "d"], _ARROW),
            **dict.fromkeys(["f_j", "a_j"], _CHOSEN),
            "f_i": _DATA,
            "v": Symbol("inner", names=("variance",)),
            "b": Symbol("outer", names=("its bound",)),
        },
        {"E": "Here $a_i$ is the candidate $f_i$, $d$ is $c$, and $U$ is $M$."},
    )
