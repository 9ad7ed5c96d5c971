"""The lightest truss within stress limits: plastic design (Dorn, Gomory and Greenberg).

A bar's volume is what its worst load case needs. Any virtual displacements, one for each case,
bound the total from below, through the bar on which the stress limits could do most work.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from relscale.applications.solutions import require_same_fields, support_of
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import EPS, Array, Indices, as_number
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds
from relscale.line.several.bundle import Bundle
from relscale.line.several.gauges import Limits

_WIDEST_RATIO = 1e12


@dataclass(frozen=True, eq=False)
class LightestSolution:
    """The first three arrays have an entry for each bar, and `reactions` a row for each node."""

    volumes: Array
    areas: Array
    forces: Array
    """Tension is positive."""
    reactions: Array
    """What the supports exert on the truss."""
    volume: float
    used: Indices
    """The bars with more than a millionth of the greatest volume, and those that are `bearing`."""


@dataclass(frozen=True, eq=False)
class LightestTruss(Structure):
    """The least volume of bars that carries every load case, with no stress above `tension` or
    below minus `compression`.

    `Structure` explains the other arguments. `x` is the bars' volumes. The certificate is a virtual
    displacement of every node.
    """

    _: KW_ONLY
    tension: float = 1.0
    compression: float = 1.0

    def __post_init__(self) -> None:
        self._store(
            tension=as_number("tension", self.tension, above=0),
            compression=as_number("compression", self.compression, above=0),
        )
        if not 1 / _WIDEST_RATIO <= self.tension / self.compression <= _WIDEST_RATIO:
            raise InputError(
                f"tension and compression differ by more than {_WIDEST_RATIO:g} times."
            )
        super().__post_init__()

    @property
    def limits(self) -> Limits:
        return Limits(self.tension, self.compression)

    @cached_property
    def line(self) -> Bundle:
        return Bundle(self.lines, self.limits)

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        certificate = None if dual is None else self._at_nodes(dual)
        if primal is None:
            return Answer(certificate=certificate, note=self._note())
        forces = self.line.repaired(primal) / self.lengths
        solution = self._solution(forces if self.has_cases else forces[0])
        return Answer(solution.volumes, solution, certificate, self._note())

    def check(self, answer: Answer) -> Bounds:
        lower = -math.inf
        if answer.certificate is not None:
            motions = self._free_part("certificate", answer.certificate)
            lower = self.line.least(np.atleast_2d(motions))
        if answer.x is None and answer.solution is None:
            return Bounds(lower)
        claimed = answer.solution
        solution = self._solution(self._claimed("forces", claimed.forces, len(self.bars)))
        rooms = {"volumes": 16 * EPS * solution.volumes, "areas": 16 * EPS * solution.areas}
        require_same_fields(claimed, solution, rooms)
        require(
            np.array_equal(np.asarray(answer.x), claimed.volumes), "x does not match the solution."
        )
        is_true = solution.volume <= claimed.volume * (1 + 64 * EPS)
        require(is_true, "solution.volume does not follow from the data.")
        return Bounds(lower, solution.volume)

    def _solution(self, forces: Array) -> LightestSolution:
        coefficients = np.atleast_2d(forces * self.lengths)
        volumes = self.limits.cost(coefficients)
        return LightestSolution(
            volumes=volumes,
            areas=volumes / self.lengths,
            forces=forces,
            reactions=self._reactions(coefficients),
            volume=self.line.most(self.limits.enclose_cost(coefficients).sum(), coefficients),
            used=np.union1d(support_of(volumes), self.bearing(forces)),
        )
