import re
from contextlib import ExitStack

import pytest

from relscale.views.links import to_link
from relscale.views.scenes import default_scene
from tests.browser.driver import serve
from tests.browser.wire import calling
from tests.patience import PATIENCE


def shown_values(visitors):
    pages = [visitor.answer(PATIENCE) for visitor in visitors]
    return [float(re.search('data-value="(.*?)"', page)[1]) for page in pages]


def test_twenty_simultaneous_visitors_each_get_their_own_answer():
    """On a fresh server, by deep link. Visitor k's square has half-width k, and then 2k."""
    sizes, line = range(1, 21), default_scene("line")
    scenes = [line.with_layers(points=[[k, k], [k, -k]], direction=[[1, 0]]) for k in sizes]
    with serve() as address, ExitStack() as stack:
        visitors = [
            stack.enter_context(calling(address, "line", f"scene={to_link(scene)}"))
            for scene in scenes
        ]
        for visitor in visitors:
            visitor.ask()
        assert shown_values(visitors) == pytest.approx(sizes, rel=2e-4)
        for k, visitor in zip(sizes, visitors, strict=True):
            visitor.ask([{"layers": {"points": [[k, k], [k, -k], [2 * k, 0]]}}])
        assert shown_values(visitors) == pytest.approx([2 * k for k in sizes], rel=2e-4)
