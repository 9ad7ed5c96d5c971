"""Typed linear inequalities such as `x + 2y >= 4`. The text is parsed, and never run as code."""

import re
from collections import deque
from itertools import pairwise, product

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.views.stage.scene import LARGEST_COORDINATE, MOST_ROWS

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[<>=]=|=[<>]|[a-z]+|\S")
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "·": "*", "×": "*"})
_SIGNS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("<", "<=", "=<"), (1,)),
    **dict.fromkeys((">", ">=", "=>"), (-1,)),
    **dict.fromkeys(("=", "=="), (1, -1)),
}
_DEEPEST = 20


def parse_inequalities(text: str, dim: int) -> tuple[Array, Array]:
    """A and b of A x <= b. A line may hold a chain (`0 <= x <= 4`) or a list (`x, y >= 0`)."""
    rows: list[Array] = []
    for number, line in enumerate(text.splitlines(), start=1):
        for statement in filter(str.strip, line.split("#")[0].split(";")):
            try:
                rows += _Parser(statement, dim).statement()
            except InputError as error:
                raise InputError(f"Line {number}, “{statement.strip()[:40]}”: {error}") from None
            if len(rows) > MOST_ROWS:
                raise InputError(f"Type at most {MOST_ROWS} inequalities.")
    table = np.reshape(rows, (len(rows), dim + 1))
    return table[:, :-1], -table[:, -1]


def format_inequalities(normals: Array, offsets: Array) -> str:
    """Text that `parse_inequalities` reads back exactly."""
    lines = []
    for normal, offset in zip(normals.tolist(), offsets.tolist(), strict=True):
        terms = [f"{a!r}{name}" for a, name in zip(normal, "xyz", strict=False) if a]
        lines.append(f"{' + '.join(terms) or 0} <= {offset!r}".replace("+ -", "- "))
    return re.sub(r"\b1\.0(?=[xyz])|\.0(?![0-9])", "", "\n".join(lines))


class _Parser:
    """An expression is held as its coefficients, followed by its constant."""

    def __init__(self, text: str, dim: int) -> None:
        self._tokens: deque[str] = deque([*_TOKEN.findall(text.translate(_SPELLINGS).lower()), ""])
        self._names = list("xyz"[:dim])

    def statement(self) -> list[Array]:
        """Expressions that must be at most 0."""
        sides, relations = [self._list()], []
        while self._tokens[0] in _SIGNS:
            relations.append(_SIGNS[self._tokens.popleft()])
            sides.append(self._list())
        if self._tokens[0]:
            raise InputError(f"“{self._tokens[0]}” is out of place.")
        if not relations:
            raise InputError("it needs <=, >= or =.")
        return [
            sign * (left - right)
            for (lefts, rights), signs in zip(pairwise(sides), relations, strict=True)
            for left, right, sign in product(lefts, rights, signs)
        ]

    def _list(self) -> list[Array]:
        expressions = [self._sum(0)]
        while self._take(","):
            expressions.append(self._sum(0))
            if len(expressions) > 3 or not all(e[:-1].any() for e in expressions):
                raise InputError("a comma separates variables. Write decimals with a point.")
        return expressions

    def _sum(self, depth: int) -> Array:
        total = self._product(depth)
        while self._tokens[0] in ("+", "-"):
            total = total + self._product(depth)
        return total

    def _product(self, depth: int) -> Array:
        value = self._factor(depth)
        while (is_division := self._take("/")) or self._take("*") or self._is_factor_next():
            other = self._factor(depth)
            if other[:-1].any() and (is_division or value[:-1].any()):
                raise InputError("it is not linear.")
            if is_division and abs(other[-1]) < 1 / LARGEST_COORDINATE:
                raise InputError("it divides by zero.")
            value, other = (other, value) if other[:-1].any() else (value, other)
            value = _in_range(value / other[-1] if is_division else value * other[-1])
        return value

    def _factor(self, depth: int) -> Array:
        if depth > _DEEPEST:
            raise InputError("it is nested too deeply.")
        token, unit = self._tokens[0], np.eye(len(self._names) + 1)
        if self._take("+") or self._take("-"):
            return self._factor(depth + 1) * (-1 if token == "-" else 1)
        if self._take("("):
            inner = self._sum(depth + 1)
            if not self._take(")"):
                raise InputError("a “)” is missing.")
            return inner
        if token in self._names:
            return np.asarray(unit[self._names.index(self._tokens.popleft())])
        if re.match(r"\.?[0-9]", token):
            return _in_range(np.where(unit[-1] > 0, float(self._tokens.popleft()), 0.0))
        found = f"not “{token[:20]}”" if token else "but the line ends"
        raise InputError(f"expected a number or one of {', '.join(self._names)}, {found}.")

    def _is_factor_next(self) -> bool:
        return self._tokens[0] == "(" or self._tokens[0].isalpha()

    def _take(self, token: str) -> bool:
        return self._tokens[0] == token and bool(self._tokens.popleft())


def _in_range(expression: Array) -> Array:
    if not np.abs(expression).max() <= LARGEST_COORDINATE:
        raise InputError(f"no number may exceed {LARGEST_COORDINATE:g}.")
    return expression
