"""Accelerated shrinkage (Beck and Teboulle) on a working set of rows, through their Gram matrix."""

from collections.abc import Callable

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import solver
from relscale.geometry.rows import Rows

_POWER_STEPS, _MOST_STEPS, _SETTLED = 8, 100, 0.01


class Chosen:
    """Rows a_i * scales, cut to unit length. Coefficients are for those, in the order of entry."""

    def __init__(self, rows: Rows, scales: Array) -> None:
        self._rows, self._scales = rows, scales
        self.members: Indices = np.zeros(0, np.intp)
        self.block, self.lengths = np.zeros((0, len(scales))), np.zeros(0)
        self.gram, self._curvature = np.zeros((0, 0)), 1.0

    def keep(self, u: Array) -> Array:
        """Drop the rows that u does not use, and their zeros."""
        used = np.flatnonzero(u)
        self.members, self.lengths = self.members[used], self.lengths[used]
        self.block, self.gram = self.block[used], self.gram[used][:, used]
        return u[used]

    def add(self, entering: Indices) -> None:
        entering, old = np.sort(entering), self.members.size
        self.block = np.vstack([self.block, self._rows.take(entering)])
        new = self.block[old:]
        new *= self._scales
        lengths = np.sqrt(np.einsum("ij,ij->i", new, new))
        new /= lengths[:, None]
        across = self.block[:old] @ new.T
        self.gram = np.block([[self.gram, across], [across.T, new @ new.T]])
        self.members = np.append(self.members, entering)
        self.lengths = np.append(self.lengths, lengths)
        probe = np.random.default_rng(0).normal(size=len(self.gram))
        for _ in range(_POWER_STEPS):
            probe = self.gram @ (probe / np.linalg.norm(probe))
        self._curvature = 1.2 * float(np.linalg.norm(probe))

    def padded(self, u: Array) -> Array:
        """With zeros for the rows that have entered since."""
        return np.pad(u, (0, self.members.size - u.size))

    def shrunk(self, u: Array, pull: Array, costs: Array, unit: Array) -> Array:
        """From u towards the least u'Gu / 2 - <pull, u> + <costs, |u|>, to a share of `unit`."""
        step, ahead, run = 1 / self._curvature, u, 0
        cuts, least = step * costs, _SETTLED * step * unit
        for _ in range(_MOST_STEPS):
            moved = ahead + step * (pull - self.gram @ ahead)
            moved -= np.clip(moved, -cuts, cuts)
            change, progress = moved - ahead, moved - u
            # The momentum starts again when it points uphill (O'Donoghue and Candes).
            run = run + 1 if change @ progress > 0 else 0
            u, ahead = moved, moved + run / (run + 3) * progress
            if np.all(np.abs(change) <= least):
                break
        return u

    def fitted(self, target: Array, rounds: int) -> tuple[Array, Array]:
        """The least-squares coefficients, and their residual."""
        solve, u, residual = self.solver(), np.zeros(self.members.size), target
        for _ in range(rounds):
            u = u + solve(self.block @ residual)
            residual = target - u @ self.block
        return u, residual

    def solver(self) -> Callable[[Array], Array]:
        with one_thread():
            return solver(self.gram, ridge=1e-13)
