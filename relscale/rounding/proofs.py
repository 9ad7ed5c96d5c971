"""Why a central or general rounding's inner ellipsoid lies in the body."""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array, Indices, claimed_vector, claimed_weights
from relscale.core.errors import CertificateError, require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.rigorous import is_sharp
from relscale.rigorous.growth import LEAST_SHARE, step_loss
from relscale.rigorous.near import Near, above, below
from relscale.rounding.body import Body, Gauged, covariance_ellipsoid
from relscale.rounding.growth import Grown, grow, scales, start_from
from relscale.rounding.view import View


@dataclass(frozen=True, eq=False)
class RoundingCertificate:
    """Weights on the points, or, for `nesterov`, the points and step sizes of its moves."""

    weights: Array | None = None
    moves: Indices | None = None
    step_sizes: Array | None = None
    diagonal: Array | None = None
    """For sign symmetry: D, which the weighted mean of the squared corners must dominate."""


@dataclass(frozen=True, eq=False)
class Weighted:
    body: Body
    weights: Array

    def guess(self) -> Ellipsoid:
        """A local ellipsoid of the shape that fits best."""
        moment = self.body.claimed_moment(self.weights)
        return covariance_ellipsoid(moment) if self.body.is_centered else moment.ellipsoid()

    def overhang(self, inner: Gauged) -> float:
        """`inner` lies in the body once it is shrunk by this factor."""
        moments = inner.view.moments(self.weights)
        if not self.body.is_centered:
            # A mean of squares of <a_i, x> is at most their maximum.
            return _over(inner.shape.most, below(math.sqrt(moments.second.spectrum().least)))
        # Values with mean 0 and variance s that never fall below -r must reach s / r.
        mean = moments.mean
        radius = (
            inner.view.farthest(mean.mid) + mean.error if is_sharp() else inner.farthest + mean.size
        )
        depth = below(moments.covariance().spectrum().least / radius)
        return _over(inner.shape.most, below(depth - mean.size))


@dataclass(frozen=True, eq=False)
class Replayed:
    """`grown`, in the coordinates of `view`, lies in the body once it is shrunk to `share`."""

    view: View
    grown: Grown
    share: float

    def guess(self) -> Ellipsoid:
        return self.grown.as_ellipsoid()

    def overhang(self, inner: Gauged) -> float:
        view, grown, claimed = self.view, self.grown, inner.ellipsoid
        center = Near.image(claimed.center[None], view.origin, view.parts)
        shape = view.vectors(claimed.factor.T).through(None, grown.root).gram().spectrum()
        return _over(shape.most, below(self.share - center.through(grown.center, grown.root).size))


def proof_of(body: Body, certificate: RoundingCertificate) -> Weighted | Replayed:
    m, moves, sizes = body.rows.shape[0], certificate.moves, certificate.step_sizes
    require(certificate.diagonal is None, "A diagonal proves nothing about this body.")
    if moves is None and sizes is None:
        return Weighted(body, claimed_weights("weights", certificate.weights, m))
    require(body.is_centered, "Moves prove nothing about a symmetric body.")
    require(certificate.weights is None, "The certificate has both weights and moves.")
    moves = np.asarray(moves)
    is_list = (
        moves.ndim == 1 and moves.dtype.kind in "iu" and np.asarray(sizes).shape == moves.shape
    )
    require(is_list, "The moves and their step sizes do not match.")
    sizes = claimed_vector("step sizes", sizes, len(moves)) if len(moves) else np.zeros(0)
    is_in_range = (moves >= 0) & (moves < m) & (sizes >= 0) & (sizes <= 1)
    require(is_in_range.all(), "A move is out of range.")
    return (
        _replay(body, moves.astype(np.intp), sizes)
        if body.rank
        else Weighted(body, np.full(m, 1 / m))
    )


def _replay(body: Body, moves: Indices, step_sizes: Array) -> Replayed:
    """Lemma 3 puts the first ellipsoid in the body, and Lemma 2 keeps each later one there."""
    view = View(body.cloud, body.frame.origin, body.frame.parts)
    grown, share = _start(view)
    radius = view.farthest()
    visited, order = np.unique(moves, return_inverse=True)
    points, error = view.images(visited)
    # Where the machine has longer floats, they keep a long run's losses near the last place.
    kind = np.longdouble if is_sharp() else np.float64
    grown = Grown(grown.center.astype(kind), grown.root.astype(kind))
    for place, alpha in zip(order, step_sizes.astype(kind), strict=True):
        before, grown = grown, grow(grown, points[place], alpha)
        along, across = scales(alpha, before.distance(points[place]))
        across = across if body.rank > 1 else along
        share -= step_loss(before.root, alpha, along, across, radius, error)
    grown = Grown(grown.center.astype(float), grown.root.astype(float))
    share -= step_loss(grown.root, 0.0, 1.0, 1.0, radius, 0.0)
    require(share >= LEAST_SHARE, "The moves lose too much to rounding errors.")
    return Replayed(view, grown, share)


def _start(view: View) -> tuple[Grown, float]:
    """No point is further than sqrt(m - 1) from the mean, in the covariance's own norm."""
    m = view.cloud.rows.shape[0]
    moments = view.moments(np.full(m, 1 / m))
    mean, covariance = moments.mean, moments.covariance()
    try:
        grown = start_from(mean.mid, covariance.mid, m)
    except np.linalg.LinAlgError as error:
        raise CertificateError("The points do not span the body.") from error
    # Without its large scale, the root is about the identity, and products with it lose nothing.
    unit = 2.0 ** (m.bit_length() // 2)
    root = grown.root / unit
    half = covariance.through(None, root)
    least = Near(half.mid.T, half.error).through(None, root).spectrum().least
    offset = above(mean.error * Near(grown.root, 0.0).size)
    return grown, min(1.0, below(below(math.sqrt(least / (m - 1)) * unit) - offset))


def _over(squared_radius: float, depth: float) -> float:
    if not squared_radius:
        return 0.0
    return above(math.sqrt(squared_radius) / depth) if depth > 0 else math.inf
