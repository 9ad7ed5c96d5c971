"""A design from a table: its candidates, from a model or a formula, and the runs asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from relscale.applications.design.candidates import NAMED_MODELS, Candidates
from relscale.applications.design.factors import one_level
from relscale.applications.design.mixtures import SCHEFFE, are_blends
from relscale.core.arrays import Array, Matrix, as_choice
from relscale.core.errors import InputError
from relscale.io.formula import column_atom, has_response
from relscale.io.limits import check_expansion, check_shape
from relscale.io.observations import Arguments, needed
from relscale.io.selection import Selection
from relscale.io.terms import model_terms
from relscale.io.variables import Factor, Variables
from relscale.io.wording import listed, quoted


def design(selection: Selection) -> Arguments:
    options = selection.options
    criterion = options.criterion or ("D" if options.vector is None else "c")
    criterion = {"d": "D", "a": "A", "i": "I", "C": "c"}.get(criterion, criterion)
    made, c = _made(selection), None
    if criterion == "c":
        c = needed(selection, ("c",), "the combination c to estimate", arrays_only=True)
    elif options.vector is not None:
        raise InputError(f"--vector is for --criterion c, not {quoted(criterion)}.")
    candidates = _from_terms(selection) if options.model is None else _from_model(selection)
    if c is not None and len(c) != len(terms := selection.labels.columns):
        raise InputError(
            f"c has length {len(c)}, but it needs a number for each of the {len(terms):,} terms: "
            f"{listed(terms, 12)}."
        )
    arguments: Arguments = {"F": candidates, "criterion": criterion, "c": c}
    if made is not None:
        arguments["made"] = selection.per_row(made, "--made")
        if arguments["made"].sum() < made.sum():
            raise InputError("A row with runs already made lacks a setting. Fill it in.")
    return arguments | options.given("runs", "repeats")


def _made(selection: Selection) -> Array | None:
    """An empty cell counts no runs."""
    if (made := selection.vector(selection.options.made, (), "--made")) is None:
        return None
    selection.excuse(np.ones(selection.table.values.shape[0], dtype=bool))
    return np.where(np.isnan(made), 0.0, made)


def _from_terms(selection: Selection) -> Matrix:
    """A formula has an intercept unless it is taken away. Plain columns have none unless asked."""
    formula, intercept = selection.options.formula, selection.options.intercept
    if has_response(formula):
        raise InputError("A design has no response yet. Start the formula with ~, as in ~ a * b.")
    has_ones = formula is not None if intercept is None else bool(intercept)
    terms = model_terms(selection, formula, intercept=has_ones)
    _require_levels(selection, terms.settings)
    columns = ("intercept",) * terms.intercept + terms.names
    selection.labels = replace(selection.labels, columns=columns, settings=terms.settings)
    if not terms.intercept:
        return terms.matrix
    join = np.hstack if isinstance(terms.matrix, np.ndarray) else sparse.hstack
    return join([np.ones((terms.matrix.shape[0], 1)), terms.matrix])


def _from_model(selection: Selection) -> Matrix:
    options, names = selection.options, selection.table.names
    model = as_choice("--model", options.model, NAMED_MODELS)
    if options.formula is not None:
        raise InputError("--model and --formula both give the terms. Set only one.")
    if options.intercept is not None and options.intercept == (model in SCHEFFE):
        has = "no" if model in SCHEFFE else "an"
        raise InputError(f"The {model} model has {has} intercept. For other terms, use --formula.")
    columns = selection.wanted_columns()
    if options.columns is None:
        columns = sorted([*columns, *_text_factors(selection, model)])
    variables = Variables(selection, columns)
    values = [variables.value(column_atom(column, names)) for column in columns]
    settings = variables.settings()
    _require_levels(selection, settings)
    cells = np.column_stack([v.words if isinstance(v, Factor) else v for v in values])
    candidates = Candidates(cells, model, tuple(names[column] for column in columns))
    check_expansion(len(candidates.terms))
    check_shape(len(cells), len(candidates.terms))
    selection.notes.append(f"The model's terms are {listed(candidates.terms, 12)}.")
    selection.notes += _misfits(model, settings)
    selection.labels = replace(selection.labels, columns=candidates.terms, settings=settings)
    return candidates.F


def _text_factors(selection: Selection, model: str) -> list[int]:
    """Text with gaps, or with a new word in each row, is more likely a remark or a name."""
    table = selection.table
    texts = {j: words for j, words in table.text.items() if table.spare.get(j) == "text"}
    found = [
        column
        for column, words in texts.items()
        if model not in SCHEFFE and all(words) and len(set(words)) < len(words)
    ]
    if others := [table.names[column] for column in texts if column not in found]:
        selection.notes.append(f"Left out the text in {listed(others)}. --columns names factors.")
    return found


def _require_levels(selection: Selection, settings: Mapping[str, np.ndarray]) -> None:
    for name, column in settings.items():
        if (column == column[0]).all():
            level = column[0] if column.dtype == object else f"{column[0]:g}"
            raise InputError(f"{one_level(quoted(name), level)} {selection.gaps}".strip())


def _is_mixture(cells: Array) -> bool:
    """Beside one far-off factor, such as a year, any total is nearly constant."""
    return are_blends(cells) and bool(np.ptp(cells.sum(axis=1)) < np.ptp(cells, axis=0).max() / 10)


def _misfits(model: str, settings: Mapping[str, np.ndarray]) -> Iterator[str]:
    """Why these settings cannot tell the model's terms apart, or can only by their rounding."""
    numbers = {name: column for name, column in settings.items() if column.dtype != object}
    pairs = [name for name, column in numbers.items() if len(np.unique(column)) == 2]
    if model == "quadratic" and pairs:
        yield (
            f"A square needs three levels, but there are two of {listed(pairs)}. Add a level, or "
            "choose the terms with --formula."
        )
    if (
        model not in SCHEFFE
        and len(numbers) > 1
        and _is_mixture(np.column_stack([*numbers.values()]))
    ):
        yield (
            f"{listed(list(numbers))} have about the same total in every row, which the intercept "
            "repeats. For a mixture, use a model such as scheffe-quadratic."
        )
