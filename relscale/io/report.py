"""The raw parts of a run, labelled with the file's own names. `SavedRun.report` has the rest."""

from typing import Any

from relscale.catalog import describe
from relscale.core.labels import Labels
from relscale.core.problem import Problem
from relscale.io.saved import SavedRun
from relscale.kinds import parts
from relscale.kinds.axes import Naming
from relscale.kinds.parts import Part, leaves, scalars

__all__ = ["Part", "answer_parts", "leaves", "parts_of", "scalars", "value_name"]


def value_name(problem: Problem | None) -> str:
    return "value" if problem is None else describe(problem).value_name


def answer_parts(run: SavedRun) -> list[Part]:
    return [*run.report.solution_parts, *run.report.certificate_parts]


def parts_of(record: Any, problem: Problem | None, labels: Labels, name: str = "") -> list[Part]:
    """Of an iterate."""
    declared = None if problem is None else describe(problem).iterates.get(type(record))
    return parts.parts_of(
        record, declared.layout if declared else {}, Naming(problem, labels), name
    )
