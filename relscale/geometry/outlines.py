"""Convex regions of the plane, with the constraint that makes each edge."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.linear_system import Mask
from relscale.geometry.rows import largest

OPEN, UNNAMED = -1, -2
"""In place of a constraint: an edge of the window, and one that only a membership test found."""

_FIRST_DISCS, _ARC_STEP, _ARC_PIECES = 48, np.pi / 60, 8
_HALVINGS, _DOUBLINGS, _OPEN_REACH = 11, 8, 10


@dataclass(frozen=True, eq=False)
class Outline:
    corners: Array
    """Anticlockwise. There are none if the region is empty."""
    sides: Indices
    """The constraint along the edge from each corner to the next."""

    @property
    def is_open(self) -> bool:
        return bool((self.sides == OPEN).any())

    @property
    def ends(self) -> Array:
        return np.roll(self.corners, -1, axis=0)

    @property
    def own_corners(self) -> Array:
        """Those that do not lie on the window."""
        return np.asarray(self.corners[(self.sides != OPEN) & (np.roll(self.sides, 1) != OPEN)])


EMPTY = Outline(np.empty((0, 2)), np.empty(0, np.intp))


def window(reach: float) -> Outline:
    return Outline(reach * np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]]), np.full(4, OPEN))


def headings(count: int) -> Array:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def carved(outline: Outline, normals: Array, offsets: Array, ids: Indices) -> Outline:
    """The part with normals @ s <= offsets, for unit normals.

    The deepest cut goes first, and a half-plane that holds every corner is never tried again.
    """
    while len(outline.corners) and len(ids):
        noise = 1e-12 * np.abs(outline.corners).max()
        depths = (outline.corners @ normals.T).max(axis=0) - offsets
        cuts = depths > noise
        if not cuts.any():
            break
        deepest = depths.argmax()
        outline = _cut(outline, normals[deepest], offsets[deepest], ids[deepest], noise)
        cuts[deepest] = False
        normals, offsets, ids = normals[cuts], offsets[cuts], ids[cuts]
    return outline


def _cut(outline: Outline, normal: Array, offset: float, side: int, noise: float) -> Outline:
    excess = outline.corners @ normal - offset
    is_in = excess <= noise
    if not is_in.any():
        return EMPTY
    first = int((is_in & ~np.roll(is_in, 1)).argmax())
    order = (first + np.arange(len(is_in))) % len(is_in)
    corners, sides, excess = outline.corners[order], outline.sides[order], excess[order]
    kept = int(is_in[order].argmin())

    def crossing(inside: int, outside: int) -> Array:
        share = max(0.0, excess[inside] / (excess[inside] - excess[outside]))
        return np.asarray(corners[inside] + share * (corners[outside] - corners[inside]))

    return Outline(
        np.vstack([corners[:kept], crossing(kept - 1, kept), crossing(0, -1)]),
        np.append(sides[:kept], [side, sides[-1]]),
    )


def common_part(centers: Array, radii: Array, ids: Indices) -> Outline:
    """Of discs. Every corner lies on its border, and each arc has several."""
    used = largest(np.linalg.norm(centers, axis=1) - radii, _FIRST_DISCS)
    while True:
        outline = _arcs(centers[used], radii[used], ids[used])
        excess = np.full(len(radii), -np.inf)
        for corner in outline.corners if len(used) < len(radii) else ():
            excess = np.maximum(excess, np.hypot(*(centers - corner).T) - radii)
        excess[used] = -np.inf
        worst = largest(excess, _FIRST_DISCS)
        if not (worst := worst[excess[worst] > 0]).size:
            return outline
        used = np.append(used, worst)


def _arcs(centers: Array, radii: Array, ids: Indices) -> Outline:
    """Each other disc hides one stretch of a circle. What none hides is on the border."""
    _, distinct = np.unique(np.column_stack([centers, radii]), axis=0, return_index=True)
    centers, radii, ids = centers[distinct], radii[distinct], ids[distinct]
    offsets = centers - centers[:, None]
    gaps, own = np.hypot(offsets[..., 0], offsets[..., 1]), radii[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        cosines = (gaps**2 + (own - radii) * (own + radii)) / (2 * gaps * own)
    np.fill_diagonal(cosines, -1.0)
    seen = np.arccos(np.clip(np.nan_to_num(cosines), -1, 1))
    starts = (np.arctan2(offsets[..., 1], offsets[..., 0]) + seen) % (2 * np.pi)
    order = starts.argsort(axis=1)
    starts, seen = (np.take_along_axis(part, order, axis=1) for part in (starts, seen))
    ends = starts + 2 * (np.pi - seen)
    hidden_to = np.maximum.accumulate(ends, axis=1)
    hidden_to = np.maximum(hidden_to, hidden_to[:, -1:] - 2 * np.pi)
    next_starts = np.column_stack([starts[:, 1:], starts[:, 0] + 2 * np.pi])
    circles, places = np.nonzero(hidden_to < next_starts)
    lows, highs = hidden_to[circles, places], next_starts[circles, places]
    corners, sides = [EMPTY.corners], [EMPTY.sides]
    # The border's normal turns one way, so the arcs follow each other by its angle.
    for arc in np.argsort((lows + highs) / 2 % (2 * np.pi)):
        count = _ARC_PIECES + int((highs[arc] - lows[arc]) / _ARC_STEP)
        angles, circle = np.linspace(lows[arc], highs[arc], count, endpoint=False), circles[arc]
        corners.append(centers[circle] + radii[circle] * np.c_[np.cos(angles), np.sin(angles)])
        sides.append(np.full(count, ids[circle]))
    return Outline(np.vstack(corners), np.concatenate(sides))


def probed(holds: Callable[[Array], bool], inside: Array, scale: float, rays: int) -> Outline:
    """A convex set that only says what it holds, by bisection along rays from a point `inside`.

    A first look finds the set's middle and shape, so that the rays of the second spread evenly.
    A set that goes on far beyond the `scale` is cut off.
    """
    rough, is_open = _ray_ends(holds, inside, scale * headings(12))
    radius = _OPEN_REACH * scale if is_open.any() else np.inf

    def holds_nearby(place: Array) -> bool:
        return bool(np.hypot(*(place - inside)) <= radius) and holds(place)

    if is_open.any():
        rough, _ = _ray_ends(holds_nearby, inside, scale * headings(12))
    middle, shape = inside, scale * np.eye(2)
    if np.ptp(rough, axis=0).all():
        middle = rough.mean(axis=0)
        _, spreads, axes = np.linalg.svd((rough - middle) / 2, full_matrices=False)
        shape = axes.T * np.maximum(spreads, 1e-3 * spreads[0]) @ axes
    corners, is_open = _ray_ends(holds_nearby, middle, headings(rays) @ shape)
    is_open |= np.linalg.norm(corners - inside, axis=1) > 0.99 * radius
    return Outline(corners, np.where(is_open | np.roll(is_open, -1), OPEN, UNNAMED))


def _ray_ends(holds: Callable[[Array], bool], start: Array, rays: Array) -> tuple[Array, Mask]:
    lengths = np.zeros(len(rays))
    for place, ray in enumerate(rays):
        low, high = 0.0, 1.0
        while low < 2**_DOUBLINGS and holds(start + high * ray):
            low, high = high, 2 * high
        for _ in range(_HALVINGS * (low < 2**_DOUBLINGS)):
            middle = (low + high) / 2
            low, high = (middle, high) if holds(start + middle * ray) else (low, middle)
        lengths[place] = low
    return start + lengths[:, None] * rays, lengths >= 2**_DOUBLINGS
