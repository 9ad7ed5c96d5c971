"""A- and I-optimal weights, which minimise a sum of c' M(w)^-1 c, by Frank-Wolfe with away steps.

The steps are those of `rounding/away.py` with another score and line search. As a `Criterion`,
they also run inside the working-set method.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.geometry.moment import Moment, factorize, shift_weight
from relscale.geometry.rows import Rows
from relscale.rounding.criterion import Criterion
from relscale.rounding.design import LEAST_EXCESS, Design, leverages_of, spanning_rows

# A step scales det U by at least this, so that U stays regular.
_LEAST_SHRINK = 1e-3


@dataclass(frozen=True, eq=False)
class InverseTrace(Criterion):
    """trace L U^-1 L', for a regular L. With the frame's own `to_local`, that is trace M^-1."""

    to_local: Array

    def merit(self, moment: Moment) -> float:
        return -2 * len(moment.root) * math.log(np.linalg.norm(self.to_local @ moment.root))

    def transform(self, moment: Moment) -> Array:
        spread = self.to_local @ moment.root
        return moment.root @ spread.T * (math.sqrt(len(spread)) / float(np.linalg.norm(spread)))

    def scores(self, rows: Rows, moment: Moment) -> Array:
        return rows.squared_norms(self.transform(moment))

    def curvature(self, vectors: Array, moment: Moment) -> Array:
        images, gradients = vectors @ moment.root, vectors @ self.transform(moment)
        return 2 * (images @ images.T) * (gradients @ gradients.T)

    def move_work(self, rows: Rows) -> int:
        # Products of matrices run several times as fast as those with a vector.
        return rows.shape[0] * rows.shape[1] * (1 + rows.shape[1] // 4)

    def move(self, rows: Rows, moment: Moment) -> Design:
        n, weights, scores = rows.shape[1], moment.weights, self.scores(rows, moment)
        outermost = int(scores.argmax())
        innermost = int(np.where(weights > 0, scores, np.inf).argmin())
        index = outermost if scores[outermost] - n >= n - scores[innermost] else innermost
        leverage = float(leverages_of(moment)[index])
        kappa = max(_best_shift(float(scores[index]) / n, leverage), -float(weights[index]))
        event = "increase" if kappa > 0 else "drop" if kappa == -weights[index] else "decrease"
        info = {"index": index, "step_size": kappa, "leverage": leverage}
        return replace(
            self.priced(rows, shift_weight(rows, moment, index, kappa), event), info=info
        )


def a_optimal_designs(rows: Rows, criterion: InverseTrace) -> Iterator[Design]:
    """From equal weights on n of the whitened rows."""
    weights = np.zeros(rows.shape[0])
    weights[spanning_rows(rows)] = 1
    design = criterion.priced(rows, factorize(rows, weights, leverages=True), "start")
    yield design
    while design.excess > LEAST_EXCESS:
        design = criterion.move(rows, design.moment)
        yield design


def _best_shift(share: float, leverage: float) -> float:
    """The kappa that minimises (1 + kappa) (1 - kappa share / (1 + kappa leverage))."""
    if leverage <= 1:
        return -math.inf
    stretch = math.sqrt(share * (leverage - 1) / max(leverage - share, EPS * leverage))
    return (max(stretch, _LEAST_SHRINK) - 1) / leverage
