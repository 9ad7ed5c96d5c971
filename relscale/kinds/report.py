"""A result in the user's terms. The terminal, the notebook, the app and the exports show this."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from relscale.core.digits import outwards, settled
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.core.step import Step
from relscale.kinds.axes import ENTRIES, Layout, Naming
from relscale.kinds.description import Description, Facts
from relscale.kinds.parts import Part, parts_of, scalars
from relscale.kinds.tables import DATA_DIGITS, AnswerTable, number

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")
_FEWEST_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Report:
    result: Result
    description: Description[Any] | None
    """None only if a saved file does not say what kind it is."""
    naming: Naming
    is_opened: bool = False
    """Whether the result comes from a file, in which anything may have been changed."""

    def attempt(self, read: Callable[[Description[Any]], T], otherwise: T) -> T:
        """An opened result that does not fit its kind can still be shown raw."""
        misfits = (AttributeError, LookupError, TypeError, ValueError) if self.is_opened else ()
        with suppress(*misfits):
            if self.description is not None:
                return read(self.description)
        return otherwise

    @property
    def title(self) -> str:
        return self.description.title if self.description else "Result"

    @property
    def value_name(self) -> str:
        description, problem = self.description, self.naming.problem
        name = description.value_name if description else "value"
        if description and description.value_name_for and problem is not None:
            name = description.value_name_for(problem)
        return f"{name}; {own}" if (own := self.naming.labels.objective) else name

    @property
    def value(self) -> str:
        result = self.result
        return self.attempt(lambda kind: kind.value(result), settled(result.lower, result.upper))

    @property
    def reason(self) -> str:
        return self.attempt(lambda kind: kind.reason(self.result), "")

    @property
    def precision(self) -> int:
        """The answer's other numbers are known no better than its value."""
        gap = max(1e-16, min(1.0, self.result.gap))
        return max(_FEWEST_DIGITS, min(DATA_DIGITS, math.floor(-math.log10(gap)) - 1))

    @property
    def facts(self) -> dict[str, str]:
        if self.result.solution is None:
            return {}
        facts: Facts = self.attempt(lambda kind: kind.facts(self.result), {})
        return {name: _text(value, self.precision) for name, value in facts.items()}

    @cached_property
    def tables(self) -> list[AnswerTable]:
        """What the user came for. Without the problem's data, that is the solution's parts."""
        arguments, tables = (self.naming.problem, self.result, self.naming), None
        if self.naming.problem is not None:
            tables = self.attempt(
                lambda kind: [t.identified() for t in kind.tables(*arguments)], tables
            )
        tables = self.solution_tables if tables is None else tables
        return [replace(table, precision=self.precision) for table in (*self.handouts, *tables)]

    @property
    def handouts(self) -> list[AnswerTable]:
        """The first of `tables`, which the user takes away whole."""
        if self.naming.problem is None:
            return []
        arguments = self.naming.problem, self.result, self.naming
        found: list[AnswerTable] = self.attempt(lambda kind: list(kind.handouts(*arguments)), [])
        return [replace(table.identified(), is_handout=True) for table in found]

    @property
    def solution_parts(self) -> list[Part]:
        """`x` comes first, unless it repeats one of the others."""
        result, description = self.result, self.description
        parts = parts_of(result.solution, description.solution if description else {}, self.naming)
        if result.x is None:
            return parts
        x = Part("x", result.x, (description.x if description else ENTRIES,), self.naming)
        is_repeated = any(p.axes == x.axes and np.array_equal(p.values, x.values) for p in parts)
        return parts if is_repeated else [x, *parts]

    @property
    def certificate_parts(self) -> list[Part]:
        layout = self.description.certificate if self.description else {}
        if self.description and self.result.status == Status.UNBOUNDED:
            layout = self.description.ray or layout
        return parts_of(self.result.certificate, layout, self.naming, "certificate")

    @property
    def solution_tables(self) -> list[AnswerTable]:
        return [part.table() for part in self.solution_parts]

    @property
    def certificate_tables(self) -> list[AnswerTable]:
        return [part.table() for part in self.certificate_parts]

    @property
    def certificate_facts(self) -> dict[str, str]:
        return _texts(scalars(self.result.certificate))

    def step_parts(self, step: Step) -> list[Part]:
        declared = self.description and self.description.iterate_of(step.iterate)
        layout: Layout = declared.layout if declared else {}
        return parts_of(step.iterate, layout, self.naming)

    def step_tables(self, step: Step) -> list[AnswerTable]:
        return [part.table() for part in self.step_parts(step)]

    def step_facts(self, step: Step) -> dict[str, str]:
        facts: dict[str, Any] = {"event": step.event, "stage": step.stage, "route": step.route}
        facts |= zip(("lower", "upper"), outwards(step.lower, step.upper), strict=True)
        facts |= {name.replace("_", " "): value for name, value in step.info.items()}
        if self.description and facts.get("index", -1) >= 0:
            items = self.description.views.items
            facts[f"chosen {items.name}"] = items.label(self.naming, facts.pop("index"))
        return {n: text for n, text in _texts(facts | scalars(step.iterate)).items() if text}

    def frames(self, *, raw: bool = False) -> dict[str, "DataFrame"]:
        tables = [*self.solution_tables, *self.certificate_tables] if raw else self.tables
        return {table.title: table.frame() for table in tables}


def _texts(facts: dict[str, Any]) -> dict[str, str]:
    return {name: _text(value, DATA_DIGITS) for name, value in facts.items()}


def _text(value: Any, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    return number(value, digits) if isinstance(value, float | np.floating) else str(value)
