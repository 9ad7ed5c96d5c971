"""The table of methods for the inscribed ellipsoid."""

from relscale.core.method import Kind, Method
from relscale.core.reduction import routed
from relscale.rounding.inscribed.newton import newton
from relscale.rounding.inscribed.problem import InscribedEllipsoid

_NEWTON = Method("newton", newton, "Primal-dual Newton steps on a working set of facets.")

INSCRIBE = Kind(
    "inscribe",
    InscribedEllipsoid,
    "The greatest-volume ellipsoid inside a polytope.",
    (Method("auto", routed(_NEWTON), _NEWTON.summary), _NEWTON),
)
