"""The pictures from which a kind makes its views. Each stays true in any dimension."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from relscale.core.arrays import Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.geometry.rows import Rows
from relscale.geometry.slices import ConvexSet
from relscale.kinds.axes import Axis


@dataclass(frozen=True, eq=False)
class Glance:
    """What can be drawn of one iterate. In a long recording, any part may be a sketch or None."""

    point: Array | None = None
    ellipsoids: Mapping[str, Ellipsoid | EllipsoidSketch | None] = field(default_factory=dict)
    weights: Array | None = None
    """One for each of the `Views.items`."""
    reply: Array | None = None
    """The other player's strategy, in a game."""

    def whole(self, *names: str) -> Ellipsoid | None:
        """The first ellipsoid, of those named or else of all, that is not a sketch."""
        found = (self.ellipsoids.get(name) for name in names or self.ellipsoids)
        return next((each for each in found if isinstance(each, Ellipsoid)), None)


@dataclass(frozen=True, eq=False)
class Dots:
    """Two numbers for each item, at one step."""

    up: Array
    across: Array | None = None
    band: tuple[float, float] | None = None
    note: str = ""
    """Replaces the scatter's hint at this step."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scatter:
    """A dot for each item. `up`, `across` and `band` name the parts of the `Dots`."""

    title: str
    hint: str
    """How to read it, in a few words."""
    measure: Callable[[Glance], Dots | None]
    work: float
    """About how many numbers one `measure` reads."""
    up: str
    across: str = ""
    """Without it, the dots stand in order."""
    is_descending: bool = True
    order_title: str = ""
    """Adds a second picture of the same dots, in order."""
    line: tuple[str, float] | None = None
    """What a level line means, and its height."""
    band: str = ""
    items: Axis | None = None
    """By default, the `Views.items`."""
    marked: tuple[str, Indices | None] = ("the answer rests on these", None)
    """The items that stand out. By default, those that the `Views.weights` pick."""
    is_any_column: bool = False
    """Whether a column of the scenery's cloud may take the place of `across`."""


@dataclass(frozen=True, eq=False)
class Slice:
    """The set, cut by a plane through the iterate."""

    region: ConvexSet
    limits: Axis
    places: Indices | None = None
    """Where each of the region's limits lies along that axis, if not in their own order."""
    better: Array | None = None
    """The direction in which the objective improves."""
    point: Array | None = None
    """If the objective is a distance: from where."""
    ray: Array | None = None
    """If there is no answer: the direction in which the objective improves without end."""


@dataclass(frozen=True, eq=False)
class BodySection:
    """A symmetric body and its polar, cut by a plane through `direction` and the iterate."""

    rows: Rows
    norm: str
    direction: Array
    normal: Callable[[Glance], Array | None]
    has_body: bool = True
    """False for the polar alone, which is far quicker."""


@dataclass(frozen=True, eq=False)
class Paths:
    """Each entry of the iterate over the run, times its scale. A scale of 0 leaves it out."""

    title: str
    entries: Axis
    name: str
    scaled_name: str = ""
    scales: Array | None = None


@dataclass(frozen=True, eq=False)
class Surface:
    """A line or plane through the scenery's cloud, whose last coordinate is the height."""

    fit: Callable[[Glance], tuple[float, Array] | None]
    """The height at the origin, and the slopes."""
    has_band: bool = False


@dataclass(frozen=True, eq=False)
class Framework:
    """Bars between nodes. A glance's weights are their volumes, and its point their forces."""

    nodes: Array
    bars: Indices
    held: Indices
    loads: Array
    """For each load case, a force on each node."""
    motion: Array | None = None
    """Of the nodes, if the loads can drive one that no bar resists."""


@dataclass(frozen=True)
class Cloud:
    """The scenery as it is, in two or three dimensions."""


Pane: TypeAlias = Scatter | Slice | BodySection | Paths | Surface | Framework | Cloud
Sights: TypeAlias = Mapping[str, Sequence[Pane]]
"""Views by name, the first view first. Each is one or two panes, side by side."""
