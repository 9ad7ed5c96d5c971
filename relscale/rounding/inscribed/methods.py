"""The table of methods for the inscribed ellipsoid."""

from relscale.core.method import Kind, Method
from relscale.core.reduction import as_auto
from relscale.rounding import listings
from relscale.rounding.inscribed.newton import newton
from relscale.rounding.inscribed.problem import InscribedEllipsoid

_NEWTON = Method(
    "newton",
    newton,
    "Primal-dual Newton steps on a working set of facets.",
    title="Primal-dual Newton",
    listing=listings.INSCRIBED,
)

INSCRIBE = Kind(
    "inscribe",
    InscribedEllipsoid,
    "The greatest-volume ellipsoid inside a polytope.",
    (as_auto(_NEWTON), _NEWTON),
)
