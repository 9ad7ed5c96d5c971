"""A polyhedron around the feasible set of a chance constraint.

Each row alone must hold with the level's probability, so A x is at least the quantiles. For
independent entries, a variable t_i is row i's share of the risk budget. The shares sum to at most
1, and each lies above any tangent of its row's convex risk.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from relscale.applications.chance.demand import RISK_ERROR
from relscale.applications.chance.models import ExactModel, Model
from relscale.core.arrays import Array, Indices, Matrix
from relscale.core.errors import require
from relscale.geometry.polyhedron import Polyhedron
from relscale.rigorous import Interval


@dataclass(frozen=True, eq=False)
class RiskTangents:
    """Tangent k touches the risk of row `rows[k]` at `supplies[k]`."""

    rows: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    supplies: Array = field(default_factory=lambda: np.zeros(0))

    def plus(self, supply: Array, wanted: np.ndarray) -> "RiskTangents":
        rows = np.flatnonzero(wanted)
        return RiskTangents(np.append(self.rows, rows), np.append(self.supplies, supply[rows]))


def relaxation(matrix: Matrix, model: Model, level: float, tangents: RiskTangents) -> Polyhedron:
    """Over (x, t) >= 0. The rows are the quantiles, the budget, and then the tangents."""
    rows, (m, _) = sparse.csr_array(matrix), matrix.shape
    quantiles = model.quantiles(level)
    risks, slopes = _touching(model, tangents, quantiles)
    shares = -sparse.eye_array(m, format="csr")[tangents.rows]
    cuts = sparse.csr_array(rows[tangents.rows] * slopes[:, None])
    blocks = [[-rows, None], [None, sparse.csr_array(np.ones((1, m)))], [cuts, shares]]
    sides = np.concatenate([-quantiles, [1.0], slopes * tangents.supplies - risks])
    return Polyhedron.of(sparse.block_array(blocks, format="csr"), sides, low=0.0)


def proved_relaxation(
    matrix: Matrix, model: Model, level: float, tangents: RiskTangents
) -> tuple[Polyhedron, Array]:
    """As `relaxation`, rounded outwards, and the factors that carry multipliers over to it.

    Each tangent is divided by its slope, so that no entry of the matrix is rounded.
    """
    rows, (m, _) = sparse.csr_array(matrix), matrix.shape
    floors = model.floors(level)
    risks, slopes = _touching(model, tangents, floors)
    is_flat = -slopes * model.spreads[tangents.rows] < 1e-100
    runs = np.where(is_flat, 0.0, -(1 - 2 * RISK_ERROR) / np.where(is_flat, 1.0, slopes))
    # A line steeper than the tangent lies below it on the right, and little above it on the left.
    left = Interval(tangents.supplies) - floors[tangents.rows]
    reach = Interval(risks) * runs * (1 - 2 * RISK_ERROR) - left * (4 * RISK_ERROR)
    needs = np.where(is_flat, floors[tangents.rows], (reach + tangents.supplies).low)
    shares = sparse.eye_array(m, format="csr")[tangents.rows] * runs[:, None]
    budget = sparse.csr_array(np.ones((1, m)))
    blocks = [[-rows, None], [None, budget], [-rows[tangents.rows], -shares]]
    sides = np.concatenate([-floors, [1.0], -needs])
    region = Polyhedron.of(sparse.block_array(blocks, format="csr"), sides, low=0.0)
    return region, np.append(np.ones(m + 1), -slopes * ~is_flat)


def _touching(model: Model, tangents: RiskTangents, quantiles: Array) -> tuple[Array, Array]:
    """The risk and its slope at each tangent, in units of the budget."""
    rows = tangents.rows
    if len(rows) == 0:
        return np.zeros(0), np.zeros(0)
    require(isinstance(model, ExactModel), "Tangents prove nothing about a sample.")
    assert isinstance(model, ExactModel)
    require(np.isfinite(tangents.supplies).all(), "A tangent touches nowhere.")
    is_known = rows.min() >= 0 and np.all(tangents.supplies >= quantiles[rows])
    require(is_known, "A tangent lies below its row's quantile.")
    # The marginals take whole vectors, so the k-th tangent of every row shares vector k.
    order = np.argsort(rows, kind="stable")
    layers = np.empty_like(rows)
    layers[order] = np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])
    supplies = np.tile(quantiles, (layers.max() + 1, 1))
    supplies[layers, rows] = tangents.supplies
    marginals = model.marginals
    risks, slopes = marginals.risks(supplies), marginals.risk_slopes(supplies)
    return risks[layers, rows] / model.budget, slopes[layers, rows] / model.budget
