"""Regular grids of points."""

import numpy as np

from relscale.core.arrays import Array


def grid_points(*axes: Array) -> Array:
    """Every combination of the coordinates, as rows. The last changes fastest."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
