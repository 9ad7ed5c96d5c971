"""The keywords of `load`, which are also the command line's options."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from relscale.core.errors import InputError

Vector: TypeAlias = "str | os.PathLike[str] | ArrayLike"
"""Numbers, the name of a column or array in the same file, or another file."""

READING = ("sheet", "array", "header", "separator", "decimal", "encoding", "ignore")
"""The options that say how to read a file. The others say what problem to make of it."""


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the file, or to the kind of problem."""

    columns: str | Sequence[str | int] | None = None
    response: str | int | None = None
    intercept: bool | None = None
    vector: "Vector | None" = None
    cost: "Vector | None" = None
    criterion: str | None = None
    radius: float | None = None
    target: float | None = None
    symmetry: str | None = None
    gamma: float | None = None
    norm: str | None = None
    level: float | None = None
    sheet: str | int | None = None
    array: str | None = None
    header: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    maximize: bool | None = None
    minimize: bool | None = None
    formula: str | None = None
    weights: "Vector | None" = None
    quantile: float | None = None
    ignore: str | Sequence[str] | None = None
    model: str | None = None
    runs: int | None = None
    made: "Vector | None" = None
    repeats: bool | None = None
    tension: float | None = None
    compression: float | None = None

    @property
    def ignored(self) -> set[str]:
        """The arrays, sets and sections that the user has chosen to do without."""
        names = self.ignore.split(",") if isinstance(self.ignore, str) else self.ignore or ()
        return {str(name).strip() for name in names} - {""}

    @property
    def direction(self) -> str | None:
        """The user's "max" or "min", which overrides the file's."""
        said = {"max" if self.maximize else "min"} if self.maximize is not None else set()
        said |= {"min" if self.minimize else "max"} if self.minimize is not None else set()
        if len(said) > 1:
            raise InputError("Give either --maximize or --minimize, not both.")
        return next(iter(said), None)

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> "Options":
        known = [part.name for part in fields(cls)]
        if unknown := sorted(keywords.keys() - set(known)):
            raise InputError(f"There is no option {unknown[0]!r}. Choose from {', '.join(known)}.")
        return cls(**keywords)

    def given(self, *names: str) -> dict[str, Any]:
        """The options that are set: among `names`, or else among all."""
        chosen = names or [part.name for part in fields(self)]
        return {name: getattr(self, name) for name in chosen if getattr(self, name) is not None}


def exact_number(text: str) -> float:
    """A typed `target`. Whole numbers stay exact, however long."""
    for parse in int, float:
        try:
            return parse(text)
        except ValueError:
            continue
    raise InputError(f"--target must be a number, not {text!r}.")


def option_value(text: str) -> Any:
    """A typed option of a method: a number, a list, true, false or None, or else a word."""
    try:
        return json.loads("null" if text == "None" else text.lower())
    except (ValueError, RecursionError):
        return text
