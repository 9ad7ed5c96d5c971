"""A fit from a table: its response, its weights and its terms."""

from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array, as_flag
from relscale.core.errors import InputError
from relscale.io.formats.bundles import named_array
from relscale.io.formula import has_response
from relscale.io.observations import RESPONSES, Arguments
from relscale.io.selection import Selection
from relscale.io.terms import model_terms
from relscale.io.wording import find, quoted


def fit(selection: Selection) -> Arguments:
    options = selection.options
    weights = selection.vector(options.weights, (), "--weights")
    selection.share_aside()
    is_two_sided = has_response(options.formula)
    if is_two_sided and options.response is not None:
        raise InputError("--formula and --response both give the response. Set only one.")
    response = None if is_two_sided else _response(selection)
    intercept = options.intercept is None or as_flag("intercept", options.intercept)
    terms = model_terms(selection, options.formula, intercept=intercept)
    y = terms.response if response is None else selection.per_row(response, "The response")
    arguments = {"X": terms.matrix, "y": y, "intercept": terms.intercept}
    if not terms.names:
        # A fit needs a predictor, so the constant becomes one.
        arguments |= {"X": np.ones((terms.matrix.shape[0], 1)), "intercept": False}
        selection.labels = replace(selection.labels, columns=("intercept",))
    if weights is not None:
        arguments["weights"] = _checked(selection, selection.per_row(weights, "--weights"))
    return arguments | options.given("quantile")


def _response(selection: Selection) -> Array:
    table, given = selection.table, selection.options.response
    if (name := named_array(table.arrays, *([str(given)] if given else RESPONSES))) or (
        given in table.arrays
    ):
        name = name or str(given)
        response = selection.array(name)
    else:
        usual = selection.column_named(RESPONSES)
        column = find(given, table.names, "column") if given is not None else usual
        column = max(selection.free_columns(), default=0) if column is None else column
        name, response = table.names[column], selection.set_aside(column)
    if given is None:
        selection.notes.append(f"The response is {quoted(name)}. Choose another with --response.")
    selection.labels = replace(selection.labels, response=name)
    return response


def _checked(selection: Selection, weights: Array) -> Array:
    if (negative := np.flatnonzero(weights < 0)).size:
        raise InputError(
            f"The weight of {selection.labels.row(negative[0])} is {weights[negative[0]]:g}, "
            "but no weight may be negative."
        )
    return weights
