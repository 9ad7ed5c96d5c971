"""What a kind's description may ask of a file."""

from collections.abc import Callable
from typing import ClassVar, TypeAlias

from relscale.core.arrays import Array, Matrix
from relscale.io import constraint_rows, constraints, demand, experiments, observations, regression
from relscale.io.contents import Table
from relscale.io.formats.programs import PROGRAM_PARTS, could_limit, leaf, refuse_unread
from relscale.io.observations import RADII, RESPONSES, Arguments
from relscale.io.selection import Selection
from relscale.io.wording import folded
from relscale.kinds.reading import Clues

Form: TypeAlias = Callable[[Selection], Arguments]
"""Reads a whole table as the keywords of a problem."""


class Reader(Selection):
    """A new kind may build on a whole `Form`, or on these pieces and those of `Selection`."""

    def coordinates(self) -> Matrix:
        """The columns that remain, without the rows that lack a value."""
        return observations.coordinates(self)

    def needed(self, usual: tuple[str, ...], meaning: str, *, arrays_only: bool = False) -> Array:
        """`--vector`, or else the column or array with one of the `usual` names."""
        return observations.needed(self, usual, meaning, arrays_only=arrays_only)

    def require_every_array(self) -> None:
        """Refuses one that nothing has read. Choosing with --array excuses all but a model's."""
        if isinstance(table := self.contents.data, Table):
            limiting = (name for name, array in table.arrays.items() if could_limit(name, array))
            unread = [n for n in (*limiting, *table.unread) if n not in self._used_arrays]
            is_chosen = self.options.array is not None
            refuse_unread(name for name in unread if not is_chosen or leaf(name) in PROGRAM_PARTS)

    points: ClassVar[Form] = observations.points
    line: ClassVar[Form] = observations.line
    min_l1: ClassVar[Form] = observations.min_l1
    sublinear: ClassVar[Form] = observations.sublinear
    fit: ClassVar[Form] = regression.fit
    design: ClassVar[Form] = experiments.design
    game: ClassVar[Form] = observations.game
    farthest: ClassVar[Form] = observations.farthest
    inclusion: ClassVar[Form] = observations.inclusion
    subset_sum: ClassVar[Form] = observations.subset_sum
    linear_program: ClassVar[Form] = constraints.linear_program
    packing: ClassVar[Form] = constraints.packing
    covering: ClassVar[Form] = constraints.covering
    polytope: ClassVar[Form] = constraints.polytope
    farthest_in_polytope: ClassVar[Form] = constraints.farthest_in_polytope
    feasibility: ClassVar[Form] = constraints.feasibility
    chance: ClassVar[Form] = demand.chance


def clues_in(table: Table) -> Clues:
    """By the names of its columns and rows."""
    names = {folded(name.rpartition(".")[2]) for name in (*table.names[:1000], *table.arrays)}
    words = {folded(word).rstrip(":") for column in table.text.values() for word in column[:200]}
    objectives = set(filter(constraint_rows.is_objective_name, words))
    senses = constraint_rows.sense_column(table)
    after = [] if senses is None else [folded(table.names[c]) for c in table.numeric if c > senses]
    is_placed = len(after) == 1 and after != ["mean"]
    return Clues(
        names=names,
        width=len(table.numeric),
        has_objective=bool(objectives) or "c" in table.arrays,
        has_goal=any(map(constraint_rows.goal_in, objectives)),
        has_side=is_placed or "rhs" in names or ("b" in names and "a" not in names),
        has_senses=senses is not None,
        has_radii=bool(names & set(RADII[:2])),
        has_response=bool(names & set(RESPONSES)) and not names & {"z", "x"},
    )
