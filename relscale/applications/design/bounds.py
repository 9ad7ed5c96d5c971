"""True bounds for the D and A criteria: on a design's own value, and on the best that there is."""

import math

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.core.errors import require
from relscale.geometry.moment import Moment
from relscale.rigorous.near import above, below, length, log_sum
from relscale.rounding.view import Cloud, View


def log_det_below(cloud: Cloud, moment: Moment, weights: Array) -> float:
    """At most ln det M. The local `moment` is a hint, under which M is about the identity."""
    view = cloud.view(None, moment.root)
    scale, error = view.log_det
    volume = view.moments(weights).second.spectrum().log_det
    return log_sum([volume, (-2 * scale, 2 * error)])[0]


def trace_above(cloud: Cloud, moment: Moment, weights: Array) -> float:
    """At least trace M^-1. If C'MC is at least s I, then M^-1 is at most CC' / s."""
    view = cloud.view(None, moment.root)
    least = view.moments(weights).second.spectrum().least
    require(least > 0, "The design's information matrix is singular.")
    top = float(np.abs(view.parts[0]).max())
    size = above(top * sum(length(part / top) for part in view.parts), 8)
    return above(size * (size / least))


def log_det_above(view: View) -> float:
    """No design has a greater ln det M. The view's map is Z."""
    n, (scale, error) = len(view.parts[0]), view.log_det
    reach = n * math.log(above(view.farthest() / math.sqrt(n))) * 2
    return log_sum([(reach, 0.0), (-2 * scale, 2 * error)])[1]


def trace_below(view: View) -> float:
    """No design has a smaller trace M^-1. The view's map is Z."""
    diagonals = np.concatenate([part.diagonal() for part in view.parts])
    require(np.abs(diagonals).sum() < math.inf, "The certificate is out of range.")
    ratio = below(abs(math.fsum(diagonals)) / view.farthest())
    return below(ratio * ratio)


def triangular(certificate: Array) -> Array:
    """Z turned into a triangle, whose determinant is plain. A turn changes no bound on ln det M."""
    return np.triu(linalg.rq(certificate, mode="r", check_finite=False))
