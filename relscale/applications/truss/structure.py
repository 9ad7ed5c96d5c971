"""What every truss problem starts from: nodes, supports, loads and the bars that may be used.

Bar i has the vector a_i: its unit direction over its length, with opposite signs at its two ends.
Then <a_i, y> is its strain under the displacements y. Its coefficient v_i is its force times its
length, and the forces balance a load d if sum v_i a_i = d.
"""

import math
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from relscale.applications.truss.bars import Bars
from relscale.applications.truss.ground import MOST_NODES, first_bars, ground_structure
from relscale.applications.truss.inputs import (
    AXES,
    as_bars,
    as_loads,
    as_nodes,
    as_region,
    as_rollers,
    as_supports,
)
from relscale.applications.truss.region import Mask
from relscale.applications.truss.rollers import rollers_in
from relscale.core.arrays import EPS, Array, Indices, as_count, as_number, claimed_vector
from relscale.core.errors import InputError, require
from relscale.core.problem import Problem
from relscale.core.status import Status
from relscale.geometry.grids import grid_points
from relscale.geometry.lazy_rows import LazyRows
from relscale.geometry.sparse_span import SparseSpan, sparse_span
from relscale.line.energy import Energy
from relscale.rigorous import Interval

Self = TypeVar("Self", bound="Structure")

# Member adding holds no dense n by n matrix, and nothing but a few numbers for most bars.
MOST_UNKNOWNS = 20_000
# Every other method does hold them.
MOST_DENSE_UNKNOWNS, _MOST_DENSE_NODES = 9000, 3000
# Within these, nothing overflows or underflows.
_LENGTH_RANGE = 1e-140, 1e140
# A force above this share of its case's greatest load is no trace of an early stop.
_BEARING = 0.01
# Up to this many free coordinates, dense matrices are faster.
_FEW_UNKNOWNS = 100
# Member adding starts from the bars to so many neighbours of each node, or more if those can move.
_NEIGHBOURS = 20, 80, 320


@dataclass(frozen=True, eq=False)
class Structure(Problem):
    """`supports` lists the pinned nodes, or maps nodes to the axes they are held along: `{0: "xy",
    5: "y"}`. `rollers` maps nodes to any other direction that they are held along. `loads` maps
    nodes to forces, or is a list of such load cases. All three may also be tables with a row for
    each node, and are stored so. Without `bars`, all pairs of nodes are joined, except where a bar
    would overlap shorter ones, exceed `max_length`, leave the polygon `outline`, or cross one of
    its `holes`.

    If `loads` is a list of cases, so are the forces, displacements, reactions and certificate.
    """

    nodes: Array
    supports: Mask
    loads: Array
    bars: Indices = None  # type: ignore[assignment]
    _: KW_ONLY
    outline: Array | None = None
    holes: tuple[Array, ...] = ()
    max_length: float | None = None
    rollers: Array | None = None

    def __post_init__(self) -> None:
        nodes, region = as_nodes(self.nodes), as_region(self.outline, self.holes)
        self._store(
            nodes=nodes,
            supports=(supports := as_supports(self.supports, nodes.shape)),
            rollers=as_rollers(self.rollers, supports),
            loads=as_loads(self.loads, nodes.shape),
            outline=region.outline if region else None,
            holes=region.holes if region else (),
        )
        if self.max_length is not None:
            self._store(max_length=as_number("max_length", self.max_length, above=0))
        self._require_loads()
        if self.bars is None:
            if len(nodes) > _MOST_DENSE_NODES and not self._adds_members:
                raise InputError(
                    f"With load cases or stress limits, a ground structure has at most "
                    f"{_MOST_DENSE_NODES:,} nodes, not {len(nodes):,}; list the bars."
                )
            self._store(bars=ground_structure(nodes, region, self.max_length))
        else:
            self._store(bars=as_bars(self.bars, nodes, region))
        most = MOST_UNKNOWNS if self._adds_members else MOST_DENSE_UNKNOWNS
        if (count := int(self.free.sum())) * len(self.cases) > most:
            each = f" in each of {len(self.cases)} load cases" * (len(self.cases) > 1)
            raise InputError(
                f"The nodes have {count:,} free coordinates{each}; {most:,} is the limit."
            )
        if not _LENGTH_RANGE[0] < self.lengths.min() <= self.lengths.max() < _LENGTH_RANGE[1]:
            raise InputError("The bars' lengths must lie between 1e-140 and 1e140; change units.")

    @classmethod
    def grid(cls: type[Self], nx: int, ny: int, nz: int | None = None, **keywords: Any) -> Self:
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

    @property
    def has_cases(self) -> bool:
        """Whether `loads` is a list of cases, even a list of one."""
        return self.loads.ndim == 3

    @property
    def cases(self) -> Array:
        """The loads as a list of cases, however they were given."""
        return self.loads.reshape(-1, *self.nodes.shape)

    @cached_property
    def lengths(self) -> Array:
        return self._bars.all_lengths()

    @cached_property
    def free(self) -> Mask:
        """The unknowns: the coordinates that no support holds, at nodes with a bar or a load."""
        is_used = np.asarray(self.cases.any(axis=(0, 2)))
        is_used[self.bars] = True
        return np.asarray(~self._is_held & is_used[:, None])

    @property
    def strains(self) -> sparse.csr_array:
        """The m by n matrix of the a_i, which takes the free displacements to the bars' strains."""
        return self.rows.data

    @cached_property
    def rows(self) -> LazyRows:
        """The `strains`, made as they are needed."""
        return self._bars.lazily(Bars.strains, partial(self._bars.strained, self._motions))

    @cached_property
    def lines(self) -> tuple[Energy, ...]:
        """The line problem of each load case. They share their rows and their frame."""
        doubts = self._bars.lazily(Bars.doubts)
        blurs = self._bars.lazily(partial(Bars.blurs, motions=self._motions))
        loads, misses = self._work.mid[:, self.free], self._work.rad[:, self.free]
        first = Energy(self.rows, loads[0], self._scale, doubts, blurs, misses[0], self._span())
        return first, *map(first.towards, loads[1:], misses[1:])

    def remedy(self) -> str:
        if not self.lines[0].proof.span.frame.is_refined:
            return ""
        return "The structure is nearly a mechanism; brace it, or leave out its extreme bars."

    def proof_message(self, status: Status, gap: float) -> str:
        if status != Status.INFEASIBLE:
            return super().proof_message(status, gap)
        case = next((k for k, line in enumerate(self.lines) if line.blind_normal is not None), 0)
        load = f"load case {case + 1}" if self.has_cases else "the load"
        return (
            f"No arrangement of these bars can carry {load}: it moves the nodes in a way that "
            "stretches no bar. Add supports or bars."
        )

    @property
    def _scale(self) -> float | Fraction:
        """Of the `lines`."""
        return 1.0

    @property
    def _adds_members(self) -> bool:
        """Whether `auto` works on a few of the bars at a time."""
        return False

    def _require_loads(self) -> None:
        is_loaded = self._work.mid[:, ~self._is_held].any(axis=1)
        if not self.has_cases and not is_loaded[0]:
            raise InputError("The bars have nothing to carry: every load is zero or on a support.")
        if not is_loaded.all():
            raise InputError(
                f"Load case {is_loaded.argmin() + 1} of {len(is_loaded)} is empty: it has no load, "
                "or every load is zero or on a support. Give it a load, or leave it out."
            )

    @cached_property
    def _is_held(self) -> Mask:
        is_held = self.supports.copy()
        for roller in rollers_in(self.rollers):
            is_held[roller.node, roller.tied] = True
        return is_held

    @cached_property
    def _motions(self) -> sparse.csr_array:
        """Takes the free displacements to those of all the nodes."""
        dim, motions = self.nodes.shape[1], sparse.eye_array(self.nodes.size, format="csr")
        for roller in rollers_in(self.rollers):
            own = roller.node * dim + np.arange(dim)
            places = np.full(dim, own[roller.tied]), own
            motions = motions + sparse.csr_array((roller.follows, places), motions.shape)
        return motions[:, self.free.ravel()]

    @cached_property
    def _work(self) -> Interval:
        """Of each case's loads, on a unit move of each coordinate."""
        work, misses = self.cases.copy(), np.zeros(self.cases.shape)
        for roller in rollers_in(self.rollers):
            loads = self.cases[:, roller.node]
            resolved = roller.resolved(loads, 0 * loads)
            work[:, roller.node], misses[:, roller.node] = resolved.mid, resolved.rad
        return Interval(work, misses)

    @property
    def _bars(self) -> Bars:
        return Bars(self.nodes, self.bars, self.free, self.rollers)

    def _span(self) -> SparseSpan | None:
        """From a few bars alone, if they hold the nodes as firmly as all the bars do."""
        if self.rows.shape[1] <= _FEW_UNKNOWNS:
            return None
        for sample in first_bars(self.nodes, self.bars, self.lengths, _NEIGHBOURS):
            if span := sparse_span(self.rows, sample=sample):
                return span
        if self.rows.shape[1] > MOST_DENSE_UNKNOWNS:
            raise InputError(
                f"The structure is nearly a mechanism, or only long bars hold it together. It may "
                f"then have {MOST_DENSE_UNKNOWNS:,} free coordinates, not {self.rows.shape[1]:,}."
            )
        return None

    def bearing(self, forces: Array) -> Indices:
        """The bars that some load case leans on, however little volume they have.

        Those of a light case are thin, and so are those that work at the higher of two limits.
        """
        loads = np.abs(self.cases[:, self.free]).max(axis=1, keepdims=True)
        return np.flatnonzero((np.abs(np.atleast_2d(forces)) > _BEARING * loads).any(axis=0))

    def _note(self) -> str:
        """A mechanism is known only to within rounding, which the result must say."""
        if not (dropped := self.lines[0].proof.span.frame.dropped).size:
            return ""
        node, axis = np.argwhere(self.free)[dropped[0]]
        more = f", among {len(dropped):,} such motions" * (len(dropped) > 1)
        return (
            f"Node {node} can move along {AXES[axis]}{more}, and no bar stretches by more than "
            "rounding error. The bounds are for the model without that rounding."
        )

    def _reactions(self, coefficients: Array) -> Array:
        used = np.flatnonzero(np.atleast_2d(coefficients).any(axis=0))
        resisted = (coefficients[..., used] @ self._bars[used].unheld.strains()).reshape(
            self.loads.shape
        )
        is_held = self.supports if self.rollers is None else self.supports | (self.rollers != 0)
        return np.where(is_held, resisted - self.loads, 0.0)

    def _at_nodes(self, values: Array) -> Array:
        """Shaped like `loads`."""
        return np.asarray((self._motions @ values.T).T.reshape(self.loads.shape))

    def _free_part(self, name: str, table: Array) -> Array:
        values = self._claimed(name, table, self.nodes.size)
        part, is_held = values[..., self.free.ravel()], self._is_held.ravel()
        strays = np.abs(values.T - self._motions @ part.T)[is_held]
        room = 8 * EPS * (abs(self._motions) @ np.abs(part.T))[is_held]
        require(np.all(strays <= room), f"A support moves in the {name}.")
        return part

    def _claimed(self, name: str, table: Array, size: int) -> Array:
        """A row of this size, or one for each case."""
        values = claimed_vector(name, np.ravel(table), len(self.cases) * size)
        return values.reshape(*self.loads.shape[:-2], size)
