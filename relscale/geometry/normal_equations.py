"""What the primal-dual Newton methods share: their linear system, and the step to the boundary."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array

TO_BOUNDARY = 0.995


def ridges(diagonal: Array, ridge: float, floor: float) -> Iterator[Array]:
    """What to add to the diagonal, in ever larger tries.

    At a singular optimum the matrix turns singular too, so each diagonal entry grows by `ridge`
    times itself. `floor` times the largest stands in for entries that vanish.
    """
    sizes = diagonal + floor * diagonal.max()
    return (ridge * growth * sizes for growth in (1, 1e2, 1e4, 1e6))


def solver(gram: Array, ridge: float = 1e-15, floor: float = 1e-6) -> Callable[[Array], Array]:
    """Factorise once, to solve for many right-hand sides. Only the upper triangle is read."""
    for shift in ridges(np.diag(gram), ridge, floor):
        padded = gram.copy()
        padded.flat[:: len(gram) + 1] += shift
        # The transpose is in LAPACK's order, which spares another copy.
        factor, failed = linalg.lapack.dpotrf(padded.T, lower=True, clean=False, overwrite_a=True)
        if not failed:
            break
    else:
        raise np.linalg.LinAlgError("the normal equations are singular")
    # For one vector, these take a third of the time of LAPACK's own solve.
    substitute = partial(linalg.blas.dtrsv, factor, lower=True)
    return lambda vector: np.asarray(substitute(substitute(vector), trans=True))


def room(values: Array, change: Array, share: float = 1.0) -> float:
    """The longest step, up to 1, that takes at most this share of any value."""
    return share / max(share, float((-change / values).max()))


def centring(
    left: Array, d_left: Array, right: Array, d_right: Array, shares: Array | float = 1.0
) -> Array:
    """Mehrotra's target for the products left * right, given the predictor's direction.

    `shares`, with mean 1, weigh the products against each other.
    """
    now = np.vdot(left, right)
    predicted = np.vdot(left + room(left, d_left) * d_left, right + room(right, d_right) * d_right)
    return np.asarray((predicted / now) ** 3 * now / left.size * shares - d_left * d_right)
