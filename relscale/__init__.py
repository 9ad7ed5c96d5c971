"""Geometric optimisation with bounds that you can check."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

from relscale import moved  # Old paths work from the start.

if TYPE_CHECKING:
    from relscale.api import iterate, methods, solve
    from relscale.applications.chance.demand import (
        ExponentialDemand,
        NormalDemand,
        ObservedDemand,
        UniformDemand,
    )
    from relscale.applications.chance.problem import ChanceConstrained
    from relscale.applications.design.candidates import Candidates
    from relscale.applications.design.problem import OptimalDesign
    from relscale.applications.fits.problems import ChebyshevFit, L1Fit, QuantileFit
    from relscale.applications.games.problem import MatrixGame
    from relscale.applications.lp.problem import LinearProgram
    from relscale.applications.packing.problems import Covering, Packing
    from relscale.applications.sublinear.function import SublinearFunction
    from relscale.applications.truss.lightest import LightestTruss
    from relscale.applications.truss.problem import Truss
    from relscale.auditing import audit
    from relscale.auditing.replaying import replay
    from relscale.balls.feasibility.problem import ConvexFeasibility
    from relscale.balls.polytope.problem import PolytopeFarthestPoint
    from relscale.balls.problems import BallInclusion, FarthestPoint
    from relscale.balls.subset.problem import SubsetSum
    from relscale.core.errors import InputError
    from relscale.core.problem import Problem
    from relscale.core.recorder import Recording
    from relscale.core.result import Result
    from relscale.core.status import Status
    from relscale.core.step import Step
    from relscale.core.trace import Trace
    from relscale.core.verification import Verification, verify
    from relscale.diagnosis import Finding, diagnose
    from relscale.geometry.ellipsoid import Ellipsoid
    from relscale.geometry.shapes import Ball, HalfSpace
    from relscale.io import LoadWarning, SavedRun, open_run, save_run
    from relscale.io.iterates import load_iterates
    from relscale.line.problems import LineIntersection, MinL1
    from relscale.loading import load
    from relscale.localsearch.cube import CubeSmoothed
    from relscale.localsearch.level_set import LevelSet
    from relscale.localsearch.oracle_set import OracleSet
    from relscale.rounding.enclosing import EnclosingEllipsoid
    from relscale.rounding.inscribed.problem import InscribedEllipsoid
    from relscale.rounding.problem import Rounding
    from relscale.sublinear.problem import SublinearMin
    from relscale.views.animate import animate

__version__ = "0.1.0"

__all__ = [
    "Ball",
    "BallInclusion",
    "Candidates",
    "ChanceConstrained",
    "ChebyshevFit",
    "ConvexFeasibility",
    "Covering",
    "CubeSmoothed",
    "Ellipsoid",
    "EnclosingEllipsoid",
    "ExponentialDemand",
    "FarthestPoint",
    "Finding",
    "HalfSpace",
    "InputError",
    "InscribedEllipsoid",
    "L1Fit",
    "LevelSet",
    "LightestTruss",
    "LineIntersection",
    "LinearProgram",
    "LoadWarning",
    "MatrixGame",
    "MinL1",
    "NormalDemand",
    "ObservedDemand",
    "OptimalDesign",
    "OracleSet",
    "Packing",
    "PolytopeFarthestPoint",
    "Problem",
    "QuantileFit",
    "Recording",
    "Result",
    "Rounding",
    "SavedRun",
    "Status",
    "Step",
    "SublinearFunction",
    "SublinearMin",
    "SubsetSum",
    "Trace",
    "Truss",
    "UniformDemand",
    "Verification",
    "animate",
    "audit",
    "diagnose",
    "iterate",
    "load",
    "load_iterates",
    "methods",
    "open_run",
    "replay",
    "save_run",
    "solve",
    "verify",
]

# Every name loads on first use, so `relscale --help` waits for neither SciPy nor a solver.
_EXPORTS = {
    "api": "iterate methods solve",
    "applications.chance.demand": "ExponentialDemand NormalDemand ObservedDemand UniformDemand",
    "applications.chance.problem": "ChanceConstrained",
    "applications.design.candidates": "Candidates",
    "applications.design.problem": "OptimalDesign",
    "applications.fits.problems": "ChebyshevFit L1Fit QuantileFit",
    "applications.games.problem": "MatrixGame",
    "applications.lp.problem": "LinearProgram",
    "applications.packing.problems": "Covering Packing",
    "applications.sublinear.function": "SublinearFunction",
    "applications.truss.lightest": "LightestTruss",
    "applications.truss.problem": "Truss",
    "auditing": "audit",
    "auditing.replaying": "replay",
    "balls.feasibility.problem": "ConvexFeasibility",
    "balls.polytope.problem": "PolytopeFarthestPoint",
    "balls.problems": "BallInclusion FarthestPoint",
    "balls.subset.problem": "SubsetSum",
    "core.errors": "InputError",
    "core.problem": "Problem",
    "core.recorder": "Recording",
    "core.result": "Result",
    "core.status": "Status",
    "core.step": "Step",
    "core.trace": "Trace",
    "core.verification": "Verification verify",
    "diagnosis": "Finding diagnose",
    "geometry.ellipsoid": "Ellipsoid",
    "geometry.shapes": "Ball HalfSpace",
    "io": "LoadWarning SavedRun open_run save_run",
    "io.iterates": "load_iterates",
    "line.problems": "LineIntersection MinL1",
    "loading": "load",
    "localsearch.cube": "CubeSmoothed",
    "localsearch.level_set": "LevelSet",
    "localsearch.oracle_set": "OracleSet",
    "rounding.enclosing": "EnclosingEllipsoid",
    "rounding.inscribed.problem": "InscribedEllipsoid",
    "rounding.problem": "Rounding",
    "sublinear.problem": "SublinearMin",
    "views.animate": "animate",
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names.split()}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        return moved.submodule(__name__, name)
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    modules = (module.name for module in iter_modules(__path__) if module.name != "__main__")
    return sorted({*globals(), *__all__, *modules})
