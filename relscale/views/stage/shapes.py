"""The generic shapes that the stage can draw. Coordinates are rows, in the view's dimension."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from relscale.geometry.ellipsoid import Ellipsoid

Role: TypeAlias = Literal[
    "data",  # what the user drew
    "body",  # the set that it defines
    "guide",  # grids, level sets and other aids
    "inner",  # what lies inside, or a lower bound
    "outer",  # what lies outside, or an upper bound
    "iterate",  # the method's current point
    "chosen",  # what this step acted on
    "optimum",  # the answer, or a reference answer
    "direction",  # a direction, cost or load
    "rejected",
    "tension",
    "compression",
    "series-1",  # told apart only from each other
    "series-2",
    "series-3",
    "series-4",
]


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape:
    """A role has one colour on every page. A shape with a `name` is listed in the legend."""

    role: Role
    name: str = ""
    view: int = 0
    """Which of the drawing's views shows it."""
    width: float = 2.0
    """Of lines, in pixels. 0 draws none."""
    dash: Literal["solid", "dash", "dot"] = "solid"
    fill: float = 0.0
    """The opacity of the inside."""
    opacity: float = 1.0
    trail: int = 0
    """In a frame: how many earlier frames' copies linger, faded."""
    glide: bool = False
    """In a frame: playback moves it smoothly to the next frame's copy."""


@dataclass(frozen=True, eq=False)
class Points(Shape):
    points: ArrayLike
    sizes: ArrayLike = 8.0
    """Diameters in pixels: one for all, or one each."""
    labels: Sequence[str] | None = None
    symbol: Literal["circle", "circle-open", "diamond", "diamond-open", "square", "x"] = "circle"
    born: ArrayLike | None = None
    """The step k from which each point shows. Older points fade."""
    rows: ArrayLike | None = None
    """Which row of the view's roster each point is."""


@dataclass(frozen=True, eq=False)
class Path(Shape):
    points: ArrayLike
    born: ArrayLike | None = None
    """The step k from which each vertex shows. Older parts fade."""


@dataclass(frozen=True, eq=False)
class Polygon(Shape):
    """Closed rings. In 2-D a ring inside another is a hole; in 3-D each must be flat and convex."""

    rings: Sequence[ArrayLike]


@dataclass(frozen=True, eq=False)
class Segments(Shape):
    starts: ArrayLike
    ends: ArrayLike
    widths: ArrayLike | None = None
    """One thickness each, in the data's units."""
    rows: ArrayLike | None = None
    """Which row of the view's roster each segment is."""


@dataclass(frozen=True, eq=False)
class Arrows(Shape):
    starts: ArrayLike
    ends: ArrayLike


@dataclass(frozen=True, eq=False)
class Mesh(Shape):
    """A surface in 3-D. `edges` are the pairs of vertices to join with lines."""

    points: ArrayLike
    triangles: ArrayLike
    edges: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Oval(Shape):
    """An ellipse or ellipsoid, flat or not. The browser builds its outline."""

    ellipsoid: Ellipsoid


@dataclass(frozen=True, eq=False)
class Plane(Shape):
    """The whole line or plane <normal, x> = offset. In 2-D, `fill` shades the side <= offset."""

    normal: ArrayLike
    offset: float


@dataclass(frozen=True, eq=False)
class Contours(Shape):
    """Level curves in 2-D of `values[row, column]`, the function at (xs[column], ys[row])."""

    xs: ArrayLike
    ys: ArrayLike
    values: ArrayLike
    levels: tuple[float, float, float] | None = None
    """The first level, the last, and the spacing. By default about a dozen."""
