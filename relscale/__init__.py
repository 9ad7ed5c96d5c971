"""Geometric optimisation with bounds that you can check."""

from importlib import import_module

from relscale.api import iterate, methods, solve
from relscale.catalog import KINDS
from relscale.core.errors import InputError
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.core.step import Step
from relscale.core.trace import Trace
from relscale.core.verification import Verification, verify
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.line.problems import LineIntersection, MinL1
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.problem import Rounding

globals().update({kind.problem.__name__: kind.problem for kind in KINDS})

__version__ = "0.1.0"

__all__ = [
    "Ellipsoid",
    "EnclosingEllipsoid",
    "InputError",
    "LineIntersection",
    "MinL1",
    "Recording",
    "Result",
    "Rounding",
    "Status",
    "Step",
    "Trace",
    "Verification",
    "iterate",
    "methods",
    "solve",
    "verify",
]


def __getattr__(name: str) -> object:
    """The file readers load on first use, to keep the import light."""
    if name == "load":
        return import_module("relscale.views.files").load
    if name == "animate":
        return import_module("relscale.views.animate").animate
    if name in ("save_run", "open_run"):
        return getattr(import_module("relscale.io"), name)
    raise AttributeError(f"module 'relscale' has no attribute {name!r}")
