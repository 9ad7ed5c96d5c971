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
from relscale.geometry.triangles import invert_triangle, qr_triangle


@dataclass(frozen=True, eq=False)
class State:
    center: Array
    weights: Array
    """y."""
    clearances: Array
    """z: the room between the ellipsoid and each facet, once the iterate is feasible."""
    factor: Array


def starting_state(normals: Array) -> State:
    weights = np.ones(len(normals))
    reach = np.linalg.norm(normals @ _factor(normals, weights), axis=1)
    weights *= reach.max() ** 2
    clearances = np.maximum(0.1, 1 - reach / reach.max())
    return State(np.zeros(normals.shape[1]), weights, clearances, _factor(normals, weights))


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
    scaled = rows * np.sqrt(y)[:, None]
    coupling = (scaled @ scaled.T) ** 2
    coupling[np.diag_indices_from(coupling)] *= 1 + 1e-14
    coupling[np.diag_indices_from(coupling)] += 2 * y * h * z
    sides = np.column_stack([rows, overlap - wanted])
    factor = linalg.cho_factor(coupling, overwrite_a=True, check_finite=False)
    responses = linalg.cho_solve(factor, sides * (2 * y * h)[:, None], check_finite=False)
    system = (rows * y[:, None]).T @ (responses * (h + z)[:, None] - sides)
    dx = np.linalg.solve(system[:, :-1], imbalance + system[:, -1])
    growth = responses @ np.append(dx, -1)
    dz = wanted - z * growth
    steepest = max(1e-9, (rows @ dx / slacks).max(), -growth.min(), -(dz / z).min())
    length = min(1.0, float(np.clip(1 - infeasibility, 0.75, 0.99)) / steepest)
    weights = y * (1 + length * growth)
    center = state.center + length * state.factor @ dx
    return State(center, weights, z + length * dz, _factor(normals, weights)), length


def _factor(normals: Array, weights: Array) -> Array:
    return invert_triangle(qr_triangle([normals * np.sqrt(weights)[:, None]], normals.shape[1]))
