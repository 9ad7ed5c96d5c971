"""Measuring an answer on demands that the search never saw."""

from dataclasses import dataclass

import numpy as np

from relscale.applications.chance.demand import Distribution, ObservedDemand
from relscale.applications.chance.models import count_met
from relscale.core.arrays import Array

_DRAWS, _BLOCK_ENTRIES = 50_000, 2**15


@dataclass(frozen=True)
class Trial:
    """The demand was met in a share `achieved` of the `draws`."""

    achieved: float
    interval: tuple[float, float]
    """Clopper and Pearson's 95% confidence interval for the true probability."""
    draws: int
    is_fresh: bool
    """False for observations without a holdout. The figures are then optimistic."""

    @property
    def sentence(self) -> str:
        low, high = self.interval
        where = "fresh draws" if self.is_fresh else "observations, which chose x and so flatter it"
        return (
            f"Demand is met in {self.achieved:.2%} (95% interval {low:.2%} to {high:.2%}) "
            f"of {self.draws:,} {where}."
        )


def run_trial(demand: Distribution | ObservedDemand, supply: Array) -> Trial:
    from scipy.special import betaincinv

    if isinstance(demand, ObservedDemand):
        is_fresh = demand.holdout is not None
        rows = demand.samples if demand.holdout is None else demand.holdout
        met, draws = count_met(rows, supply), len(rows)
    else:
        rng, is_fresh, draws = np.random.default_rng(1), True, _DRAWS
        stride = max(1, _BLOCK_ENTRIES // max(demand.sources, len(supply)))
        counts = (min(stride, draws - done) for done in range(0, draws, stride))
        blocks = (rng.random((count, demand.sources)) for count in counts)
        met = sum(count_met(demand.from_uniform(block), supply) for block in blocks)
    low = float(betaincinv(met, draws - met + 1, 0.025)) if met else 0.0
    high = float(betaincinv(met + 1, draws - met, 0.975)) if met < draws else 1.0
    return Trial(met / draws, (low, high), draws, is_fresh)
