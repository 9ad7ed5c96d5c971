"""Further files about the same problem: the user's own iterates, or a saved run to compare."""

import io
from dataclasses import dataclass, replace
from functools import cached_property

from relscale.catalog import presenter_for
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.verification import verify
from relscale.io.contents import Document
from relscale.io.formats import Contents
from relscale.io.iterates import Iterates, iterates_in, read_iterates
from relscale.io.saved import run_from


@dataclass(frozen=True, eq=False)
class Attachment:
    """It is only ever read as data."""

    name: str
    content: bytes

    @cached_property
    def contents(self) -> Contents:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return read_iterates(stream)

    @property
    def is_run(self) -> bool:
        data = self.contents.data
        return isinstance(data, Document) and data.is_result

    def iterates(self, problem: Problem) -> Iterates:
        return iterates_in(self.contents, problem)

    def result(self, problem: Problem) -> Result:
        assert isinstance(self.contents.data, Document)
        result = run_from(self.contents.data).result
        if not result.trace:
            raise InputError(f"{self.name} was saved without its steps.")
        if not (verdict := verify(problem, result)):
            raise InputError(f"{self.name} is no run of this problem. {verdict.reasons[0]}")
        return replace(result, presenter=presenter_for(problem))
