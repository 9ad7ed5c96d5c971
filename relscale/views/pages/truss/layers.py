"""What the user draws. One more load case or cut-out is offered once the last is in use."""

from collections.abc import Callable

from relscale.views.stage.scene import Layer, Scene
from relscale.views.stage.shapes import Role

CASES = "loads", "loads_2", "loads_3", "loads_4"
CASE_ROLES: tuple[Role, ...] = "direction", "series-4", "series-2", "series-3"
CUT_OUTS = "cut_out", "cut_out_2", "cut_out_3"
MOST_CORNERS = 40


def _in(dim: int, *unless_empty: str) -> Callable[[Scene], bool]:
    def applies(scene: Scene) -> bool:
        return scene.dim == dim and (not unless_empty or any(map(scene.layers.get, unless_empty)))

    return applies


def _arrows(name: str, noun: str, role: Role, new: tuple[float, ...], *after: str) -> list[Layer]:
    """A new arrow has its second number along the last axis, which points up."""
    vectors = {2: new, 3: (new[0], 0, new[1])}
    return [
        Layer(name, noun, "arrow", role, new=vector, label="", when=_in(dim, *after))
        for dim, vector in vectors.items()
    ]


def _polygon(name: str, noun: str, *after: str) -> Layer:
    when = _in(2, *after)
    return Layer(name, noun, "outline", "body", "square", most=MOST_CORNERS, label="", when=when)


# Of handles at one place, the later one is dragged.
LAYERS = (
    _polygon("outline", "corner"),
    Layer("corners", "corner", "point", "body", "square", most=40, label="", when=_in(3)),
    Layer("holes", "hole", "ball", "body", most=8, label="", when=_in(2)),
    _polygon(CUT_OUTS[0], "cut-out corner"),
    *(_polygon(CUT_OUTS[k], f"cut-out {k + 1} corner", *CUT_OUTS[k - 1 :]) for k in (1, 2)),
    Layer("pins", "pin", symbol="triangle", label=""),
    Layer("rollers", "roller", symbol="diamond", label=""),
    *_arrows("inclined_rollers", "inclined roller", "body", (-0.7, 0.7)),
    *_arrows(CASES[0], "load", CASE_ROLES[0], (0, -1)),
    *(
        layer
        for k, new in ((1, (1, 0)), (2, (-1, 0)), (3, (0, 1)))
        for layer in _arrows(CASES[k], f"case {k + 1} load", CASE_ROLES[k], new, *CASES[k - 1 :])
    ),
)
