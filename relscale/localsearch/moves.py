"""What the three searches yield."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid

WORSE = "worse"
OUTSIDE = "outside"


@dataclass(frozen=True, eq=False)
class Move:
    """One step in the terrain's coordinates. `SearchIterate` explains the fields."""

    event: str
    origin: Array
    point: Array
    bracket: tuple[float, float]
    waypoint: Array | None = None
    border: Array | None = None
    radius: float = 0.0
    rejected: tuple[tuple[Array, str], ...] = ()
    info: Mapping[str, float] = field(default_factory=dict)


Moves: TypeAlias = Generator[Move, None, None]


@dataclass(frozen=True, eq=False)
class SearchIterate:
    """The step went from `origin` by way of `waypoint` to `point`."""

    point: Array
    origin: Array
    waypoint: Array | None
    """A walk's accepted proposal, or the point that `descent` reached by stepping inwards."""
    border: Array | None
    """Where the line search met the border."""
    ball: Ellipsoid | None
    """The ball that proposals came from, in up to 16 dimensions."""
    rejected: Array
    """One row for each proposal that this step turned down."""
    reasons: tuple[str, ...]
    """For each of those: "worse" in cost, or "outside" the set."""
    bracket: tuple[float, float]
    """Where the search believes the optimum of its set to be. This is not a proved bound."""
    feasible: Array
    """The best point so far that is feasible for the problem itself."""
    violation: float
    """The most by which `point` fails one of the problem's constraints."""
    gamma: float
