"""Algorithm 10 for a sum of several d' U(w)^- d: multiply every weight by |Y' a_i|.

Here U(w) Y holds the directions. For optimal designs this is Torsney's multiplicative algorithm.
"""

import numpy as np

from relscale.core.method import Settings, Steps
from relscale.line.several.system import System, on_system

# No weight falls below this share of the greatest, so each can recover and U(w) stays regular.
_LEAST_WEIGHT = 1e-13


@on_system
def multweight(system: System, settings: Settings) -> Steps:
    weights, event = np.ones(system.block.shape[0]), "start"
    while True:
        solve = system.alike_solver(weights)
        normals = solve(system.headings)
        normals += solve(system.leftover(weights * system.products(normals)))
        coefficients = weights * system.products(normals)
        yield system.step(normals, coefficients, event)
        sizes = system.bundle.gauge.cost(coefficients)
        weights, event = np.maximum(sizes / sizes.max(), _LEAST_WEIGHT), "reweight"
