"""A weighted sum of subgradients that remembers where they came from, in bounded memory."""

from dataclasses import dataclass

import numpy as np

from relscale.applications.sublinear.function import Cut
from relscale.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Mixture:
    """It adds and scales like the coefficients of a matrix's rows, whose place it takes."""

    cuts: tuple[Cut, ...] = ()
    weights: tuple[float, ...] = ()

    # Makes `number * mixture` come here.
    __array_ufunc__ = None

    def __rmul__(self, factor: float) -> "Mixture":
        return Mixture(self.cuts, tuple(factor * weight for weight in self.weights))

    def __add__(self, other: "Mixture | float") -> "Mixture":
        """The only number that is ever added is the 0 that starts a sum."""
        if not isinstance(other, Mixture):
            return self
        both = Mixture(self.cuts + other.cuts, self.weights + other.weights)
        return both.reduced() if len(both.cuts) > 50 + 4 * len(both.cuts[0].x) else both

    __radd__ = __add__

    def reduced(self) -> "Mixture":
        """The same sum and total weight from n + 1 of the cuts, by Caratheodory's theorem."""
        if not self.cuts or len(self.cuts) <= len(self.cuts[0].x) + 1:
            return self
        columns = np.array([[1.0, *cut.gradient] for cut in self.cuts]).T
        sizes, total = np.abs(columns).max(axis=1, keepdims=True), sum(self.weights)
        columns /= np.where(sizes > 0, sizes, 1.0)
        shares = least_combination(columns, columns @ np.array(self.weights) / total)
        return Mixture.of(self.cuts, shares * total)

    @classmethod
    def of(cls, cuts: "tuple[Cut, ...] | list[Cut]", weights: Array) -> "Mixture":
        used = np.flatnonzero(weights)
        return cls(tuple(cuts[k] for k in used), tuple(weights[used].tolist()))


def least_combination(columns: Array, target: Array) -> Array:
    """The non-negative combination that comes nearest. It uses only independent columns."""
    from scipy import optimize  # Slow to import, and no other method needs it.

    try:
        return np.asarray(optimize.nnls(columns, target, maxiter=100 * sum(columns.shape))[0])
    except RuntimeError as error:
        raise np.linalg.LinAlgError("a least-squares problem did not settle") from error
