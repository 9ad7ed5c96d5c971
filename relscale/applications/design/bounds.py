"""True bounds for D, A and I: on a design's own value, and on the best that there is."""

import math

import numpy as np
from scipy import linalg

from relscale.core.arrays import EPS, Array
from relscale.core.errors import require
from relscale.geometry.moment import Moment
from relscale.rigorous.near import Near, above, below, length, log_sum
from relscale.rounding.view import Cloud, View


def log_det_below(cloud: Cloud, moment: Moment, weights: Array) -> float:
    """At most ln det M. The local `moment` is a hint, under which M is about the identity."""
    view = cloud.view(None, moment.root)
    scale, error = view.log_det
    volume = view.moments(weights).second.spectrum().log_det
    return log_sum([volume, (-2 * scale, 2 * error)])[0]


def trace_above(cloud: Cloud, moment: Moment, weights: Array) -> float:
    """At least trace M^-1. If C'MC is at least s I, then M^-1 is at most CC' / s."""
    view, least = _balanced(cloud, moment, weights)
    top = float(np.abs(view.parts[0]).max())
    size = above(top * sum(length(part / top) for part in view.parts), 8)
    return above(size * (size / least))


def mean_variance_above(cloud: Cloud, moment: Moment, weights: Array) -> float:
    """At least the mean of f' M^-1 f, by the same inequality."""
    view, least = _balanced(cloud, moment, weights)
    return above(_trace_range(_mean_square(view))[1] / least)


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


def mean_variance_below(view: View) -> float:
    """No design has a smaller mean of f' M^-1 f. The view's map is Z.

    With S = Z'GZ, the trace of S^1/2 is at least that of SB over the root of |B'SB|, for any B.
    """
    square = _mean_square(view)
    require(np.isfinite(square.mid).all() and square.mid.any(), "The certificate is out of range.")
    values, vectors = linalg.eigh(square.mid, check_finite=False)
    inverse_root = vectors / np.sqrt(np.maximum(values, EPS * values[-1])) @ vectors.T
    half = square.through(None, inverse_root)
    most = Near(half.mid.T, half.error).through(None, inverse_root).spectrum().most
    ratio = below(_trace_range(half)[0] / view.farthest())
    return below(ratio * ratio / most)


def triangular(certificate: Array) -> Array:
    """Z turned into a triangle, whose determinant is plain. A turn changes no bound on ln det M."""
    return np.triu(linalg.rq(certificate, mode="r", check_finite=False))


def _balanced(cloud: Cloud, moment: Moment, weights: Array) -> tuple[View, float]:
    """A map C, and an s > 0 such that C'MC is at least s I."""
    view = cloud.view(None, moment.root)
    least = view.moments(weights).second.spectrum().least
    require(least > 0, "The design's information matrix is singular.")
    return view, least


def _mean_square(view: View) -> Near:
    count = view.cloud.rows.shape[0]
    return view.moments(np.full(count, 1 / count)).second


def _trace_range(matrix: Near) -> tuple[float, float]:
    diagonal = matrix.mid.diagonal()
    require(np.abs(diagonal).sum() + matrix.error < math.inf, "A matrix is not finite.")
    trace, error = math.fsum(diagonal), above(math.sqrt(len(diagonal)) * matrix.error)
    return below(below(trace) - error), above(abs(trace) + error)


OF_DESIGN = {"D": log_det_below, "A": trace_above, "I": mean_variance_above}
OF_OPTIMUM = {"D": log_det_above, "A": trace_below, "I": mean_variance_below}
