"""The stiffest truss of a given volume (Richtarik's thesis, section 3.5.1).

With the a_i of `structure.py`, U(w) is the stiffness matrix of the volumes w, and the compliance
is psi(w)^2 / 2. With several load cases, it is a sum of such terms.
"""

import math
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from relscale.applications.solutions import require_same_fields, support_of
from relscale.applications.truss.structure import MOST_UNKNOWNS as MOST_UNKNOWNS
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import EPS, Array, Indices, as_number, claimed_vector, claimed_weights
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds
from relscale.line.energy import Energy, Response
from relscale.line.several.bundle import Energies

_HOOKE = 1e-4


@dataclass(frozen=True, eq=False)
class TrussSolution:
    """The first three arrays have an entry for each bar, the others a row for each node."""

    volumes: Array
    areas: Array
    forces: Array
    """Tension is positive."""
    displacements: Array
    reactions: Array
    """What the supports exert on the truss."""
    compliance: float
    used: Indices
    """The bars with more than a millionth of the greatest volume."""
    compliances: Array | None = None
    """Of each load case, if `loads` is a list of them."""


@dataclass(frozen=True, eq=False)
class Truss(Structure):
    """Share `volume` among the bars so that the compliance, half the loads' work, is least.

    With several load cases, the sum of their compliances is least. `Structure` explains the other
    arguments. `x` is the bars' volumes. The certificate is a virtual displacement of every node.
    """

    _: KW_ONLY
    volume: float = 1.0
    modulus: float = 1.0

    def __post_init__(self) -> None:
        self._store(
            volume=as_number("volume", self.volume, above=0),
            modulus=as_number("modulus", self.modulus, above=0),
        )
        super().__post_init__()

    @cached_property
    def line(self) -> Energy | Energies:
        return Energies(self.lines) if self.has_cases else self.lines[0]

    def conclude(self, primal: Array | Response | None, dual: Array | None) -> Answer:
        certificate = None if dual is None else self._at_nodes(dual)
        if primal is None:
            return Answer(certificate=certificate, note=self._note())
        response = primal if isinstance(primal, Response) else self.line.response(primal, dual)
        volumes, forces = response.weights * self.volume, response.coefficients / self.lengths
        displacements = self._at_nodes(response.y / self._stiffness)
        solution, _ = self._solution(volumes, forces, displacements)
        return Answer(solution.volumes, solution, certificate, self._note())

    def check(self, answer: Answer) -> Bounds:
        lower = -math.inf
        if answer.certificate is not None:
            lower = self.line.lower(self._free_part("certificate", answer.certificate))
        if answer.x is None and answer.solution is None:
            return Bounds(lower)
        claimed, m = answer.solution, len(self.bars)
        volumes = claimed_vector("x", answer.x, m)
        forces = self._claimed("forces", claimed.forces, m)
        solution, response = self._solution(
            volumes, forces, claimed.displacements, answer.is_rigorous
        )
        # Loads that balance each other leave reactions that are nothing but rounding error.
        scale = max(np.abs(self.cases[:, self.free]).max(), np.abs(solution.reactions).max())
        require_same_fields(claimed, solution, {"reactions": 1e-8 * scale})
        if answer.is_rigorous:
            is_spent = abs(volumes.sum() / self.volume - 1) <= 64 * EPS
            require(is_spent, "The volumes do not add up to the volume given.")
            is_true = solution.compliance <= claimed.compliance * (1 + 64 * EPS)
            require(is_true, "solution.compliance does not follow from the data.")
        self._require_elastic(response)
        return Bounds(lower, solution.compliance)

    def _require_elastic(self, response: Response) -> None:
        """No bound rests on the displacements. Rounding them blurs the strains of stiff bars."""
        used = np.flatnonzero(response.weights)
        weights, y, v = response.weights[used], response.y, response.coefficients[..., used]
        strains = self.rows.subset(used)
        misfit, total = np.abs(v - weights * (strains @ y.T).T).sum(), np.abs(v).sum()
        if not misfit <= _HOOKE * total:
            misfit -= 8 * EPS * np.sum(weights @ (abs(strains) @ np.abs(y.T)))
        work = np.vdot([line.d for line in self.lines], y) / response.energies.sum()
        is_elastic = misfit <= _HOOKE * total and abs(work - 1) <= 0.5
        require(is_elastic, "The displacements do not give the forces by Hooke's law.")

    @property
    def _adds_members(self) -> bool:
        return not self.has_cases

    @property
    def _stiffness(self) -> float:
        return self.volume * self.modulus

    @property
    def _scale(self) -> Fraction:
        return 1 / (2 * Fraction(self.volume) * Fraction(self.modulus))

    def _solution(
        self, volumes: Array, forces: Array, displacements: Array, is_rigorous: bool = True
    ) -> tuple[TrussSolution, Response]:
        """From the very numbers that the user gets, so that a check finds the same compliance."""
        weights = claimed_weights("shares of the volume", volumes / self.volume, len(volumes))
        moves = self._free_part("displacements", displacements)
        response = Response(weights, moves * self._stiffness, forces * self.lengths)
        used = support_of(volumes)
        solution = TrussSolution(
            volumes=volumes,
            forces=forces,
            displacements=self._at_nodes(moves),
            reactions=self._reactions(response.coefficients),
            compliance=self.line.upper(weights, response.coefficients, is_rigorous),
            areas=volumes / self.lengths,
            used=np.union1d(used, self.bearing(forces)) if self.has_cases else used,
            compliances=response.energies * float(self._scale) if self.has_cases else None,
        )
        return solution, response
