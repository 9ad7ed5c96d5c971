"""What weights y on the facets prove about every ellipsoid in the polytope.

Let H = sum y_i a_i a_i', h_i = |a_i| in the norm of H^-1, and u = y h. An ellipsoid x + E B inside
has |E a_i| <= s_i(x), so u.s(x) >= trace(H^1/2 E) >= n det(H^1/2 E)^(1/n). If sum u_i a_i = 0, the
left side is the same for every x. Otherwise a least-squares correction of u makes it so.
"""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.triangles import log_diagonal
from relscale.rounding.inscribed.whitening import weighted_whitening


@dataclass(frozen=True, eq=False)
class Proved:
    log_det: float
    """No ellipsoid inside has a greater ln det E."""
    enclosing: Array | None = None
    """The factor of an ellipsoid around the polytope, centred where the slacks were taken."""


def proved_by(normals: Array, slacks: Array, weights: Array) -> Proved:
    m, n = normals.shape
    if m < n:
        return Proved(math.inf)
    try:
        root = weighted_whitening(normals, weights)
    except np.linalg.LinAlgError:
        return Proved(math.inf)
    images = normals @ root
    reach = np.linalg.norm(images, axis=1)
    pull = weights * reach
    imbalance = pull @ images
    correction = images @ imbalance / reach
    kept, total = 1 - correction.max(), (pull * (1 - correction)) @ slacks
    if not (kept > 0 and total > 0):
        return Proved(math.inf)
    log_det = n * math.log(total / (n * kept)) + log_diagonal(root)
    room = 1 - np.linalg.norm(imbalance)
    if room <= 0:
        return Proved(log_det)
    # At distance R in the norm of H, sum y_i (s_i - a_i.d)(a_i.d + h_i R) >= 0 bounds R.
    radius = (pull @ slacks + np.linalg.norm((weights * slacks) @ images)) / room
    return Proved(log_det, root * radius)
