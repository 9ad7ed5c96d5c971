"""A model's terms from a table: its chosen columns, or the expansion of a formula."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Matrix
from relscale.core.errors import InputError
from relscale.io.dates import days_of
from relscale.io.formula import EVERY, Atom, Formula, column_atom, quoted_name, read_formula
from relscale.io.limits import check_dimension, check_expansion, check_shape
from relscale.io.selection import Selection
from relscale.io.variables import Factor, Variable, Variables
from relscale.io.wording import listed, quoted

# Terms stay sparse from this many columns on, if at most this share of their entries is stored.
_WIDE, _SPARSE_SHARE = 30, 0.25
_STAND_IN = re.compile(r"v(\d+)(?:\[(?:T\.)?(\d+)\])?")


@dataclass(frozen=True, eq=False)
class Terms:
    matrix: Matrix
    """Without a column of ones."""
    names: tuple[str, ...]
    intercept: bool
    """Whether the model has a constant besides. If not, its first factor keeps every level."""
    response: Array | None = None
    """A formula's left side."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The columns behind the terms, as the user wrote them. Empty if they are the terms."""


def model_terms(
    selection: Selection, formula: str | None = None, *, intercept: bool = True
) -> Terms:
    """In place of `Selection.matrix`. A formula may take the intercept away, but not add one."""
    table = selection.table
    if formula is not None:
        return _expanded(selection, read_formula(formula, table.names), intercept)
    if selection.options.columns is not None:
        _require_no_codes(selection, selection.wanted_columns())
    if table.text.keys() & set(selection.wanted_columns()):
        return _expanded(selection, Formula(None, (EVERY,), ()), intercept)
    matrix = selection.matrix(skip_incomplete=True)
    check_dimension(matrix.shape[1])
    if selection.options.columns is None:
        _offer_text(selection)
    return Terms(matrix, selection.labels.columns, intercept)


def chosen_variables(selection: Selection) -> dict[str, bool]:
    """The columns that a formula's dot stands for, and whether each is a factor."""
    table = selection.table
    return {
        table.names[j]: j in table.text and not days_of(table.names[j], table.text[j])
        for j in selection.wanted_columns()
    }


def _offer_text(selection: Selection) -> None:
    """In place of the plain note that text was left out."""
    table = selection.table
    columns = [column for column in table.text if table.spare.get(column) == "text"]
    if columns:
        names, plural = [table.names[column] for column in columns], "s" * (len(columns) > 1)
        selection.used_words.update(columns)
        selection.notes.append(
            f"Left out the text column{plural} {listed(names)}. To use text as a factor, or dates "
            "as days, name the column in --columns or --formula."
        )


def _expanded(selection: Selection, formula: Formula, intercept: bool) -> Terms:
    names, left = selection.table.names, formula.response.columns if formula.response else []
    every = []
    if EVERY in formula.outline:
        every = [
            column_atom(column, names)
            for column in selection.wanted_columns()
            if column not in left
        ]
        if not every:
            raise InputError("No column is left for the formula's dot. Name some in --columns.")
        if selection.options.columns is None:
            _offer_text(selection)
    elif selection.options.columns is not None:
        raise InputError(
            "--formula names the columns itself. --columns only says what a dot means."
        )
    formula = formula.expanded(every)
    crossed = _crossed(" ".join(formula.outline) + " - 1" * (not intercept))
    # A column that the formula takes away costs no rows, and may hold anything.
    kept = {factor.expr for term in crossed for factor in term.factors}
    atoms = {k: atom for k, atom in enumerate(formula.atoms) if f"v{k}" in kept}
    used = list(dict.fromkeys([*(j for atom in atoms.values() for j in atom.columns), *left]))
    if not used:
        raise InputError("The formula names no column.")
    _read_codes(selection, list(atoms.values()))
    variables = Variables(selection, used)
    values = {k: variables.value(atom) for k, atom in atoms.items()}
    matrix, stand_ins = _model_matrix(crossed, values, variables.size)
    has_ones = stand_ins[0] == "Intercept"
    titles = tuple(_title(name, formula, values) for name in stand_ins[has_ones:])
    _note_baselines(selection, formula, values, stand_ins)
    selection.labels = replace(selection.labels, columns=titles)
    response = None
    if formula.response is not None:
        response = variables.number(formula.response, formula.response.tree)
        selection.labels = replace(selection.labels, response=formula.response.text)
    return Terms(matrix[:, int(has_ones) :], titles, has_ones, response, variables.settings())


def _read_codes(selection: Selection, atoms: Sequence[Atom]) -> None:
    """Only C( ) makes a factor of numbers among words, since a word there may be a slip."""
    for column in (j for atom in atoms if atom.is_factor_call for j in atom.columns):
        if column in selection.table.faults.keys() & selection.table.strays.keys():
            selection.contents = replace(selection.contents, data=selection.table.as_words(column))
    _require_no_codes(selection, [j for atom in atoms for j in atom.columns])


def _require_no_codes(selection: Selection, columns: Sequence[int]) -> None:
    table = selection.table
    for column in columns:
        if column in table.faults:
            raise InputError(
                f"{table.faults[column]} If the column holds codes, make it a factor with "
                f"C({quoted_name(table.names[column])}) in --formula."
            )


def _crossed(outline: str) -> Any:
    """Formulaic's terms, each of which multiplies some stand-ins."""
    import formulaic

    try:
        return formulaic.Formula(outline)
    except formulaic.errors.FormulaicError:
        raise InputError("The formula's signs do not join its terms as in a * b + c - 1.") from None


def _model_matrix(
    terms: Any, values: Mapping[int, Variable], size: int
) -> tuple[Matrix, list[str]]:
    """Formulaic drops the levels that would repeat other columns."""
    import pandas as pd

    known = {f"v{k}": value for k, value in values.items()}
    crossed = [[known[f.expr] for f in term.factors if f.expr in known] for term in terms]
    if not crossed:
        raise InputError("The formula leaves no term, not even an intercept.")
    width = sum(math.prod(map(_width, term)) for term in crossed)
    filled = sum(
        math.prod(_width(v) for v in term if not isinstance(v, Factor)) for term in crossed
    )
    is_sparse = width >= _WIDE and filled <= _SPARSE_SHARE * width
    check_expansion(width)
    check_shape(size, width, size * filled if is_sparse else None)
    columns: dict[str, Any] = {}
    blocks: dict[str, Any] = {}
    for name, value in known.items():
        if isinstance(value, Factor):
            columns[name] = pd.Categorical.from_codes(value.codes, pd.RangeIndex(len(value.levels)))
        elif value.ndim == 1:
            columns[name] = value
        else:
            blocks[name] = dict(enumerate(value.T))
    with np.errstate(all="ignore"):
        found = terms.get_model_matrix(
            pd.DataFrame(columns, index=range(size)),
            context=blocks,
            output="sparse" if is_sparse else "numpy",
            na_action="ignore",
        )
    plain = found.__wrapped__
    matrix = sparse.csr_array(plain, dtype=float) if is_sparse else np.asarray(plain, dtype=float)
    return matrix, list(found.model_spec.column_names)


def _width(value: Variable) -> int:
    return len(value.levels) if isinstance(value, Factor) else value.size // len(value)


def _title(stand_in: str, formula: Formula, values: Mapping[int, Variable]) -> str:
    """v0:v1[T.2] becomes education:region[south]."""

    def spelt(match: re.Match[str]) -> str:
        text, value = formula.atoms[int(match[1])].text, values[int(match[1])]
        if match[2] is None:
            return text
        place = int(match[2])
        return f"{text}[{value.levels[place] if isinstance(value, Factor) else place + 1}]"

    return _STAND_IN.sub(spelt, stand_in)


def _note_baselines(
    selection: Selection, formula: Formula, values: Mapping[int, Variable], stand_ins: Sequence[str]
) -> None:
    contrasted = {int(k) for name in stand_ins for k in re.findall(r"v(\d+)\[T\.", name)}
    baselines = [
        f"{quoted(value.levels[0])} for {formula.atoms[k].text}"
        for k, value in values.items()
        if k in contrasted and isinstance(value, Factor)
    ]
    if baselines:
        more = f" and {len(baselines) - 8} more" * (len(baselines) > 8)
        selection.notes.append(
            f"A factor's levels are measured against its first: {', '.join(baselines[:8])}{more}."
        )
