"""Every kind of problem. The app, the command line and the shared tests read this table."""

from relscale.applications.chance.methods import CHANCE
from relscale.applications.design.methods import DESIGN
from relscale.applications.fits.methods import CHEBYSHEV, L1_FIT
from relscale.applications.games.methods import GAME
from relscale.applications.lp.methods import LP
from relscale.applications.packing.methods import COVERING, PACKING
from relscale.applications.sublinear.methods import SUBLINEAR
from relscale.applications.truss.methods import TRUSS
from relscale.balls.feasibility.methods import FEASIBILITY
from relscale.balls.methods import FARTHEST, INCLUSION
from relscale.balls.polytope.methods import POLYTOPE
from relscale.balls.subset.methods import SUBSET_SUM
from relscale.core.errors import InputError
from relscale.core.method import Kind
from relscale.line.methods import LINE, MIN_L1
from relscale.localsearch.methods import LEVEL_SET, ORACLE
from relscale.rounding.inscribed.methods import INSCRIBE
from relscale.rounding.methods import ENCLOSE, ROUND

KINDS: tuple[Kind, ...] = (
    ROUND,
    ENCLOSE,
    INSCRIBE,
    LINE,
    MIN_L1,
    SUBLINEAR,
    CHEBYSHEV,
    L1_FIT,
    GAME,
    PACKING,
    COVERING,
    TRUSS,
    DESIGN,
    LP,
    CHANCE,
    LEVEL_SET,
    ORACLE,
    FEASIBILITY,
    FARTHEST,
    INCLUSION,
    POLYTOPE,
    SUBSET_SUM,
)


def kind_named(name: str) -> Kind:
    for kind in KINDS:
        if kind.name == name:
            return kind
    names = ", ".join(kind.name for kind in KINDS)
    raise InputError(f"There is no kind of problem called {name!r}. Choose from {names}.")


def kind_of(problem: object) -> Kind:
    """By the problem's own class, or else its nearest base class."""
    by_class = {kind.problem: kind for kind in KINDS}
    for base in type(problem).__mro__:
        if base in by_class:
            return by_class[base]
    raise InputError(
        f"Expected a problem such as relscale.EnclosingEllipsoid(points), "
        f"not {type(problem).__name__}."
    )
