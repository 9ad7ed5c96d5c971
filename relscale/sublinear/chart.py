"""The way back from local coordinates to x, where a plain product would lose too many digits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.frame import Frame
from relscale.geometry.lattice import FloatLattice, exact
from relscale.geometry.products import Parts

# As a share of the root mean square of A x: a rounding error that no accuracy would notice.
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True, eq=False)
class Chart:
    """(x, 1) is a multiple of M u. The last row of M reads only the last local coordinate."""

    frame: Frame
    """Takes the user's rows to the local ones."""
    parts: Parts
    """Of M."""
    free: Indices
    """The entries of x that decide the rest. With the last row, theirs form an upper triangle."""

    @property
    def normal(self) -> Array:
        """The hyperplane is <normal, u> = 1."""
        return np.asarray(self.parts[0][-1])

    def place(self, local: Array) -> Array:
        """The x for a multiple of this point, in the floats that change A x least."""
        if not self.frame.is_refined:
            return np.asarray(self.parts[0][:-1] @ (local / (self.normal @ local)))
        whole = self._matrix @ exact([local])
        point = whole[:-1] / whole[-1]
        x: Array = point.astype(float)
        size = float(np.hypot.reduce(local) / abs(self.normal @ local))
        x[self.free] = self._lattice.nearest(point[self.free], _NEGLIGIBLE * size)
        return x

    @cached_property
    def _matrix(self) -> Array:
        return exact(self.parts)

    @cached_property
    def _lattice(self) -> FloatLattice:
        return FloatLattice([part[self.free, :-1] for part in self.parts])
