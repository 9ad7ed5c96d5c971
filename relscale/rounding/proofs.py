"""Why a central or general rounding's inner ellipsoid lies in the body."""

import math
from dataclasses import dataclass

from relscale.core.arrays import Array, Indices, claimed_weights
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.rounding.body import Body, covariance_ellipsoid
from relscale.rounding.growth import grow, starting_ellipsoid


@dataclass(frozen=True, eq=False)
class RoundingCertificate:
    """Weights on the points, or, for `nesterov`, the points and step sizes of its moves."""

    weights: Array | None = None
    moves: Indices | None = None
    step_sizes: Array | None = None
    diagonal: Array | None = None
    """For sign symmetry: D, which the weighted mean of the squared corners must dominate."""


def proven_inner(body: Body, certificate: RoundingCertificate) -> Ellipsoid:
    """In local coordinates."""
    if certificate.moves is not None and certificate.step_sizes is not None:
        require(body.is_centered, "Moves prove nothing about a symmetric body.")
        return _replay(body, certificate.moves, certificate.step_sizes)
    moment = body.claimed_moment(
        claimed_weights("weights", certificate.weights, body.rows.shape[0])
    )
    if not body.is_centered:
        # A mean of squares of <a_i, x> is at most their maximum.
        return moment.ellipsoid()
    # Values with mean 0 and variance 1 that never fall below -r must reach 1/r.
    worst = body.local_rows(lifted=True).squared_norms(moment.root).max()
    return covariance_ellipsoid(moment).scaled(1 / math.sqrt(max(worst - 1, 1.0)))


def _replay(body: Body, moves: Indices, step_sizes: Array) -> Ellipsoid:
    """Lemma 3 puts the first ellipsoid in the body, and Lemma 2 keeps each later one there."""
    rows = body.local_rows()
    ellipsoid = starting_ellipsoid(rows)
    for index, alpha in zip(moves, step_sizes, strict=True):
        require(0 <= index < rows.shape[0] and 0 <= alpha <= 1, "A move is out of range.")
        ellipsoid = grow(ellipsoid, rows.row(int(index)), float(alpha))
    return ellipsoid.as_ellipsoid()
