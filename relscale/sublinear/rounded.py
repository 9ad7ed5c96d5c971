"""What the methods see of a problem: coordinates in which the rounding ellipsoid is the unit ball.

There the paper's norm |x|_U is Euclidean and gamma_0 is 1, so |x| <= phi(x) <= ratio |x|.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from relscale.core.arrays import Array
from relscale.core.step import Lazy
from relscale.geometry.rows import Rows
from relscale.sublinear.objectives import Objective


@dataclass(frozen=True, eq=False)
class Rounded(ABC):
    objective: Objective
    rows: Rows
    """The a_i, in coordinates of their own. `unround` and `round_gradient` lead there and back."""
    weights: Array
    """The w_i behind the ellipsoid."""
    center: Array
    """x_0, the feasible point nearest the origin."""
    ratio: float
    """1 / alpha."""
    operator_norm: float
    """The paper's |A|_{1,2}."""

    @abstractmethod
    def unround(self, point: Array) -> Array: ...

    @abstractmethod
    def round_gradient(self, gradient: Array) -> Array: ...

    @abstractmethod
    def project(self, point: Array, radius: float) -> Array:
        """Onto the feasible points within `radius` of the centre."""

    @abstractmethod
    def lower_bound(self, gradient: Array, mass: float) -> float:
        """What coefficients v prove, given the sum of v_i a_i and a bound on their dual norm."""

    @abstractmethod
    def primal(self, point: Array) -> Array:
        """The point, for `Step.primal`."""

    @abstractmethod
    def dual(self, coefficients: Lazy) -> Array:
        """The exact dual point that proves `lower_bound`, for `Step.dual`."""

    @abstractmethod
    def snapshot(self, point: Array, gradient: Array, coefficients: Lazy) -> Any:
        """The iterate, for `Step.snapshot`."""

    @property
    def prox_size(self) -> float:
        return self.objective.prox_size(self.rows.shape[0])

    def products(self, point: Array) -> Array:
        return self.rows.dot(self.unround(point))

    def gradient(self, coefficients: Array) -> Array:
        return self.round_gradient(self.rows.combine(coefficients))


class Roundable(Protocol):
    """A sublinear function with its feasible set, whose minimum is positive."""

    def roundings(self, gamma: float | None) -> Iterator[Rounded]:
        """Ever better metrics, until the ratio is at most gamma sqrt(n)."""

    def unrounded(self) -> Rounded:
        """The user's own Euclidean metric, scaled to fit."""
