"""The line problem on a working set of rows, in the coordinates that suit their storage."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices
from relscale.core.step import NOTHING, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import DenseRows, Rows, SparseRows
from relscale.geometry.short_rows import pair_count, stored
from relscale.line.linked import Linked
from relscale.line.steps import LineIterate

# In more dimensions than this, sparse rows are worth more than whitened ones.
_DENSE_DIMENSIONS = 100


@dataclass(frozen=True, eq=False)
class Restricted:
    """`block` holds the members' rows, then half of each coordinate axis.

    The coordinates are scaled so that the unit axes lie in Q. Those extra rows therefore cut off
    nothing, yet keep the restricted problem bounded whatever the members are.
    """

    problem: Linked
    members: Indices
    block: DenseRows | SparseRows
    heading: Array
    to_user: sparse.csr_array | None = None
    """Takes z to the user's functional, unless z is in local coordinates."""

    @cached_property
    def length(self) -> float:
        """d is so many times the heading."""
        return _length(self.problem, self.to_user)

    def products(self, z: Array) -> Array:
        """With all the rows."""
        if self.to_user is None:
            return self.problem.local_rows.dot(z)
        return self.problem.rows.dot(self.to_user @ z)

    def cost(self, v: Array) -> float:
        """An upper bound on psi* for the unit heading: the axes pay for what v leaves over."""
        return float(np.abs(self._own(v)).sum() + np.abs(self._leftover(v)).sum())

    def reach(self, z: Array) -> float:
        """phi on the block alone."""
        return self.phi(z, self.block.dot(z))

    def phi(self, z: Array, products: Array) -> float:
        slope = float(self.heading @ z)
        return max(float(products.max()), -float(products.min())) / slope if slope > 0 else math.inf

    def step(self, z: Array, v: Array, phi: float, event: str, *, is_last: bool) -> Step:
        """`phi` must be measured on all the rows, or be infinite."""
        length = self.length
        return Step(
            *self.problem.bounds(self.cost(v) * length, phi / length),
            event=event,
            snapshot=partial(self._iterate, z, v),
            primal=partial(self._coefficients, v),
            dual=partial(self._normal, z) if phi < math.inf else NOTHING,
            info={"working_set": self.members.size},
            may_stop=is_last,
        )

    def _own(self, v: Array) -> Array:
        own = v.copy()
        own[self.members.size :] = 0
        return own

    def _leftover(self, v: Array) -> Array:
        return self.heading - self.block.combine(self._own(v))

    def _normal(self, z: Array) -> Array:
        if self.to_user is None:
            return self.problem.witness(z)
        normal: Array = self.to_user @ z
        return normal / float(self.problem.target @ normal)

    def _coefficients(self, v: Array) -> Array:
        coefficients = np.zeros(self.problem.rows.shape[0])
        coefficients[self.members] = v[: self.members.size] * self.length
        return coefficients

    def _member_rows(self) -> Rows:
        """In local coordinates, whichever the block has."""
        source = self.problem.rows
        if isinstance(source, SparseRows) and self.to_user is not None:
            return LocalRows(SparseRows(source.data[self.members]), self.problem.frame)
        return DenseRows(self.block.take(slice(self.members.size)))

    def _iterate(self, z: Array, v: Array) -> LineIterate:
        """The weights of Lemma 3.2.13. The axes' share goes to the rows that were whitened."""
        problem = self.problem
        n = problem.frame.rank
        own, rows = v[: self.members.size], self._member_rows()
        shares, own = np.abs(own) / self.cost(v), own * (self.length / problem.length)
        spare = max(0.0, 1 - float(shares.sum()))
        matrix = rows.gram(shares) + spare * np.eye(n)
        ellipsoid = problem.frame.push(Ellipsoid.from_matrix(np.zeros(n), matrix))
        normal = np.atleast_2d(self._normal(z if self.heading @ z > 0 else self.heading))[0]
        weights = problem.local_rows.whitening_weights() * spare
        weights[self.members] += shares
        coefficients = problem.local_rows.spread(problem.heading - rows.combine(own))
        coefficients[self.members] += own
        return LineIterate(weights, ellipsoid, normal, coefficients * problem.length)


def takes_all_rows(problem: Linked) -> bool:
    """Where factorising costs more than assembling, a working set only multiplies the steps."""
    rows, n = problem.rows, problem.frame.rank
    return (
        isinstance(rows, SparseRows)
        and n > _DENSE_DIMENSIONS
        and not problem.frame.is_refined
        and pair_count(rows.data) <= n**3 / 100
    )


def restrict(problem: Linked, members: Indices, earlier: Rows | None = None) -> Restricted:
    """`earlier` is the last round's block."""
    rows = problem.rows
    if not isinstance(rows, SparseRows) or (to_user := sparse_axes(problem)) is None:
        axes = np.eye(problem.frame.rank) / 2
        block = DenseRows(np.vstack([problem.local_rows.take(members), axes]))
        return Restricted(problem, members, block, problem.heading)
    halves = sparse.eye_array(to_user.shape[1]) / 2
    stacked = sparse.vstack([rows.subset(members) @ to_user, halves], format="csr")
    heading = problem.target @ to_user / _length(problem, to_user)
    return Restricted(problem, members, stored(stacked, earlier), heading, to_user)


def _length(problem: Linked, to_user: sparse.csr_array | None) -> float:
    if problem.sparse_span is None or to_user is None:
        return problem.length
    return float(np.hypot.reduce(problem.target @ to_user))


def sparse_axes(problem: Linked) -> sparse.csr_array | None:
    """For sparse rows: a scaling that puts the unit axes in Q, unless whitening is better."""
    if span := problem.sparse_span:
        return span.frame.to_local / span.slope("max")
    frame, n = problem.frame, problem.frame.rank
    if n <= _DENSE_DIMENSIONS or frame.is_refined:
        return None
    scales = np.linalg.norm(frame.to_local[frame.columns], axis=1)
    return sparse.csr_array((scales, (frame.columns, np.arange(n))), (problem.rows.shape[1], n))
