"""The values behind a model's terms: numbers, dates, factors, and a formula's calls on them."""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.core.wording import natural_order
from relscale.io.dates import ORIGIN, days_of
from relscale.io.formula import Atom
from relscale.io.limits import check_expansion, check_shape
from relscale.io.selection import Selection
from relscale.io.wording import folded, quoted

# Fewer than in a column of numbers: "none" and "-" are common levels.
_MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "?"})
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "I": np.positive,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}


@dataclass(frozen=True, eq=False)
class Factor:
    codes: Indices
    levels: tuple[str, ...]
    """Those that occur, in order. The first is the baseline."""

    @classmethod
    def of(cls, values: Array, spell: Callable[[float], str]) -> "Factor":
        present, codes = np.unique(values, return_inverse=True)
        return cls(codes, tuple(map(spell, present.tolist())))

    @property
    def words(self) -> np.ndarray:
        return np.array(self.levels, dtype=object)[self.codes]


Variable: TypeAlias = "Array | Factor"
"""`poly` gives a matrix."""


class Variables:
    """Some of a table's columns, in the rows that have a value for all of them."""

    def __init__(self, selection: Selection, columns: Sequence[int]) -> None:
        self._selection, table = selection, selection.table
        self._levels: dict[int, list[str]] = {}
        self._dates: dict[int, dict[float, str]] = {}
        contents, options = selection.contents, selection.options
        # With numbers in place of words, the selection treats gaps here as it does anywhere.
        values = table.values.copy() if table.text.keys() & set(columns) else table.values
        for column in sorted(table.text.keys() & set(columns)):
            values[:, column] = self._coded(table.names[column], column, table.text[column])
        text = {column: words for column, words in table.text.items() if column not in columns}
        selection.contents = replace(contents, data=replace(table, values=values, text=text))
        selection.options = replace(options, columns=[table.names[column] for column in columns])
        matrix = selection.matrix(skip_incomplete=True)
        selection.contents = contents
        self._matrix = matrix if isinstance(matrix, np.ndarray) else matrix.tocsc()
        self._places = {column: place for place, column in enumerate(selection.columns)}
        self.size: int = matrix.shape[0]

    def settings(self) -> Mapping[str, Any]:
        """Each column as the user wrote it."""
        names = self._selection.table.names
        return {
            names[j]: self._factor(j).words if j in self._selection.table.text else self._numbers(j)
            for j in self._places
        }

    def value(self, atom: Atom) -> Variable:
        match atom.tree:
            case ast.Name(name) if int(name[1:]) in self._levels:
                return self._checked(atom, self._factor(int(name[1:])))
            case ast.Call(ast.Name("C"), [ast.Name(name)], []):
                return self._checked(atom, self._factor(int(name[1:])))
            case ast.Call(ast.Name("poly"), [inner, *rest], keywords):
                given = dict(zip(("degree", "raw", ""), rest, strict=False))
                given |= {str(keyword.arg): keyword.value for keyword in keywords}
                return self._finite(atom, _poly(atom, self.number(atom, inner), given))
        return self.number(atom, atom.tree)

    def number(self, atom: Atom, tree: ast.expr) -> Array:
        try:
            with np.errstate(all="ignore"):
                return self._finite(atom, self._evaluated(atom, tree) + np.zeros(self.size))
        except RecursionError:
            raise InputError(f"{quoted(atom.text)} is too long.") from None

    def _evaluated(self, atom: Atom, node: ast.expr) -> Any:
        match node:
            case ast.Constant(float(number)):
                return number
            case ast.Name(name) if int(name[1:]) not in self._levels:
                return self._numbers(int(name[1:]))
            case ast.Name(name):
                column = quoted(self._selection.table.names[int(name[1:])])
                raise InputError(f"Column {column} holds text, but here it must hold numbers.")
            case ast.UnaryOp(sign, inner) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._evaluated(atom, inner))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](*(self._evaluated(atom, x) for x in (left, right)))
            case ast.Call(ast.Name(name), [inner], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](self._evaluated(atom, inner))
        raise InputError(
            f"The formula cannot have {quoted(atom.text)}. A function takes one argument, C takes "
            "one column, and neither C nor poly can be inside a call or on the left."
        )

    def _coded(self, name: str, column: int, words: Sequence[str]) -> list[float]:
        if (codes := days_of(name, words)) is None:
            self._levels[column] = sorted(set(words) - _MISSING, key=natural_order)
            self._note_lookalikes(name, self._levels[column])
            codes = {level: code for code, level in enumerate(self._levels[column])}
        else:
            self._dates[column] = {day: word for word, day in codes.items()}
            self._selection.notes.append(
                f"Column {quoted(name)} holds dates, which count in days since {ORIGIN:%Y-%m-%d}."
            )
        return [codes.get(word, np.nan) for word in words]

    def _note_lookalikes(self, name: str, levels: Sequence[str]) -> None:
        """They stay apart, since genotypes such as Aa and aa do differ."""
        first: dict[str, str] = {}
        for level in levels:
            if (other := first.setdefault(folded(level), level)) != level:
                self._selection.notes.append(
                    f"In column {quoted(name)}, {quoted(other)} and {quoted(level)} are two "
                    "levels. If they are one, spell them alike."
                )
                return

    def _numbers(self, column: int) -> Array:
        if column not in self._places:
            name = quoted(self._selection.table.names[column])
            raise InputError(f"Column {name} has another use already, so it cannot be a term.")
        values = self._matrix[:, [self._places[column]]]
        dense = values if isinstance(values, np.ndarray) else values.toarray()
        return np.asarray(dense[:, 0], dtype=float)

    def _factor(self, column: int) -> Factor:
        values = self._numbers(column)
        if column in self._levels:
            return Factor.of(values, lambda code: self._levels[column][int(code)])
        if column in self._dates:
            return Factor.of(values, self._dates[column].__getitem__)
        return Factor.of(values, lambda number: repr(number).removesuffix(".0"))

    def _checked(self, atom: Atom, factor: Factor) -> Factor:
        if len(factor.levels) < 2:
            raise InputError(
                f"The factor {quoted(atom.text)} has only one level, {quoted(factor.levels[0])}, "
                "in the rows that are used, so it tells none of them apart. "
                + (self._selection.gaps or "Leave it out.")
            )
        return factor

    def _finite(self, atom: Atom, values: Array) -> Array:
        if (bad := np.nonzero(~np.isfinite(values))[0]).size:
            table = self._selection.table
            row = np.arange(table.values.shape[0])[self._selection.rows][bad[0]]
            raise InputError(
                f"{quoted(atom.text)} has no finite value in row {table.row_number(row)}. "
                "Change the formula, or remove the row."
            )
        return values


def _poly(atom: Atom, x: Array, given: dict[str, ast.expr]) -> Array:
    """Orthonormal as in R, or plain powers."""
    from formulaic.transforms import poly

    values = {name: getattr(node, "value", None) for name, node in given.items()}
    degree, raw = values.pop("degree", 1.0), values.pop("raw", False)
    if values or not isinstance(degree, float) or degree < 1 or degree % 1 or raw not in (0, 1):
        raise InputError(f"Write {quoted(atom.text)} as poly(x, 3) or poly(x, 3, raw=True).")
    check_expansion(int(degree))
    check_shape(len(x), int(degree))
    if degree >= (distinct := len(np.unique(x))):
        raise InputError(
            f"{quoted(atom.text)} needs more than {degree:.0f} different values, not {distinct}."
        )
    with np.errstate(all="ignore"):
        return np.asarray(poly(x, int(degree), raw=bool(raw)))
