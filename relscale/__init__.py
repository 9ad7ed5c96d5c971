"""Geometric optimisation with bounds that you can check."""

from importlib import import_module
from typing import TYPE_CHECKING

from relscale import moved  # noqa: F401  (first, so that old paths work from the start)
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
from relscale.line.problems import LineIntersection, MinL1
from relscale.localsearch.cube import CubeSmoothed
from relscale.localsearch.level_set import LevelSet
from relscale.localsearch.oracle_set import OracleSet
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.inscribed.problem import InscribedEllipsoid
from relscale.rounding.problem import Rounding
from relscale.sublinear.problem import SublinearMin

if TYPE_CHECKING:
    from relscale.io import LoadWarning, SavedRun, open_run, save_run
    from relscale.io.iterates import load_iterates
    from relscale.loading import load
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

# These load on first use, which keeps the readers and the drawing code out of `import relscale`.
_LAZY = {
    "load": "relscale.loading",
    "load_iterates": "relscale.io.iterates",
    "animate": "relscale.views.animate",
    "save_run": "relscale.io",
    "open_run": "relscale.io",
    "LoadWarning": "relscale.io",
    "SavedRun": "relscale.io",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'relscale' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
