"""The stiffest truss of a given volume (Richtarik's thesis, section 3.5.1).

Bar i has the vector a_i: its unit direction over its length, with opposite signs at its two ends.
Then <a_i, y> is its strain under the displacements y, U(w) is the stiffness matrix of the volumes
w, and the compliance is psi(w)^2 / 2. The coefficient v_i is the bar's force times its length.
"""

import math
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from relscale.applications.solutions import require_same_fields, support_of
from relscale.applications.truss.ground import MOST_NODES, ground_structure
from relscale.applications.truss.inputs import (
    AXES,
    as_bars,
    as_loads,
    as_nodes,
    as_region,
    as_supports,
)
from relscale.applications.truss.region import Mask
from relscale.core.arrays import (
    EPS,
    Array,
    Indices,
    as_count,
    as_number,
    claimed_vector,
    claimed_weights,
    is_short,
)
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.status import Status
from relscale.geometry.grids import grid_points
from relscale.geometry.rows import SparseRows
from relscale.line.energy import Energy, Response

# The methods hold a few dense n by n matrices.
MOST_UNKNOWNS = 9000
# Within these, and with no slope fainter than the last, nothing overflows or underflows.
_LENGTH_RANGE, _FAINT = (1e-140, 1e140), 1e-140
# An entry of a_i comes from the nodes through seven roundings, of half this unit each.
_SLOPE_ERROR = 4 * EPS
_MOST_BLUR = 2.0**-40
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


@dataclass(frozen=True, eq=False)
class Truss(Problem):
    """Share `volume` among the bars so that the compliance, half the loads' work, is least.

    `supports` lists the pinned nodes, or maps nodes to the axes they are held along: `{0: "xy",
    5: "y"}`. `loads` maps nodes to forces. Both may also be tables with a row for each node, and
    are stored so. Without `bars`, all pairs of nodes are joined, except where a bar would overlap
    shorter ones, exceed `max_length`, leave the polygon `outline`, or cross one of its `holes`.

    `x` is the bars' volumes. The certificate is a virtual displacement of every node.
    """

    nodes: Array
    supports: Mask
    loads: Array
    bars: Indices = None  # type: ignore[assignment]
    _: KW_ONLY
    volume: float = 1.0
    modulus: float = 1.0
    outline: Array | None = None
    holes: tuple[Array, ...] = ()
    max_length: float | None = None

    def __post_init__(self) -> None:
        nodes, region = as_nodes(self.nodes), as_region(self.outline, self.holes)
        self._store(
            nodes=nodes,
            supports=as_supports(self.supports, nodes.shape),
            loads=as_loads(self.loads, nodes.shape),
            volume=as_number("volume", self.volume, above=0),
            modulus=as_number("modulus", self.modulus, above=0),
            outline=region.outline if region else None,
            holes=region.holes if region else (),
        )
        if self.max_length is not None:
            self._store(max_length=as_number("max_length", self.max_length, above=0))
        if not self.loads[~self.supports].any():
            raise InputError("The bars have nothing to carry: every load is zero or on a support.")
        if self.bars is None:
            self._store(bars=as_bars(ground_structure(nodes, region, self.max_length), nodes, None))
        else:
            self._store(bars=as_bars(self.bars, nodes, region))
        if (count := int(self.free.sum())) > MOST_UNKNOWNS:
            raise InputError(
                f"The nodes have {count:,} free coordinates; {MOST_UNKNOWNS:,} is the limit."
            )
        if not _LENGTH_RANGE[0] < self.lengths.min() <= self.lengths.max() < _LENGTH_RANGE[1]:
            raise InputError("The bars' lengths must lie between 1e-140 and 1e140; change units.")

    @classmethod
    def grid(cls, nx: int, ny: int, nz: int | None = None, **keywords: Any) -> "Truss":
        """The thesis's cantilever: a unit grid, pinned at x = 0, with a unit load down at the
        bottom of the far end. In 3-D, z is up and the load is halfway along y."""
        counts = [as_count("nx", nx, least=2), as_count("ny", ny, least=1)]
        counts += [] if nz is None else [as_count("nz", nz, least=1)]
        if math.prod(counts) > MOST_NODES:
            raise InputError(f"A grid has at most {MOST_NODES:,} nodes, not {math.prod(counts):,}.")
        nodes = grid_points(*(np.arange(float(count)) for count in counts))
        loads = np.zeros((*counts, len(counts)))
        loads[(-1, 0, 1) if nz is None else (-1, counts[1] // 2, 0, 2)] = -1
        return cls(nodes, nodes[:, 0] == 0, loads.reshape(nodes.shape), **keywords)

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.sqrt(self._squares))

    @cached_property
    def free(self) -> Mask:
        """The unknowns: the coordinates that no support holds, at nodes with a bar or a load."""
        is_used = np.asarray(self.loads.any(axis=1))
        is_used[self.bars] = True
        return np.asarray(~self.supports & is_used[:, None])

    @cached_property
    def strains(self) -> sparse.csr_array:
        """The m by n matrix of the a_i, which takes the free displacements to the bars' strains."""
        return self._all_strains[:, self.free.ravel()]

    @cached_property
    def line(self) -> Energy:
        scale = 1 / (2 * Fraction(self.volume) * Fraction(self.modulus))
        doubts = abs(self.strains)
        doubts.data = doubts.data * _SLOPE_ERROR
        if (lost := self._lost_slopes).any():
            doubts = doubts + abs(self._at_ends(lost))[:, self.free.ravel()]
        blurs = abs(self._at_ends(self._slope_blurs))[:, self.free.ravel()]
        return Energy(SparseRows(self.strains), self.loads[self.free], scale, doubts, blurs)

    def remedy(self) -> str:
        if not self.line.frame.is_refined:
            return ""
        return "The structure is nearly a mechanism; brace it, or leave out its extreme bars."

    def proof_message(self, status: Status, gap: float) -> str:
        if status != Status.INFEASIBLE:
            return super().proof_message(status, gap)
        return (
            "No arrangement of these bars can carry the load: it moves the nodes in a way that "
            "stretches no bar. Add supports or bars."
        )

    def conclude(self, primal: Array | Response | None, dual: Array | None) -> Answer:
        certificate = None if dual is None else self._at_nodes(dual)
        if primal is None:
            return Answer(certificate=certificate, note=self._note())
        response = primal if isinstance(primal, Response) else self.line.response(primal, dual)
        solution = self._solution(response)
        return Answer(solution.volumes, solution, certificate, self._note())

    def check(self, answer: Answer) -> Bounds:
        lower = -math.inf
        if answer.certificate is not None:
            lower = self.line.lower(self._free_part("certificate", answer.certificate))
        if answer.x is None and answer.solution is None:
            return Bounds(lower)
        claimed, m = answer.solution, len(self.bars)
        volumes = claimed_vector("x", answer.x, m)
        response = Response(
            claimed_weights("shares of the volume", volumes / self.volume, m),
            self._free_part("displacements", claimed.displacements) * self._stiffness,
            claimed_vector("forces", claimed.forces, m) * self.lengths,
        )
        solution = self._solution(response, answer.is_rigorous)
        # Loads that balance each other leave reactions that are nothing but rounding error.
        scale = max(np.abs(self.loads[self.free]).max(), np.abs(solution.reactions).max())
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
        weights, y, v = response.weights, response.y, response.coefficients
        misfit, total = np.abs(v - weights * (self.strains @ y)).sum(), np.abs(v).sum()
        if not misfit <= _HOOKE * total:
            misfit -= 8 * EPS * weights @ (abs(self.strains) @ np.abs(y))
        work = self.loads[self.free] @ y / (v[weights > 0] ** 2 / weights[weights > 0]).sum()
        is_elastic = misfit <= _HOOKE * total and abs(work - 1) <= 0.5
        require(is_elastic, "The displacements do not give the forces by Hooke's law.")

    @property
    def _stiffness(self) -> float:
        return self.volume * self.modulus

    @cached_property
    def _spans(self) -> Array:
        return np.asarray(self.nodes[self.bars[:, 1]] - self.nodes[self.bars[:, 0]])

    @cached_property
    def _squares(self) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(np.einsum("ij,ij->i", self._spans, self._spans))

    @cached_property
    def _is_level(self) -> Mask:
        """A bar that slopes only by rounding error must not seem to carry a load across it."""
        sizes = np.abs(self._spans)
        is_level = (sizes > 0) & (sizes < 8 * EPS * self.lengths[:, None])
        bars, axes = np.nonzero(is_level)
        rounding = 4 * EPS * np.abs(self.nodes[self.bars[bars, 0], axes])
        is_level[bars, axes] = sizes[bars, axes] <= np.maximum(
            rounding, _FAINT * self.lengths[bars]
        )
        return np.asarray(is_level)

    @property
    def _lost_slopes(self) -> Array:
        """More than what `_all_strains` leaves out."""
        return np.where(self._is_level, 10 * EPS / self.lengths[:, None], 0.0)

    @property
    def _slope_blurs(self) -> Array:
        """What the nodes' last places mean for the a_i, so that a load may lie along a bar."""
        places = (EPS * np.abs(self.nodes) * ~is_short(self.nodes))[self.bars].sum(axis=1)
        lengths = self.lengths[:, None]
        return np.asarray(np.minimum(places / lengths, _MOST_BLUR) * (self._spans != 0) / lengths)

    @cached_property
    def _all_strains(self) -> sparse.csr_array:
        return self._at_ends(np.where(self._is_level, 0.0, self._spans) / self._squares[:, None])

    def _at_ends(self, slopes: Array) -> sparse.csr_array:
        m, dim = slopes.shape
        columns = self.bars[:, :, None] * dim + np.arange(dim)
        entries = np.hstack([-slopes, slopes]).ravel(), columns.ravel(), np.arange(m + 1) * 2 * dim
        matrix = sparse.csr_array(entries, shape=(m, self.nodes.size))
        matrix.eliminate_zeros()
        return matrix

    def _note(self) -> str:
        """A mechanism is known only to within rounding, which the result must say."""
        if not (dropped := self.line.frame.dropped).size:
            return ""
        node, axis = np.argwhere(self.free)[dropped[0]]
        more = f", among {len(dropped):,} such motions" * (len(dropped) > 1)
        return (
            f"Node {node} can move along {AXES[axis]}{more}, and no bar stretches by more than "
            "rounding error. The bounds are for the model without that rounding."
        )

    def _solution(self, response: Response, is_rigorous: bool = True) -> TrussSolution:
        volumes = response.weights * self.volume
        resisted = (self._all_strains.T @ response.coefficients).reshape(self.nodes.shape)
        return TrussSolution(
            volumes=volumes,
            areas=volumes / self.lengths,
            forces=response.coefficients / self.lengths,
            displacements=self._at_nodes(response.y / self._stiffness),
            reactions=np.where(self.supports, resisted - self.loads, 0.0),
            compliance=self.line.upper(response.weights, response.coefficients, is_rigorous),
            used=support_of(volumes),
        )

    def _at_nodes(self, values: Array) -> Array:
        table = np.zeros(self.nodes.shape)
        table[self.free] = values
        return table

    def _free_part(self, name: str, table: Array) -> Array:
        values = claimed_vector(name, np.ravel(table), self.nodes.size)
        require(not values[self.supports.ravel()].any(), f"A support moves in the {name}.")
        return values[self.free.ravel()]
