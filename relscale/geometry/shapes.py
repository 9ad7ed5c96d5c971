"""Half-spaces and balls, as users give them."""

from dataclasses import dataclass

from relscale.core.arrays import Array, as_number, as_vector


@dataclass(frozen=True, eq=False)
class HalfSpace:
    """The points x with normal . x <= offset."""

    normal: Array
    offset: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "normal", as_vector("normal", self.normal))
        object.__setattr__(self, "offset", as_number("offset", self.offset))

    @property
    def dimension(self) -> int:
        return len(self.normal)


@dataclass(frozen=True, eq=False)
class Ball:
    """The points x with |x - center| <= radius."""

    center: Array
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", as_vector("center", self.center))
        object.__setattr__(self, "radius", as_number("radius", self.radius, above=0))

    @property
    def dimension(self) -> int:
        return len(self.center)
