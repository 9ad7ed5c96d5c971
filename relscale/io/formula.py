"""Reading a formula such as "log(wage) ~ education * region", and refusing all else.

Formulaic would run a formula's terms as Python. So it is given only the outline, "v1 * v2", and the
columns and calls behind those stand-ins are evaluated in `variables.py`.
"""

import ast
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from relscale.core.errors import InputError
from relscale.io.limits import check_expansion
from relscale.io.wording import listed, position, quoted

FUNCTIONS = ("I", "C", "poly", "log", "exp", "sqrt", "abs", "sin", "cos")
EVERY = "every"
"""Stands in for the dot."""

_NAME = r"[^\W\d][\w.]*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*(`[^`]+`|{_NAME}|{_NUMBER}|\*\*|[-+*/^:(),=~.])")
_ALLOWED = f"A formula may hold only column names, numbers, arithmetic and {', '.join(FUNCTIONS)}."
_INSTEAD = {
    **dict.fromkeys(("factor", "as.factor"), "C(x)"),
    **dict.fromkeys(("ln", "np.log"), "log(x)"),
    "log2": "I(log(x) / log(2))",
    "log10": "I(log(x) / log(10))",
    "log1p": "log(1 + x)",
}
_LONGEST, _MOST_PRODUCTS = 20_000, 10**6


@dataclass(frozen=True)
class Atom:
    """A column, or a call. In `tree`, column j is called cj, and every number is a float."""

    text: str
    tree: ast.expr

    @property
    def columns(self) -> list[int]:
        names = (node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name))
        return [int(name[1:]) for name in names if name not in FUNCTIONS]

    @property
    def key(self) -> str:
        """The text would not tell a column called log(a) from that call."""
        nodes = (node for node in ast.walk(self.tree) if not isinstance(node, ast.Load))
        return " ".join(map(_node_key, nodes))

    @property
    def is_factor_call(self) -> bool:
        return isinstance(self.tree, ast.Call) and getattr(self.tree.func, "id", "") == "C"


@dataclass(frozen=True)
class Formula:
    response: Atom | None
    outline: tuple[str, ...]
    """The words of the right side, with vk for atom k."""
    atoms: tuple[Atom, ...]

    def expanded(self, every: Sequence[Atom]) -> "Formula":
        """With these atoms for the dot. It refuses what would take Formulaic too long to expand."""
        python = " ".join("@" if word == ":" else word for word in self.outline)
        try:
            _count(_parsed(python), len(every))
        except RecursionError:
            raise InputError("The formula is too long. A dot stands for all columns.") from None
        atoms = {atom.key: atom for atom in (*self.atoms, *every)}
        places = {key: place for place, key in enumerate(atoms)}
        group = f"({' + '.join(f'v{places[atom.key]}' for atom in every)})"
        outline = tuple(group if word == EVERY else word for word in self.outline)
        return Formula(self.response, outline, tuple(atoms.values()))


def quoted_name(name: str) -> str:
    """A column's name as a formula must spell it."""
    return name if re.fullmatch(_NAME, name) else f"`{name}`"


def has_response(text: object) -> bool:
    return isinstance(text, str) and "~" in _TOKEN.findall(text)[1:]


def has_dot(text: str) -> bool:
    return "." in _TOKEN.findall(text)


def column_atom(column: int, names: Sequence[str]) -> Atom:
    return Atom(names[column], ast.Name(f"c{column}"))


def read_formula(text: object, names: Sequence[str]) -> Formula:
    """The left side and the ~ may be left out."""
    if not isinstance(text, str) or len(text) > _LONGEST:
        raise InputError(f"--formula must be text of at most {_LONGEST:,} characters.")
    words = list(_words(text.strip()))
    if words.count("~") > 1:
        raise InputError("A formula has only one ~.")
    split = words.index("~") if "~" in words else -1
    left, right = words[: max(split, 0)], words[split + 1 :]
    if not right:
        raise InputError("The formula has no terms. Write it as in y ~ a + b.")
    outline, atoms = [], dict[str, Atom]()
    for piece in _pieces(right):
        if _is_name(piece[0]):
            atom = _atom(piece, names)
            atoms.setdefault(atom.key, atom)
            outline.append(f"v{list(atoms).index(atom.key)}")
        else:
            outline.append(EVERY if piece == ["."] else piece[0])
    return Formula(_atom(left, names) if left else None, tuple(outline), tuple(atoms.values()))


def _node_key(node: ast.AST) -> str:
    """Without recursion, so that a long sum gets its own error later."""
    own = (getattr(node, name, "") for name in ("id", "arg"))
    value = node.value if isinstance(node, ast.Constant) else len(getattr(node, "args", ()))
    return f"{type(node).__name__}:{''.join(map(str, own))}:{value!r}"


def _words(text: str) -> Iterator[str]:
    place = 0
    while place < len(text):
        if not (match := _TOKEN.match(text, place)):
            raise InputError(
                f"The formula cannot have {quoted(text[place:].strip())}. {_ALLOWED} "
                "Put a name with other signs in `backticks`."
            )
        place = match.end()
        yield "**" if match[1] == "^" else match[1]


def _is_name(word: str) -> bool:
    return word.startswith("`") or bool(re.fullmatch(_NAME, word))


def _pieces(words: list[str]) -> Iterator[list[str]]:
    """Single words, but a call with all that is in its brackets."""
    start = 0
    while start < len(words):
        end = start + 1
        if _is_name(words[start]) and words[end : end + 1] == ["("]:
            depth, end = 1, end + 1
            while depth and end < len(words):
                depth, end = depth + (words[end] == "(") - (words[end] == ")"), end + 1
        yield words[start:end]
        start = end


def _atom(words: list[str], names: Sequence[str]) -> Atom:
    python, shown = [], []
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        spelt = word
        if _is_name(word) and after == "(":
            if word not in FUNCTIONS:
                instead = f" Write {_INSTEAD[word]}." if word in _INSTEAD else ""
                raise InputError(f"The formula cannot call {quoted(word)}. {_ALLOWED}{instead}")
        elif before == "=" and word.lower() in ("true", "false"):
            word = word.capitalize()
        elif _is_name(word) and not (after == "=" and word in ("degree", "raw")):
            column = _column(word.strip("`"), names)
            word, spelt = f"c{column}", names[column]
            if len(words) > 1 and set(spelt) & set("+-*/^("):
                spelt = quoted_name(spelt)
        elif re.fullmatch(_NUMBER, word):
            word = repr(min(float(word), 1e308))
        python.append(word)
        is_spaced = word in ("+", "-") and before not in ("", "(", "**", "*", "/")
        shown.append(f" {word} " if is_spaced else ", " if word == "," else spelt)
    return Atom("".join(shown), _parsed(" ".join(python)))


def _column(name: str, names: Sequence[str]) -> int:
    column = position(name, names) if name in names or not name.isdecimal() else None
    if column is None:
        raise InputError(
            f"The formula names {quoted(name)}, but the columns are {listed(names, 20)}. "
            "Put a name with spaces or signs in `backticks`."
        )
    return column


def _parsed(python: str) -> ast.expr:
    try:
        return ast.parse(python, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            "The formula cannot be read. Check its brackets, and that a sign joins every two names."
        ) from None


def _count(node: ast.expr, every: int) -> int:
    """At least the number of terms. A colon binds less tightly here, which only adds to it."""
    match node:
        case ast.Name(name):
            count = every if name == EVERY else 1
        case ast.Constant(0 | 1):
            count = 1
        case ast.UnaryOp(ast.USub() | ast.UAdd(), inner):
            count = _count(inner, every)
        case ast.BinOp(base, ast.Pow(), ast.Constant(int(order))) if order >= 1:
            count = _count_of_power(_count(base, every), order)
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Div() | ast.Mult() | ast.MatMult(), right):
            a, b = _count(left, every), _count(right, every)
            count = {ast.MatMult: a * b, ast.Mult: a + b + a * b}.get(type(node.op), a + b)
        case _:
            raise InputError(
                "Outside a call, a formula joins names with + - * : / and **, and its only numbers "
                "are 0, 1 and whole powers. Put arithmetic inside I( ), as in I(2 * x)."
            )
    check_expansion(count)
    return count


def _count_of_power(count: int, order: int) -> int:
    if count == 1:
        raise InputError(
            "In a formula, ** crosses the terms of a sum, so x**2 is only x. Write I(x**2)."
        )
    if order > 64 or count**order > _MOST_PRODUCTS:
        raise InputError(f"The formula crosses {count:,} terms to a power that is too high.")
    return sum(math.comb(count, size) for size in range(1, order + 1))
