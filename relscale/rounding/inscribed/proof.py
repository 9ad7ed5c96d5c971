"""The bounds of `duality`, with rounding errors counted, for {u : normals @ u <= slacks}."""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.triangles import invert_triangle, qr_triangle
from relscale.rigorous import Interval, product, singular_range
from relscale.rigorous.distances import length_range


@dataclass(frozen=True)
class Proof:
    log_det: float = math.inf
    """No ellipsoid inside has a greater ln det E."""
    radius: float = math.inf
    """No point inside has a greater |u|."""


def proof_by(normals: Interval, slacks: Interval, weights: Array) -> Proof:
    """For positive weights. It works where their matrix H is near I: u = root @ z."""
    m, n = normals.shape
    if m < n:
        return Proof()
    weights = weights / weights.max()
    triangle = qr_triangle([normals.mid * np.sqrt(weights)[:, None]], n)
    if not (np.diag(triangle).all() and np.isfinite(triangle).all()):
        return Proof()
    root = np.triu(invert_triangle(triangle))
    images = normals @ root
    reach = length_range(images).high
    floor = (1 - ((images * weights[:, None]).T @ images - np.eye(n)).norm()).low
    pull = weights * reach
    balanced = pull * (1 - images.mid @ (pull @ images.mid) / reach)
    # The weights balanced / reach have a matrix of at least `kept` times I.
    kept = (Interval(balanced) / reach / weights * floor).low.min()
    radius = _radius(images, slacks, reach, pull, floor)
    if not (floor > 0 and kept > 0):
        return Proof(radius=_stretched(radius, root))
    radius = min(radius, _radius(images, slacks, reach, balanced, kept))
    # What the slopes leave over acts on a centre, which lies within that radius.
    total = (
        (slacks * balanced).sum() + _resultant(Interval(balanced), images, reach) * radius
    ).high
    if not 0 < total < math.inf:
        return Proof()
    log_det = (Interval(total) / kept / n).log() * n + Interval(np.abs(np.diag(root))).log().sum()
    return Proof(float(log_det.high), _stretched(radius, root))


def _radius(images: Interval, slacks: Interval, reach: Array, pull: Array, floor: float) -> float:
    """With y = pull / reach, sum y_i (s_i - a_i.z)(a_i.z + h_i |z|) >= 0 bounds |z|."""
    exact = Interval(pull, np.spacing(pull))  # It may be a rounded product.
    room = (floor - _resultant(exact, images, reach)).low
    far = (exact * slacks).sum() + _resultant(exact / reach * slacks, images, reach)
    radius = (far / room).high
    return max(float(radius), 0.0) if room > 0 and radius < math.inf else math.inf


def _resultant(shares: Interval, images: Interval, reach: Array) -> Interval:
    """At least |shares @ images|. The sum nearly cancels, but only its terms' digits matter."""
    sizes = np.abs(shares.mid)
    middle = product(images.mid.T, shares.mid, within=1e-12 * (sizes @ reach)).norm()
    spread = (Interval(sizes) @ images.rad).norm() + (Interval(shares.rad) * reach).sum()
    return Interval.of(middle + spread)


def _stretched(radius: float, root: Array) -> float:
    return float((Interval(radius) * singular_range(root)[1]).high) if radius < math.inf else radius
