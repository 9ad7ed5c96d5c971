"""Chance constraints from a table: of products with their demand's law, or of observed demands."""

from typing import Any

import numpy as np

from relscale.applications.chance import demand as laws
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.constraint_rows import cost_of, take_objective
from relscale.io.observations import Arguments
from relscale.io.selection import Selection

_LEVEL = 0.95


def chance(selection: Selection) -> Arguments:
    options = selection.options
    if options.cost is not None and options.vector is not None:
        raise InputError("--cost and --vector both give the costs. Set only one.")
    law, parameters = _law(selection)
    row = take_objective(selection, list(parameters), options.cost)
    matrix = selection.matrix(skip_incomplete=law is None)
    cost = cost_of(selection, row, options.vector if options.cost is None else options.cost)
    if cost is None:
        selection.notes.append("There is no row labelled c and no --cost, so every cost is 1.")
        cost = np.ones(matrix.shape[1])
    if options.level is None:
        selection.notes.append(f"The level is {_LEVEL}. Choose another with --level.")
    level = _LEVEL if options.level is None else options.level
    if law is None:
        selection.notes.append("With no column called mean or low, each row is an observed demand.")
        return {"c": cost, "A": None, "demand": matrix, "level": level}
    demand = law(*(selection.per_row(values, "The demand") for values in parameters))
    return {"c": cost, "A": matrix, "demand": demand, "level": level}


def _law(selection: Selection) -> tuple[Any, tuple[Array, ...]]:
    if (mean := selection.vector(None, ("mean",))) is not None:
        if (deviation := selection.vector(None, ("sd", "std", "stdev", "sigma"))) is not None:
            return laws.NormalDemand, (mean, deviation)
        selection.notes.append("With a mean but no column called sd, the demand is exponential.")
        return laws.ExponentialDemand, (mean,)
    low, high = selection.vector(None, ("low",)), selection.vector(None, ("high",))
    if low is not None and high is not None:
        return laws.UniformDemand, (low, high)
    if low is not None or high is not None:
        raise InputError("A uniform demand needs both a column called low and one called high.")
    return None, ()
