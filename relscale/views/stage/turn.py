"""Your turn: the step that each point would give, worked out ahead so that it plays offline."""

from collections.abc import Sequence
from dataclasses import dataclass

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.views.stage.encode import Json, plain


@dataclass(frozen=True, eq=False)
class Attempt:
    index: int
    ellipsoid: Ellipsoid
    merit: float
    """More is better."""
    outcome: str


@dataclass(frozen=True, eq=False)
class Turn:
    k: int
    """The step that the attempts start from."""
    attempts: Sequence[Attempt]
    """One for each point."""
    method: Attempt


@dataclass(frozen=True, eq=False)
class Turns:
    question: str
    places: Array
    """Where to click: the points, then any blocks of their mirror images."""
    turns: Sequence[Turn]


def encode_turns(offer: Turns) -> Json:
    return {
        "question": offer.question,
        "places": plain(offer.places),
        "turns": [
            {
                "k": turn.k,
                "attempts": [*map(_encode, turn.attempts)],
                "method": _encode(turn.method),
            }
            for turn in offer.turns
        ],
    }


def _encode(attempt: Attempt) -> Json:
    return {
        "index": attempt.index,
        "center": plain(attempt.ellipsoid.center),
        "matrix": plain(attempt.ellipsoid.matrix),
        "merit": plain(attempt.merit),
        "outcome": attempt.outcome,
    }
