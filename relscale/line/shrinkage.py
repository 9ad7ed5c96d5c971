"""Accelerated shrinkage (Beck and Teboulle) on a growing set of rows, through their Gram matrix."""

from collections.abc import Callable

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.normal_equations import solver
from relscale.geometry.rows import Rows

_POWER_STEPS, _MOST_STEPS, _SETTLED = 8, 100, 0.01


class Chosen:
    """Rows a_i * scales, cut to unit length. Coefficients are for those, in the order of entry."""

    def __init__(self, rows: Rows, scales: Array) -> None:
        self._rows, self._scales = rows, scales
        self._blocks: list[Array] = []
        self.members: Indices = np.zeros(0, np.intp)
        self.lengths, self.gram, self._curvature = np.zeros(0), np.zeros((0, 0)), 1.0

    def add(self, entering: Indices) -> None:
        entering = np.sort(entering)
        block = self._rows.take(entering) * self._scales
        lengths = np.sqrt(np.einsum("ij,ij->i", block, block))
        block /= lengths[:, None]
        across = self.dot(block.T)
        self.gram = np.block([[self.gram, across], [across.T, block @ block.T]])
        self._blocks.append(block)
        self.members = np.append(self.members, entering)
        self.lengths = np.append(self.lengths, lengths)
        probe = np.random.default_rng(0).normal(size=len(self.gram))
        for _ in range(_POWER_STEPS):
            probe = self.gram @ (probe / np.linalg.norm(probe))
        self._curvature = 1.2 * float(np.linalg.norm(probe))

    def padded(self, u: Array) -> Array:
        """With zeros for the rows that have entered since."""
        return np.pad(u, (0, self.members.size - u.size))

    def dot(self, y: Array) -> Array:
        return np.concatenate([np.zeros((0, *y.shape[1:])), *(block @ y for block in self._blocks)])

    def combine(self, u: Array) -> Array:
        parts = np.split(u, np.cumsum([len(block) for block in self._blocks[:-1]], dtype=int))
        return np.asarray(sum(p @ block for p, block in zip(parts, self._blocks, strict=True)))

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

    def fitted(self, support: Indices, target: Array, rounds: int) -> tuple[Array, Array]:
        """The least-squares coefficients on a support, and their residual."""
        solve, residual = self.solver(support), target
        u = np.zeros(self.members.size)
        for _ in range(rounds):
            u[support] += solve(self.dot(residual)[support])
            residual = target - self.combine(u)
        return u, residual

    def solver(self, support: Indices) -> Callable[[Array], Array]:
        return solver(self.gram[support][:, support], ridge=1e-13)
