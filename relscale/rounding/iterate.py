"""The iterate of every method in this family."""

from dataclasses import dataclass

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid


@dataclass(frozen=True, eq=False)
class EllipsoidIterate:
    """`inner` lies in the body, and the body lies in `outer`, which is `ratio` times as large.

    On a step of `auto` whose upper bound is infinite, `outer` holds only the working set.
    """

    inner: Ellipsoid
    ratio: float
    weights: Array

    @property
    def outer(self) -> Ellipsoid:
        return self.inner.scaled(self.ratio)
