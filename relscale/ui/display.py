"""What a drawing page shows of a desk: the picture and the answer, always of one scene."""

import logging
from dataclasses import dataclass

import numpy as np

from relscale.catalog import report_of
from relscale.ui.answer import answer_html, warning_html
from relscale.ui.desk import Desk
from relscale.views.guide import method_of
from relscale.views.picture import draft_picture, picture, with_handles
from relscale.views.runs import Outcome
from relscale.views.stage.drawing import Drawing, View, extent_of
from relscale.views.stage.encode import Json


@dataclass(frozen=True, eq=False)
class Display:
    outcome: Outcome
    picture: Json
    answer: str
    """HTML: the desk's warning, and the answer panel."""


def display_of(desk: Desk, *, is_draft: bool) -> Display:
    page, scene = desk.page, desk.scene
    warning = warning_html(desk.warning) if desk.warning else ""
    try:
        outcome = desk.outcome()
        shown = draft_picture(page, scene, outcome) if is_draft else desk.picture(outcome)
        return Display(outcome, shown, warning + _answer(desk, outcome))
    except Exception:
        # A fault of ours must not take away the handles, or the user could not undo the edit.
        logging.getLogger(__name__).exception("Could not draw %s", scene)
        places = [np.array(row[: scene.dim]) for rows in scene.layers.values() for row in rows]
        bare = Drawing([View(extent_of(*places, dim=scene.dim, least=1))])
        notice = "This scene could not be drawn. Undo the last change, or move something."
        return Display(Outcome(), with_handles(picture(bare, notice=notice), page, scene), warning)


def _answer(desk: Desk, outcome: Outcome) -> str:
    if not outcome.runs or not (figures := desk.page.answer(desk.scene, outcome.runs[0])):
        return ""
    run = outcome.runs[0]
    return answer_html(figures, run.result, report_of(run.result).reason, method_of(run).title)
