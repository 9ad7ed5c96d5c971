"""Mehrotra's predictor-corrector for (P2): maximise <d, z> subject to -1 <= B z <= 1.

The multipliers of the two sides differ by the v of (D2). Each step factorises one n by n matrix.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.geometry.rows import Rows

_SIDES = np.array([[1.0], [-1.0]])
_TO_BOUNDARY = 0.995


@dataclass(frozen=True, eq=False)
class Interior:
    """`slacks` and `multipliers` have one row for B z <= 1 and one for -B z <= 1."""

    z: Array
    slacks: Array
    multipliers: Array

    @property
    def coefficients(self) -> Array:
        difference: Array = self.multipliers[0] - self.multipliers[1]
        return difference

    @property
    def complementarity(self) -> float:
        return float(np.vdot(self.slacks, self.multipliers))


def starting_point(block: Rows, heading: Array) -> Interior:
    """z = 0 and the least-squares v: feasible on both sides."""
    v = block.dot(_solve(_factor(block.gram()), heading))
    multipliers = np.maximum(_SIDES * v, 0) + np.abs(v).mean()
    return Interior(np.zeros(len(heading)), np.ones(multipliers.shape), multipliers)


def advance(block: Rows, heading: Array, point: Interior) -> Interior:
    slacks, multipliers = point.slacks, point.multipliers
    ratios = multipliers / slacks
    factor = _factor(block.gram(ratios.sum(axis=0)))

    def direction(wanted: Array) -> tuple[Array, Array, Array]:
        """Towards slacks * multipliers = wanted."""
        pull = wanted / slacks
        dz = _solve(factor, heading - block.combine(pull[0] - pull[1]))
        d_slacks = -_SIDES * block.dot(dz)
        return dz, d_slacks, pull - multipliers - ratios * d_slacks

    _, d_slacks, d_multipliers = direction(np.zeros(slacks.shape))
    predicted = np.vdot(
        slacks + _room(slacks, d_slacks) * d_slacks,
        multipliers + _room(multipliers, d_multipliers) * d_multipliers,
    )
    now = point.complementarity
    centring = (predicted / now) ** 3 * now / slacks.size
    dz, d_slacks, d_multipliers = direction(centring - d_slacks * d_multipliers)
    primal = _TO_BOUNDARY * _room(slacks, d_slacks)
    dual = _TO_BOUNDARY * _room(multipliers, d_multipliers)
    return Interior(
        point.z + primal * dz, slacks + primal * d_slacks, multipliers + dual * d_multipliers
    )


def snap(block: Rows, heading: Array, point: Interior) -> tuple[Array, Array]:
    """A guess at the exact z and v: the rows that look active hold with equality, and the rest
    get no weight. The caller must test the guess."""
    v = point.coefficients
    weights = np.abs(v) * (np.abs(v) > np.abs(v).max() * point.slacks.min(axis=0))
    factor = _factor(block.gram(weights), ridge=1e-10)
    z, signs, v = point.z, np.sign(v), np.where(weights > 0, v, 0.0)
    for _ in range(3):
        v = v + weights * block.dot(_solve(factor, heading - block.combine(v)))
        z = z + _solve(factor, block.combine(weights * (signs - block.dot(z))))
    return z, v


def _room(values: Array, change: Array) -> float:
    """The longest step, up to 1, that keeps the values non-negative."""
    return 1 / max(1.0, float((-change / values).max()))


def _factor(gram: Array, ridge: float = 1e-15) -> Array:
    """At a singular optimum the matrix turns singular too, and needs a little on its diagonal."""
    diagonal = np.diag(gram) + 1e-6 * np.diag(gram).max()
    for growth in 1, 1e2, 1e4, 1e6:
        padded = gram.copy()
        padded.flat[:: len(gram) + 1] += ridge * growth * diagonal
        # The transpose is in LAPACK's order, which spares another copy.
        factor, failed = linalg.lapack.dpotrf(padded.T, lower=True, clean=False, overwrite_a=True)
        if not failed:
            return np.asarray(factor)
    raise np.linalg.LinAlgError("the normal equations are singular")


def _solve(factor: Array, vector: Array) -> Array:
    return np.asarray(linalg.lapack.dpotrs(factor, vector, lower=True)[0])
