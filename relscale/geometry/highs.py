"""Linear programs by HiGHS, refined until each outcome has an exact certificate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Event

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import CertificateError
from relscale.geometry.highs_call import optimum
from relscale.geometry.polyhedron import Polyhedron, rough_reach
from relscale.geometry.repair import is_at, repair
from relscale.geometry.scaling import Scaling
from relscale.geometry.zoom import Zoom

__all__ = ["Outcome", "descent_ray", "estimate", "minimize", "optimum", "outcomes", "steepest_ray"]

_MOST_ROUNDS = 16


@dataclass(frozen=True, eq=False)
class Outcome:
    """An optimum has `x` and `multipliers`, an unbounded problem `x` and `ray`, and an empty one
    `multipliers` alone. Where HiGHS fails, all are None."""

    x: Array | None = None
    multipliers: Array | None = None
    ray: Array | None = None
    x_correction: Array | None = None
    correction: Array | None = None
    """Of the multipliers or the ray. A repaired witness has a correction, perhaps of no rows."""
    is_stalled: bool = False
    """Whether it repeats the last optimum, which refinement could not make exact."""

    @property
    def is_empty(self) -> bool:
        return self.x is None and self.multipliers is not None

    @property
    def is_exact(self) -> bool:
        return self.x_correction is not None and self.correction is not None


def minimize(
    region: Polyhedron, cost: Array, scaling: Scaling | None = None, stop: Event | None = None
) -> Outcome:
    """Minimise cost.x, under the region's own scaling unless given another."""
    *_, last = Outcome(), *outcomes(region, cost, scaling, stop)
    return last


def estimate(region: Polyhedron, cost: Array, stop: Event | None = None) -> Outcome:
    """As `minimize`, but an optimum is only as good as one call of HiGHS makes it."""
    zoom = Zoom(region, cost, region.scaling, stop)
    if np.all(region.low <= region.high) and zoom.advance():
        x = zoom.x[0]
        if np.all(region.excess(x) <= 1e-12 * (region.magnitudes @ np.abs(x))):
            return Outcome(x, zoom.y[0])
    return minimize(region, cost, stop=stop)


def outcomes(
    region: Polyhedron, cost: Array, scaling: Scaling | None = None, stop: Event | None = None
) -> Iterator[Outcome]:
    """Ever better optima, and then a proof if it turns out that there is none."""
    if np.any(region.low > region.high):
        yield Outcome(multipliers=np.zeros(len(region.b)))
        return
    scaling = scaling or region.scaling
    zoom = Zoom(region, cost, scaling, stop)
    last = Outcome()
    for last in _optima(region, cost, zoom):
        yield last
    if last.is_exact:
        return
    if last.x is not None:
        yield replace(last, is_stalled=True)
    # Without an optimum, problems that always have one give the certificates.
    point = Outcome()
    if not zoom.seems_empty:
        point = _last_optimum(region, np.zeros(len(cost)), scaling, stop)
    if point.x_correction is None and (proof := _refutation(region, scaling, stop)):
        yield proof
        return
    if zoom.seems_empty:
        point = _last_optimum(region, np.zeros(len(cost)), scaling, stop)
    if point.x is not None and (ray := descent_ray(region, cost, scaling, stop)) is not None:
        yield Outcome(point.x, ray=ray, x_correction=point.x_correction)


def steepest_ray(region: Polyhedron, cost: Array, stop: Event | None = None) -> Array | None:
    """For scaled data: a direction without end in which the cost falls, if HiGHS sees one."""
    cone = region.recession_cone
    boxed = replace(cone, low=np.maximum(cone.low, -1), high=np.minimum(cone.high, 1))
    ray = optimum(boxed, cost, stop).x
    return ray if ray is not None and cost @ ray < -1e-9 * (np.abs(cost) @ np.abs(ray)) else None


def _optima(region: Polyhedron, cost: Array, zoom: Zoom) -> Iterator[Outcome]:
    with suppress(CertificateError):
        while zoom.rounds < _MOST_ROUNDS and zoom.advance():
            found = _polished(region, cost, zoom)
            yield found
            if found.is_exact:
                return


def _last_optimum(region: Polyhedron, cost: Array, scaling: Scaling, stop: Event | None) -> Outcome:
    *_, last = Outcome(), *_optima(region, cost, Zoom(region, cost, scaling, stop))
    return last


def _polished(region: Polyhedron, cost: Array, zoom: Zoom) -> Outcome:
    """Each witness is repaired on the face that the other names. If both are, they are optimal."""
    x, y = zoom.x, zoom.y
    found, is_tight = Outcome(x[0], y[0]), region.is_equality | (y[0] != 0)
    with suppress(CertificateError):
        face = region.varied(is_equality=is_tight.copy())
        point = repair(face, x, rough_reach(x[0], region.scaling.columns))
        x, is_tight[point.rows] = point.parts, point.is_tight
        found = replace(found, x=x[0], x_correction=x[1:])
    with suppress(CertificateError):
        y = region.balancing(cost, y, is_at(x, region.low), is_at(x, region.high), is_tight).parts
        found = replace(found, multipliers=y[0], correction=y[1:])
    return found


def descent_ray(
    region: Polyhedron, cost: Array, scaling: Scaling, stop: Event | None = None
) -> Array | None:
    """As `steepest_ray`, in any units and with proof."""
    cone, units = region.recession_cone, scaling.columns
    boxed = cone.varied(low=np.maximum(cone.low, -units), high=np.minimum(cone.high, units))
    for found in _optima(boxed, cost, Zoom(boxed, cost, scaling, stop)):
        with suppress(CertificateError):
            region.require_descent_ray(cost, found.x)
            return found.x
    return None


def _refutation(region: Polyhedron, scaling: Scaling, stop: Event | None) -> Outcome | None:
    """The multipliers of the least total violation."""
    unit, equal = sparse.diags_array(1 / scaling.rows, format="csc"), region.is_equality
    give = sparse.hstack([-unit, unit[:, equal]])
    ones = np.ones(give.shape[1])
    elastic = replace(
        region,
        A=sparse.hstack([sparse.csr_array(region.A), give], format="csr"),
        low=np.append(region.low, 0 * ones),
        high=np.append(region.high, np.inf * ones),
    )
    cost = np.append(np.zeros(len(region.low)), ones)
    zoom = Zoom(elastic, cost, Scaling(scaling.rows, np.append(scaling.columns, ones)), stop)
    for found in _optima(elastic, cost, zoom):
        assert found.multipliers is not None
        with suppress(CertificateError):
            if region.is_refuted_by(found.multipliers, found.correction):
                return Outcome(multipliers=found.multipliers, correction=found.correction)
    return None
