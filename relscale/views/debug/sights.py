"""The views that a kind's description declares, as drawings."""

from dataclasses import replace

import numpy as np

from relscale.kinds.panes import BodySection, Cloud, Framework, Pane, Paths, Scatter, Slice, Surface
from relscale.views.debug.fitted import path_sheets, surface_sheets
from relscale.views.debug.scatter import scatter_sheets
from relscale.views.debug.section import section_sheets, section_work
from relscale.views.debug.shadow import COLUMNS, Shadow, default_dimension, planes, shadow_sheets
from relscale.views.debug.sheet import Film, Look, Sheet, bound
from relscale.views.debug.slicing import slice_sheets, slice_work
from relscale.views.debug.structure import structure_sheets
from relscale.views.debug.subject import Subject
from relscale.views.debug.thinning import affordable
from relscale.views.stage.drawing import Drawing

SHADOW = "Shadow"


def sight_names(subject: Subject) -> list[str]:
    """The first view first."""
    return [*subject.sights, SHADOW]


def run_drawing(subject: Subject, look: Look | None = None) -> Drawing:
    """If the view that is asked for has nothing to draw of this run, the next one stands in."""
    look, names = look or Look(), sight_names(subject)
    # Iterates that are far off overflow. What is not finite is left out where it is drawn.
    with np.errstate(all="ignore"):
        for name in names[names.index(look.sight) if look.sight in names else 0 : -1]:
            if drawing := subject.report.attempt(lambda _: _sight(subject, look, name), None):  # noqa: B023
                return drawing
        film = Film(subject, look, subject.glimpses or [subject.ending])
        plane = look.plane or planes(subject)[0]
        shadow = Shadow(plane, look.dim or default_dimension(subject), look.axes)
        return bound(film, shadow_sheets(film, shadow))


def _sight(subject: Subject, look: Look, name: str) -> Drawing | None:
    panes = subject.sights[name]
    work = sum(_work(subject, pane) for pane in panes)
    film = Film(subject, look, affordable(subject.glimpses or [subject.ending], work, subject.keep))
    # A scatter finds the rows that matter, so it is drawn before the panes that show them too.
    in_turn = sorted(panes, key=lambda pane: not isinstance(pane, Scatter))
    drawn = {id(pane): _sheets(film, pane, has_room=len(panes) == 1) for pane in in_turn}
    sheets = [sheet for pane in panes for sheet in drawn[id(pane)]]
    return bound(film, sheets) if sheets else None


def _work(subject: Subject, pane: Pane) -> float:
    match pane:
        case Scatter():
            cloud = subject.scenery.cloud
            return pane.work + 60 * (cloud.shape[0] if cloud else pane.work / subject.dimension)
        case Slice():
            return slice_work(pane)
        case BodySection():
            return section_work(pane)
        case Framework():
            return 30 * len(pane.bars)
    return 0


def _sheets(film: Film, pane: Pane, *, has_room: bool) -> list[Sheet]:
    match pane:
        case Scatter():
            return scatter_sheets(film, pane, has_room=has_room)
        case Slice():
            return slice_sheets(film, pane)
        case BodySection():
            return section_sheets(film, pane)
        case Paths():
            return path_sheets(film, pane)
        case Surface():
            return surface_sheets(film, pane)
        case Framework():
            return structure_sheets(film, pane)
        case Cloud():
            sheet = shadow_sheets(film, Shadow(COLUMNS, film.subject.dimension))[0]
            return [replace(sheet, view=replace(sheet.view, title="The points"))]
