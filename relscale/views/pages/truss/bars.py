"""Drawing the region, and the bars at every step."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from relscale.applications.truss.lightest import LightestTruss
from relscale.applications.truss.methods import TrussIterate
from relscale.applications.truss.rollers import rollers_in
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.core.status import Status
from relscale.core.step import Step
from relscale.geometry.rows import largest
from relscale.views.pages.hulls import hull_shape
from relscale.views.pages.truss.layers import CASE_ROLES, CASES
from relscale.views.pages.truss.site import (
    arrows_of,
    corners_of,
    handles_of,
    nearest,
    nodes_of,
    rings_of,
)
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.marks import coordinates, figure
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Arrows, Points, Polygon, Role, Segments, Shape

# Bars times frames: more would slow the repaint, and show as a blur anyway.
_MOST_MARKS = 24_000
_MOST_GROUND_BARS = 6000
_MOST_HAIRLINES = 100
# As shares of the truss's size.
_THICKEST, _HAIRLINE = 0.024, 0.0025
# A share of a bar's greatest stress that does not count as tension or compression.
_FAINT = 0.01
_LEGEND = {"guide": "spare in this case", "iterate": "both, by turns"}


def draw(scene: Scene, run: Run | None) -> Drawing:
    places, forces = arrows_of(scene, *CASES, "inclined_rollers")
    extent = extent_of(
        corners_of(scene), handles_of(scene), places + forces, dim=scene.dim, margin=0.06, least=1
    )
    views, shapes = [View(extent)], [_region(scene)]
    with suppress(InputError):
        shapes += _nodes(scene, run.problem.nodes if run else nodes_of(scene))
    if run is None:
        return Drawing(views, shapes)
    truss: Structure = run.problem
    if scene.dim == 2:
        shapes += _supports(truss)
    if scene["ground"]:
        shortest = truss.bars[largest(-truss.lengths, _MOST_GROUND_BARS)]
        shapes.append(Segments(*truss.nodes[shortest.T], role="guide", width=0.5, opacity=0.4))
    if run.result.status == Status.INFEASIBLE:
        return Drawing(views, shapes, [_mechanism(truss, run.result.certificate)])
    if not (cases := _shown_cases(scene, truss)):
        return Drawing(views, shapes, _frames(truss, run, [None]))
    views = [View(extent, f"Case {k + 1}", editable=not view) for view, k in enumerate(cases)]
    shapes = [replace(shape, view=view) for view in range(len(cases)) for shape in shapes]
    for view, case in enumerate(cases):
        places, forces = arrows_of(scene, CASES[case])
        shapes.append(Arrows(places, places + forces, role=CASE_ROLES[case], view=view, width=4))
    return Drawing(views, shapes, _frames(truss, run, cases))


def value_name(truss: Structure) -> str:
    if isinstance(truss, LightestTruss):
        return "Volume"
    return "Total compliance" if len(truss.cases) > 1 else "Compliance"


def sorted_widths(
    truss: Structure, widths: Array, forces: Array, case: int | None = None
) -> dict[Role, Array]:
    """The widths to draw in each colour. `forces` has a row for each case.

    In one case's view, the coloured share of a bar is the share of its greatest stress.
    """
    stresses = forces
    if isinstance(truss, LightestTruss):
        stresses = forces / np.where(forces > 0, truss.tension, truss.compression)
    shares = stresses / np.maximum(np.abs(stresses).max(axis=0), np.finfo(float).tiny)
    if case is not None:
        own = widths * shares[case]
        return {"guide": widths, "tension": own.clip(0), "compression": (-own).clip(0)}
    is_pulled, is_pushed = shares.max(axis=0) > _FAINT, shares.min(axis=0) < -_FAINT
    sorts: dict[Role, Array] = {"tension": widths * ~is_pushed, "compression": widths * ~is_pulled}
    if len(forces) > 1:
        sorts["iterate"] = widths * (is_pulled & is_pushed)
    return sorts


def bar_widths(truss: Structure, weights: Array, final: Array) -> Array:
    """In proportion to the cross-sections, on the scale of the `final` weights' thickest bar.

    Once few bars are left, none that matters is thinner than a hairline.
    """
    widths = _THICKEST * weights / truss.lengths / (final / truss.lengths).max()
    matters = np.minimum(1, weights / final.max() * 200)
    hairlines = _HAIRLINE * matters * min(1, _MOST_HAIRLINES / matters.sum())
    return np.asarray(_size(truss) * np.clip(widths, hairlines, 2 * _THICKEST))


def _shown_cases(scene: Scene, truss: Structure) -> Sequence[int]:
    """Those that get a view of their own. A case that is gone leaves the view of them all."""
    cases = range(len(truss.cases) if len(truss.cases) > 1 else 0)
    return [case for case in cases if scene["forces"] in ("each", str(case + 1))]


def _size(truss: Structure) -> float:
    return float(np.ptp(truss.nodes, axis=0).max())


def _region(scene: Scene) -> Shape:
    corners = corners_of(scene)
    if scene.dim == 3 or len(corners) < 3:
        return hull_shape(corners, fill=0.03, width=1)
    outline, *holes = (shapely.make_valid(shapely.Polygon(ring)) for ring in rings_of(scene))
    parts = shapely.get_parts(shapely.get_parts(outline - shapely.union_all(holes)))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
    return Polygon(rings or [corners], role="body", fill=0.07, width=1)


def _nodes(scene: Scene, nodes: Array) -> list[Shape]:
    """A support or load that is off the nodes is tied to the one that it acts on."""
    handles = handles_of(scene)
    ties = Segments(handles, nodes[nearest(nodes, handles)], role="data", width=1.5, dash="dot")
    return [Points(nodes, 4, role="guide"), ties]


def _supports(truss: Structure) -> list[Shape]:
    """Triangles that point along the direction held: filled for a pin, and hollow for a roller."""
    triangle = 0.025 * _size(truss) * np.array([[0, 0], [0.9, -1.6], [-0.9, -1.6]])
    across, up = truss.supports.T
    rollers = [*(truss.nodes[up & ~across, None] + triangle)]
    rollers += [*(truss.nodes[across & ~up, None] + triangle[:, ::-1])]
    for roller in rollers_in(truss.rollers):
        x, y = roller.normal / np.hypot(*roller.normal)
        rollers.append(truss.nodes[roller.node] + triangle @ [[y, -x], [x, y]])
    pins = [*(truss.nodes[across & up, None] + triangle)]
    return [Polygon(pins, role="data", fill=0.3, width=1), Polygon(rollers, role="data", width=1)]


def _mechanism(truss: Structure, certificate: Array) -> Frame:
    motions = certificate.reshape(truss.cases.shape)
    motion = motions[case := int(motions.any(axis=(1, 2)).argmax())]
    tips = truss.nodes + motion * (0.08 * _size(truss) / np.linalg.norm(motion, axis=1).max())
    moves = np.linalg.norm(tips - truss.nodes, axis=1) > 0.01 * _size(truss)
    arrows = Arrows(truss.nodes[moves], tips[moves], role="rejected", name="free motion", width=1)
    load = f"Load case {case + 1}" if truss.has_cases else "The load"
    caption = f"{load} moves the nodes along the arrows, and no bar resists. Add a support."
    return Frame(0, caption, [arrows])


def _frames(truss: Structure, run: Run, cases: Sequence[int | None]) -> list[Frame]:
    """All frames show the same bars, so their ends are sent once and their widths can glide."""
    iterates: list[TrussIterate] = [step.iterate for step in run.trace]
    final = iterates[-1].weights
    prominence = final + np.mean([iterate.weights for iterate in iterates], axis=0)
    shown = largest(prominence, min(2100, _MOST_MARKS // len(iterates) // len(cases)))
    table = np.array([bar_widths(truss, step.iterate.weights, final)[shown] for step in run.framed])
    table[table < 1e-4 * _size(truss)] = 0
    if (is_seen := table.any(axis=0)).any():
        shown, table = shown[is_seen], table[:, is_seen]
    starts, ends = truss.nodes[truss.bars[shown].T]
    frames = []
    for step, widths in zip(run.framed, table, strict=True):
        iterate = step.iterate
        # A recording of very many bars keeps no table of forces.
        forces = run.result.solution.forces if iterate.forces is None else iterate.forces
        forces = np.atleast_2d(forces)[:, shown]
        shapes = [
            shape
            for view, case in enumerate(cases)
            for shape in _bars(starts, ends, sorted_widths(truss, widths, forces, case), view)
        ]
        if "step_size" in step.info:
            ends_of_chosen = truss.nodes[_chosen(truss, step)]
            name = "ends of the bar chosen"
            shapes.append(
                Points(ends_of_chosen, 16, symbol="circle-open", role="chosen", name=name)
            )
        frames.append(Frame(step.k, _caption(truss, step), shapes))
    return frames


def _bars(starts: Array, ends: Array, sorts: dict[Role, Array], view: int) -> list[Shape]:
    shapes: list[Shape] = []
    thickest = max(own.max() for own in sorts.values())
    for role, own in sorts.items():
        bars = Segments(starts, ends, own, role=role, name=_LEGEND.get(role, role), view=view)
        if starts.shape[1] == 2:
            shapes.append(replace(bars, glide=True))
        else:
            # In 3-D the stage draws even a bar of no width, and a thick bar hides a thin one.
            kept = own > 0.04 * thickest
            bars = replace(bars, starts=starts[kept], ends=ends[kept], widths=own[kept])
            shapes.append(replace(bars, opacity=0.3) if role == "guide" else bars)
    return shapes


def _chosen(truss: Structure, step: Step) -> Indices:
    return np.asarray(truss.bars[int(step.info.get("index", 0))])


def _caption(truss: Structure, step: Step) -> str:
    weights = step.iterate.weights
    bar = "The bar {} to {}".format(*map(coordinates, truss.nodes[_chosen(truss, step)]))
    share = f"{figure(100 * weights[int(step.info.get('index', 0))], 2)}%"
    spread = "equal volumes" if np.ptp(weights) == 0 else "some volume"
    action = {
        "start": f"All {len(weights):,} bars start with {spread}.",
        "increase": f"{bar} is strained most; it grows to {share}.",
        "decrease": f"{bar} is strained least; it shrinks to {share}.",
        "drop": f"{bar} is strained least; it goes.",
        "vertex": f"{bar} carries the load alone.",
        "reweight": "Every bar's volume is multiplied by its strain.",
        "newton": "A Newton step resizes all the bars at once.",
        "prune": "The bars that are fading away go.",
        "price": "The design is checked against every possible bar.",
    }[step.event]
    count = int(np.searchsorted(np.cumsum(np.sort(weights)[::-1]), 0.99)) + 1
    # A recording of very many bars keeps only the heaviest.
    bars = f"{count:,}" if count <= len(weights) else f"over {np.count_nonzero(weights):,}"
    value = f"{value_name(truss)} {figure(step.upper, 5)}"
    return f"{action} {value}; bars holding 99% of the volume: {bars}."
