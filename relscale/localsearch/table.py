"""The three searches as methods of any problem that supplies a landscape."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from relscale.core.listing import Listing
from relscale.core.method import Method, Settings, Steps
from relscale.localsearch import listings
from relscale.localsearch.brackets import is_paper
from relscale.localsearch.descent import descent
from relscale.localsearch.hit_and_run import hit_and_run
from relscale.localsearch.landscape import Landscape
from relscale.localsearch.moves import Moves
from relscale.localsearch.random_greedy import random_greedy
from relscale.localsearch.search import search

Explore: TypeAlias = Callable[[Landscape], Steps]


class Searches(NamedTuple):
    descent: Method
    random_greedy: Method
    hit_and_run: Method


def searches(through: Callable[..., Steps]) -> Searches:
    """`through(problem, explore, *, option=default)` builds the landscape and explores it.

    Each method takes those options as well as its search's own.
    """
    return Searches(
        _method(
            "descent",
            descent,
            through,
            "Step inwards, then along the border.",
            "Slide along the border",
            listings.DESCENT,
        ),
        _method(
            "random-greedy",
            random_greedy,
            through,
            "Try nearby points; run to the border.",
            "Random greedy walk",
            listings.RANDOM_GREEDY,
        ),
        _method(
            "hit-and-run",
            hit_and_run,
            through,
            "Jump along the better part of random lines.",
            "Random lines",
            listings.HIT_AND_RUN,
        ),
    )


def _method(
    name: str,
    mover: Callable[..., Moves],
    through: Callable[..., Steps],
    summary: str,
    title: str,
    listing: Listing,
) -> Method:
    own, shared = _keywords(mover), _keywords(through)

    def run(problem: Any, settings: Settings, **options: Any) -> Steps:
        moving = {key: options.pop(key) for key in own if key in options}
        schedule = "paper" if is_paper(moving.get("schedule", "adaptive")) else "adaptive"
        bound = partial(mover, **moving)
        explore = partial(search, settings=settings, mover=bound, schedule=schedule)
        return through(problem, explore, **options)

    run.__signature__ = inspect.Signature([*own.values(), *shared.values()])  # type: ignore[attr-defined]
    return Method(name, run, summary, title=title, listing=listing)


def _keywords(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function).parameters
    return {name: p for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY}
