"""A point to twice the precision of a float, as a vertex or a point of far-off balls needs."""

from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array, claimed_vector
from relscale.core.errors import require
from relscale.rigorous import round_down
from relscale.rigorous.distances import squared_distance
from relscale.rigorous.error_free import two_sum
from relscale.rigorous.integers import root_below


@dataclass(frozen=True, eq=False)
class FinePoint:
    """x + correction, of which x is the rounding."""

    x: Array
    correction: Array | None = None

    @classmethod
    def of(cls, origin: Array, offset: Array) -> "FinePoint":
        x, correction = two_sum(origin, offset)
        return cls(x, correction if correction.any() else None)

    @classmethod
    def given(cls, primal: "Array | FinePoint | None") -> "FinePoint | None":
        return cls(primal) if isinstance(primal, np.ndarray) else primal

    @classmethod
    def claimed(cls, x: object, correction: object, n: int) -> "FinePoint":
        rounded = claimed_vector("x", x, n)
        if correction is None:
            return cls(rounded)
        rest = claimed_vector("correction", correction, n)
        require(np.array_equal(rounded + rest, rounded), "The correction exceeds x's last place.")
        return cls(rounded, rest)

    @property
    def parts(self) -> list[Array]:
        return [self.x] if self.correction is None else [self.x, self.correction]

    def moved(self, offset: Array) -> "FinePoint":
        return self.of(self.x, offset if self.correction is None else self.correction + offset)

    def distance_from(self, point: Array) -> float:
        """Rounded down."""
        return round_down(root_below(squared_distance(point, self.x, self.correction)))
