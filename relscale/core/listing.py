"""A method as a few lines for people to read, each tied to the events that run it."""

from dataclasses import dataclass
from typing import TypeAlias

from relscale.core.step import Step


@dataclass(frozen=True)
class Line:
    text: str
    """Two leading spaces indent it. Between dollar signs, `a_j` and `U^{−1}` are typeset."""
    events: str = ""
    """The events of the steps that run it, separated by spaces. A loop's heading has none."""
    numbers: str = ""
    """A template for the step's numbers. It may name the keys of `Step.info`, and also `item`
    (the index, from 1), `distance` (the leverage's root), `upper` and `bounds`."""
    stage: str = ""
    """A stage that has lines of its own runs only those."""
    is_aside: bool = False
    """It serves an option or a rare case, and shows only in a run that uses it."""


Listing: TypeAlias = tuple[Line, ...]


def lines_run(listing: Listing, step: Step) -> list[int]:
    """The positions of the lines that a step ran, in order. A `"wait"` step runs none."""
    stage = step.stage if any(line.stage == step.stage for line in listing) else ""
    return [
        position
        for position, line in enumerate(listing)
        if line.stage == stage and step.event in line.events.split()
    ]
