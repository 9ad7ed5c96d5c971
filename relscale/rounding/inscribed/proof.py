"""The bounds of `duality`, with rounding errors counted, for {u : normals @ u <= slacks}."""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.rows import stacked
from relscale.geometry.triangles import invert_triangle, qr_triangle
from relscale.rigorous import Interval, product, singular_range
from relscale.rigorous.distances import length_range
from relscale.rigorous.tiers import magnitude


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
    is_kept = floor > 0 and kept > 0
    pulls, floors = ([pull, balanced], [floor, kept]) if is_kept else ([pull], [floor])
    radius, slopes = _radius(images, slacks, reach, np.array(pulls), np.array(floors))
    if not is_kept:
        return Proof(radius=_stretched(radius, root))
    # What the slopes leave over acts on a centre, which lies within that radius.
    total = ((slacks * balanced).sum() + slopes * radius).high
    if not 0 < total < math.inf:
        return Proof()
    log_det = (Interval(total) / kept / n).log() * n + Interval(np.abs(np.diag(root))).log().sum()
    return Proof(float(log_det.high), _stretched(radius, root))


def _radius(
    images: Interval, slacks: Interval, reach: Array, pulls: Array, floors: Array
) -> tuple[float, Interval]:
    """The least bound on |z| from any row of `pulls`, and the resultant of the last row.

    With y = pull / reach, sum y_i (s_i - a_i.z)(a_i.z + h_i |z|) >= 0 bounds |z|.
    """
    exact, count = Interval(pulls, np.spacing(np.abs(pulls))), len(pulls)  # They may be rounded.
    far = exact * slacks
    sums = _resultants(stacked([exact, far / reach, Interval(pulls[-1:])]), images, reach)
    rooms = (floors - sums[:count]).low
    radii = ((far.sum(axis=1) + sums[count:-1]) / rooms).high
    radius = radii[(rooms > 0) & (radii < math.inf)].min(initial=math.inf)
    return max(float(radius), 0.0), sums[-1]


def _resultants(shares: Interval, images: Interval, reach: Array) -> Interval:
    """At least each |row @ images|. A sum nearly cancels, but only its terms' digits matter."""
    sizes = np.abs(shares.mid)
    middle = product(images.mid.T, shares.mid.T, within=1e-12 * (sizes @ reach)).norm(axis=0)
    spread = Interval(magnitude(sizes, images.rad)).norm(axis=1) + magnitude(shares.rad, reach)
    return Interval.of(middle + spread)


def _stretched(radius: float, root: Array) -> float:
    return float((Interval(radius) * singular_range(root)[1]).high) if radius < math.inf else radius
