"""Richtarik's Algorithm 10: multiply every weight by |<a_i, y>|.

A weight that reaches zero never recovers, so the method can stall short of the optimum. It then
says so. Each step factorises U(w) afresh, in O(mn^2).
"""

import math
from functools import partial

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows
from relscale.geometry.triangles import cholesky_pair, qr_triangle
from relscale.line.linked import Linked
from relscale.line.steps import Reading, line_step

# Products and axes this small, next to the largest, are zero but for rounding.
_ZERO = 1e-13
_NEGLIGIBLE_WEIGHT = 1e-200
_STALLED = (
    "The method stalled: the outermost vector has weight zero, and multiplying cannot raise it. "
    "Try incdec."
)


def multweight(problem: Linked, settings: Settings) -> Steps:
    rows = problem.local_rows.for_many_passes()
    weights = np.full(rows.shape[0], 1 / rows.shape[0])
    event = "start"
    while True:
        reading = _read(rows, weights, problem.heading)
        yield line_step(problem, reading, event, {"index": reading.outermost})
        sizes = np.abs(reading.products)
        if sizes[weights > 0].max() <= math.sqrt(reading.alpha) * (1 + 10 * _ZERO):
            return AT_FLOAT_LIMIT if weights[reading.outermost] else _STALLED
        sizes[(sizes < _ZERO * math.sqrt(reading.alpha)) | (weights < _NEGLIGIBLE_WEIGHT)] = 0
        weights = weights * sizes / float(weights @ sizes)
        event = "reweight"


def _read(rows: Rows, weights: Array, heading: Array) -> Reading:
    """Once U(w) is singular, y is the shortest solution in whitened coordinates."""
    n = rows.shape[1]
    if pair := cholesky_pair(rows.gram(weights)):
        factor, root, error = pair[0].T, pair[1], 0.0
    else:
        _, radii, axes = np.linalg.svd(qr_triangle(rows.weighted_blocks(weights), n))
        kept = radii > _ZERO * radii[0]
        factor, root = axes[kept].T * radii[kept], axes[kept].T / radii[kept]
        error = float(np.linalg.norm(axes[~kept] @ heading))
    image = heading @ root
    y = root @ image
    products = rows.dot(y)
    ellipsoid = partial(Ellipsoid, np.zeros(n), factor)
    outermost = int(np.abs(products).argmax())
    return Reading(weights, y, float(image @ image), products, outermost, ellipsoid, error)
