"""Methods, and the table that ties them to a kind of problem."""

import inspect
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from relscale.core.errors import InputError
from relscale.core.listing import Listing
from relscale.core.problem import Problem
from relscale.core.step import Step

Steps: TypeAlias = Generator[Step, None, str | None]
"""A method's run. If it ends by itself, it returns a sentence that says why."""

AT_FLOAT_LIMIT = "Rounding errors keep the bounds from closing further; ask for less accuracy."


@dataclass(frozen=True)
class Settings:
    """What a method may know of the request. Stopping is still the driver's business."""

    delta: float = 1e-4
    seed: int = 0

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[..., Steps]
    """`run(problem, settings, *, option=default)`: its keyword-only parameters are the options."""
    summary: str
    obstacle: Callable[[Any], str | None] = lambda problem: None
    """Says why the method does not apply to a problem ("it needs ..."), or returns None."""
    title: str = ""
    """A few words for people. The name is for programs and links."""
    listing: Listing = ()

    @property
    def label(self) -> str:
        return f"{self.title} · {self.name}" if self.title else self.name

    @property
    def options(self) -> dict[str, Any]:
        """The method's own keywords, with their defaults."""
        parameters = inspect.signature(self.run).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}

    def start(self, problem: Problem, settings: Settings, options: Mapping[str, Any]) -> Steps:
        known = self.options
        if unknown := sorted(options.keys() - known.keys()):
            offer = f"its options are {', '.join(known)}" if known else "it has none"
            raise InputError(f"Method {self.name!r} has no option {unknown[0]!r}; {offer}.")
        return self.run(problem, settings, **options)


@dataclass(frozen=True)
class Kind:
    """A problem class with its name on the command line and its methods, `auto` first."""

    name: str
    problem: type[Problem]
    summary: str
    methods: tuple[Method, ...]

    def applicable(self, problem: Problem) -> list[Method]:
        return [method for method in self.methods if method.obstacle(problem) is None]

    def choose(self, problem: Problem, name: str) -> Method:
        method = next((method for method in self.methods if method.name == name), None)
        obstacle = method.obstacle(problem) if method else "there is no such method"
        if method is None or obstacle:
            offer = ", ".join(method.name for method in self.applicable(problem))
            raise InputError(
                f"Method {name!r} cannot solve this {self.problem.__name__}: {obstacle}. "
                f"Choose from {offer}."
            )
        return method
