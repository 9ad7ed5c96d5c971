"""`newton`: recognise the polytope's shape, then take Newton steps on a working set of facets."""

import math
from functools import partial
from threading import Event

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.interior import Halfspaces
from relscale.geometry.rows import largest
from relscale.geometry.triangles import log_diagonal
from relscale.geometry.waiting import waiting_for
from relscale.rounding.inscribed.centering import Centered, centered_in
from relscale.rounding.inscribed.duality import proved_by
from relscale.rounding.inscribed.primal_dual import State, newton_step, starting_state
from relscale.rounding.inscribed.problem import InscribedEllipsoid
from relscale.rounding.inscribed.solution import InscribedCertificate, InscribedIterate

_MOST_STEPS = 150


def newton(problem: InscribedEllipsoid, settings: Settings) -> Steps:
    yield Step(-math.inf, math.inf, "start", stage="shape")
    found = yield from waiting_for(partial(_recognised, problem), problem.A.size, "shape")
    if isinstance(found, Centered):
        return (yield from _working_set(found))
    yield found
    if found.event == "point":
        return AT_FLOAT_LIMIT
    return f"The polytope seems {found.event}, but rounding errors leave no proof of that."


def _recognised(problem: InscribedEllipsoid, stop: Event | None) -> Centered | Step:
    """Round coordinates, or else the one step that an empty, endless or one-point set needs."""
    spaces = Halfspaces(problem.A, problem.b, stop, any_point=True)
    interior = spaces.interior
    spaces.require_running()
    problem.adopt(spaces)
    if interior.point is None:
        proof = InscribedCertificate(contradiction=interior.multipliers)
        return Step(-math.inf, -math.inf, "empty", dual=Known(proof), stage="shape")
    if (ray := spaces.endless_direction()) is not None:
        proof = InscribedCertificate(ray=ray)
        return Step(math.inf, math.inf, "unbounded", primal=Known(proof), stage="shape")
    directions = problem.directions(problem.hull)
    if directions.shape[1] == 0:
        return Step(0.0, 0.0, "point", primal=Known(Ellipsoid(interior.point, directions)))
    return centered_in(spaces, problem.hull, interior.point)


def _working_set(centered: Centered) -> Steps:
    """A Newton step is cubic in the facets, so it sees only those that have been crossed."""
    facets, n = np.flatnonzero(np.isfinite(centered.slacks)), centered.dikin.rank
    front = np.setdiff1d(facets, centered.hidden)
    batch = max(100, 8 * n)
    members = front if len(front) <= 4 * batch else front[:: len(front) // batch]
    # No point is further than m from the analytic centre, so this box cuts nothing off.
    box = np.vstack([np.eye(n), -np.eye(n)])[: 2 * n * (members is not front)] / (2 * len(facets))
    while True:
        normals = np.vstack([centered.normals(members), box])
        state, waiting = starting_state(normals), np.setdiff1d(front, members)
        event, length = "facets", 0.0
        for _ in range(_MOST_STEPS):
            position, reach = centered.extents(state.center, state.factor)
            yield _step(centered, members, normals, state, position, reach, event, length)
            overshoot = np.maximum(position + reach - 1, 0) / np.maximum(reach, 1e-100)
            overshoot[members] = 0
            if (worst := overshoot[waiting].max(initial=0)) and _own_gap(
                normals, state
            ) < worst / 30:
                break
            (state, length), event = newton_step(normals, state), "newton"
            if state.weights @ state.clearances < 1e-15:
                break
        crossed = largest(overshoot, batch)
        if not np.any(overshoot[crossed] > 0):
            return AT_FLOAT_LIMIT
        members = np.union1d(members, np.intersect1d(crossed, facets))


def _own_gap(normals: Array, state: State) -> float:
    """The gap per dimension if the working set were the whole polytope."""
    rows, slacks = normals @ state.factor, 1 - normals @ state.center
    excess = float((np.linalg.norm(rows, axis=1) / slacks).max())
    return proved_by(rows, slacks, state.weights).log_det / len(state.center) + math.log(excess)


def _step(
    centered: Centered,
    members: Indices,
    normals: Array,
    state: State,
    position: Array,
    reach: Array,
    event: str,
    length: float,
) -> Step:
    size = 1 / float((reach / (1 - position)).max()) if position.max() < 1 else None
    volume = centered.log_volume + log_diagonal(state.factor)
    weights = state.weights[: len(members)]
    rows = normals[: len(members)] @ state.factor
    proved = proved_by(rows, 1 - position[members], weights)
    shares = weights * reach[members] ** 2
    return Step(
        lower=volume + len(state.center) * math.log(size) if size else -math.inf,
        upper=volume + proved.log_det,
        event=event,
        snapshot=partial(_iterate, centered, state, size, members, shares),
        primal=partial(_resized, centered, state, size) if size else NOTHING,
        dual=partial(_certificate, centered, members, weights),
        stage="newton",
        info={"step_size": length, "working_set": len(members)},
    )


def _resized(centered: Centered, state: State, size: float) -> Ellipsoid:
    return centered.push(state.center, state.factor).scaled(size)


def _iterate(
    centered: Centered, state: State, size: float | None, members: Indices, shares: Array
) -> InscribedIterate:
    ellipsoid = centered.push(state.center, state.factor)
    weights = _spread(shares / shares.sum(), members, len(centered.slacks))
    return InscribedIterate(ellipsoid, ellipsoid.scaled(size) if size else None, weights)


def _certificate(centered: Centered, members: Indices, weights: Array) -> InscribedCertificate:
    in_user_units = weights / centered.slacks[members] ** 2
    return InscribedCertificate(_spread(in_user_units, members, len(centered.slacks)))


def _spread(values: Array, members: Indices, m: int) -> Array:
    everywhere = np.zeros(m)
    everywhere[members] = values
    return everywhere
