"""Seeded instances for the shared property test. Each module here lists its `CASES`."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    name: str
    problem: Callable
    """() -> the problem."""
    reference: Callable
    """problem -> the optimum, by an independent route."""
    variants: Callable
    """problem -> [(the problem rescaled or reordered, the map from the old optimum to its own)]."""
    delta: float = 1e-3
    settings: Mapping = field(default_factory=dict)
    """method name -> keywords of `solve` that replace the defaults."""
    uncertified: tuple = ()
    """Methods that may end without a certificate. Their bounds must hold all the same."""
    tolerance: float = 1e-7
    """The reference's own relative accuracy."""


def all_cases():
    modules = pkgutil.iter_modules(__path__)
    return [case for m in modules for case in importlib.import_module(f"{__name__}.{m.name}").CASES]
