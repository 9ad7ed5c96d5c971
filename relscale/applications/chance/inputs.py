"""The forms in which users give a demand."""

from typing import Any

import numpy as np

from relscale.applications.chance.demand import (
    Distribution,
    ExponentialDemand,
    NormalDemand,
    ObservedDemand,
    UniformDemand,
)
from relscale.core.errors import InputError


def as_demand(demand: Any) -> Distribution | ObservedDemand:
    """One of ours, frozen SciPy distributions of one family, or a table of samples."""
    if isinstance(demand, Distribution | ObservedDemand):
        return demand
    parts = list(demand) if isinstance(demand, list | tuple) else [demand]
    if not any(hasattr(part, "rvs") for part in parts):
        return ObservedDemand(demand)
    if type(demand).__name__ == "multivariate_normal_frozen":
        return NormalDemand(demand.mean, cov=demand.cov)
    families = {getattr(getattr(part, "dist", None), "name", "") for part in parts}
    if families not in ({"norm"}, {"uniform"}, {"expon"}):
        raise InputError(
            "From SciPy, demand takes frozen norm, expon or uniform (all of one family) or "
            "multivariate_normal. For any other distribution, pass samples of it."
        )
    mean = np.hstack([part.mean() for part in parts])
    low, high = (np.hstack([part.support()[side] for part in parts]) for side in (0, 1))
    if families == {"norm"}:
        return NormalDemand(mean, np.hstack([part.std() for part in parts]))
    if families == {"uniform"}:
        return UniformDemand(low, high)
    if low.any():
        raise InputError("An exponential demand starts at 0, so its loc must be 0.")
    return ExponentialDemand(mean)
