"""The tables of methods for `SublinearFunction`, and for `SublinearMin`, which the fits share."""

from dataclasses import replace

from relscale.applications.sublinear.black_box import through_black_box
from relscale.applications.sublinear.function import SublinearFunction
from relscale.applications.sublinear.level_bundle import level_bundle
from relscale.core.method import Kind, Method, Settings, Steps
from relscale.core.reduction import reduced
from relscale.line.methods import WEIGHT_METHODS
from relscale.line.sections import section_as_line, through_section
from relscale.line.working_set import auto
from relscale.sublinear import listings
from relscale.sublinear.methods import RELATIVE_METHODS, SUBROUND
from relscale.sublinear.problem import Sublinear, SublinearMin
from relscale.sublinear.section import Section
from relscale.sublinear.sum_auto import sum_auto
from relscale.sublinear.sum_sparse import sum_sparse


def _auto(problem: Sublinear, settings: Settings) -> Steps:
    if section := problem.sparse_section:
        return (yield from sum_sparse(section, settings))
    return (yield from through_section(problem, settings, _section_auto))


def _section_auto(section: Section, settings: Settings) -> Steps:
    if section.norm == "sum":
        return sum_auto(section, settings)
    return section_as_line(section, settings, auto)


def _needs_maximum(problem: Sublinear) -> str | None:
    return None if problem.norm == "max" else "it needs norm='max'"


def _needs_hyperplane(problem: SublinearMin) -> str | None:
    is_hyperplane = len(problem.C) == 1 or problem.subspace.hyperplane is not None
    return _needs_maximum(problem) or (None if is_hyperplane else "it needs a single constraint")


ANY_NORM_METHODS = (
    Method(
        "auto",
        _auto,
        "Newton steps on a working set of rows.",
        title="Working set",
        listing=listings.AUTO,
    ),
    *reduced(RELATIVE_METHODS, through_section),
)
MAXIMUM_METHODS = reduced(
    (SUBROUND, *reduced(WEIGHT_METHODS[1:], section_as_line)), through_section
)

SUBLINEAR = Kind(
    "sublinear",
    SublinearMin,
    "The least maximum, or sum, of |Ax| with Cx = e.",
    (
        *ANY_NORM_METHODS,
        replace(MAXIMUM_METHODS[0], obstacle=_needs_hyperplane),
        *(replace(method, obstacle=_needs_maximum) for method in MAXIMUM_METHODS[1:]),
    ),
)

SUBLINEAR_FUNCTION = Kind(
    "sublinear-function",
    SublinearFunction,
    "The least of any sublinear function with Cx = e, from its subgradients.",
    reduced(
        (
            Method(
                "auto",
                level_bundle,
                "Project on a level set of the subgradients met so far.",
                title="Level bundle",
                listing=listings.LEVEL_BUNDLE,
            ),
            *(method for method in RELATIVE_METHODS if method.name.startswith("sub")),
        ),
        through_black_box,
    ),
)
