"""A primal-dual Newton method, after Zhang and Gao, for the greatest ellipsoid in {A x <= 1}.

Weights y on the rows give the ellipsoid's matrix (A' Y A)^-1, and h_i is its reach along row i.
Newton's method solves

    A' (y h) = 0,    A x + h + z = 1,    y z = mu,    with mu falling to 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.core.threads import one_thread
from relscale.rounding.inscribed.whitening import weighted_whitening


@dataclass(frozen=True, eq=False)
class State:
    center: Array
    weights: Array
    """y."""
    clearances: Array
    """z: the room between the ellipsoid and each facet, once the iterate is feasible."""
    factor: Array
    """Upper triangular."""


def starting_state(normals: Array) -> State:
    factor = weighted_whitening(normals, np.ones(len(normals)))
    reach = np.linalg.norm(normals @ factor, axis=1)
    weights, clearances = np.full(len(normals), reach.max() ** 2), 1 - reach / reach.max()
    center = np.zeros(normals.shape[1])
    return State(center, weights, np.maximum(0.1, clearances), factor / reach.max())


@one_thread()
def newton_step(normals: Array, state: State) -> tuple[State, float]:
    """The next state and the length of the step, taken in the ellipsoid's own coordinates."""
    y, z = state.weights, state.clearances
    rows = normals @ state.factor
    h = np.linalg.norm(rows, axis=1)
    slacks = 1 - normals @ state.center
    imbalance, overlap = -(y * h) @ rows, slacks - h - z
    infeasibility = max(np.abs(imbalance).max(), np.abs(overlap / np.maximum(slacks, h)).max())
    mean = float(y @ z) / len(y)
    mu = mean * float(np.clip(max(infeasibility, mean), 0.02, 0.5))
    wanted = mu / y - z
    # Eliminating dz leaves G (dy / y) = 2 y h (A dx - overlap + wanted).
    sides = np.column_stack([rows, overlap - wanted])
    responses = _coupled(rows * np.sqrt(y)[:, None], 2 * y * h * z, sides * (2 * y * h)[:, None])
    system = (rows * y[:, None]).T @ (responses * (h + z)[:, None] - sides)
    dx = np.linalg.solve(system[:, :-1], imbalance + system[:, -1])
    growth = responses @ np.append(dx, -1)
    dz = wanted - z * growth
    steepest = max(1e-9, (rows @ dx / slacks).max(), -growth.min(), -(dz / z).min())
    length = min(1.0, float(np.clip(1 - infeasibility, 0.75, 0.99)) / steepest)
    weights = y * (1 + length * growth)
    center = state.center + length * state.factor @ dx
    factor = state.factor @ weighted_whitening(rows, weights)
    return State(center, weights, z + length * dz, factor), length


def _coupled(scaled: Array, diagonal: Array, sides: Array) -> Array:
    """G^-1 sides, for G = (S S')^2, entry by entry, plus a diagonal. G is never copied."""
    coupling = linalg.blas.dsyrk(1.0, scaled.T, trans=1, lower=1)
    coupling *= coupling
    np.fill_diagonal(coupling, np.diag(coupling) * (1 + 1e-14) + diagonal)
    factor = linalg.cho_factor(coupling, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(linalg.cho_solve(factor, sides, check_finite=False))
