"""What `inc` and `incdec` share: the start, the exact line search, and the infinite step."""

import math
from collections.abc import Generator
from dataclasses import replace
from functools import partial

import numpy as np

from relscale.core.arrays import Array, as_choice
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.moment import Moment, uniform
from relscale.geometry.rows import Rows
from relscale.line.linked import Linked
from relscale.line.steps import Reading, line_step
from relscale.rounding.khachiyan import khachiyan_designs

# Below this, phi(y) / psi(w) - 1 is rounding error.
LEAST_EXCESS = 1e-15
# The squared sine below which a row counts as parallel to d.
_PARALLEL = 1e-26
_ROUNDING_GAMMA = 1.1


def read(rows: Rows, moment: Moment, heading: Array) -> Reading:
    """The step's one product with A."""
    image = heading @ moment.root
    y = moment.root @ image
    products = rows.dot(y)
    highest, lowest = int(products.argmax()), int(products.argmin())
    outermost = highest if products[highest] >= -products[lowest] else lowest
    return Reading(moment.weights, y, float(image @ image), products, outermost, moment.ellipsoid)


def first_moment(
    problem: Linked, rows: Rows, start: str, *, leverages: bool = False
) -> Generator[Step, None, Moment]:
    """Equal weights, or the steps of a rounding as a stage of their own (Remark 3.3.18)."""
    if as_choice("start", start, ("uniform", "rounding")) == "uniform":
        return uniform(rows, leverages=leverages)
    for design in khachiyan_designs(rows):
        reading = read(rows, design.moment, problem.heading)
        yield line_step(problem, reading, design.event, design.info, stage="rounding")
        if design.worst <= _ROUNDING_GAMMA**2 * rows.shape[1]:
            break
    return design.moment if leverages else replace(design.moment, leverages=None)


def line_search(moment: Moment, heading: Array, row: Array, weight: float) -> tuple[float, float]:
    """The best kappa for this row (Theorem 3.3.10), and the row's leverage gamma."""
    row_image, heading_image = row @ moment.root, heading @ moment.root
    gamma, beta = float(row_image @ row_image), float(row_image @ heading_image)
    if gamma <= 1 or beta == 0:
        return -weight, gamma
    # alpha gamma - beta^2 is gamma times this, and the difference itself would cancel.
    across = heading_image - beta / gamma * row_image
    remainder = float(across @ across)
    if remainder <= _PARALLEL * beta**2 / gamma:
        return math.inf, gamma
    kappa = (abs(beta) * math.sqrt((gamma - 1) / (gamma * remainder)) - 1) / gamma
    return max(kappa, -weight), gamma


def vertex_step(problem: Linked, rows: Rows, reading: Reading, index: int) -> Step:
    """The infinite step: d is parallel to this row, so B(w) becomes the segment through it.

    U(w) is now singular. Of its many y, a multiple of the last one proves the bound.
    """
    beta = float(reading.products[index])
    scale = reading.alpha / beta**2
    segment = partial(Ellipsoid, np.zeros(rows.shape[1]), rows.row(index)[:, None])
    weights = np.eye(1, rows.shape[0], index)[0]
    y, products = reading.y * scale, reading.products * scale
    final = Reading(weights, y, reading.alpha * scale, products, reading.outermost, segment)
    return line_step(problem, final, "vertex", {"index": index, "step_size": math.inf})
