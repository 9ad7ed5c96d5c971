"""Making a nearly feasible point exactly feasible, by Gaussian elimination in fractions."""

from fractions import Fraction

from scipy import sparse

from relscale.core.arrays import Array
from relscale.geometry.linear_system import LinearSystem, Mask
from relscale.rigorous.parts import exact_totals

_MOST_OPERATIONS = 5000

Row = dict[int, Fraction]


def exact_point(system: LinearSystem, parts: Array, is_tight: Mask) -> list[Fraction] | None:
    """A feasible point on the tight rows that shares the given point's zeros and active bounds.

    None if there is none, or if it would take long.
    """
    matrix = sparse.csr_array(system.A)
    if matrix.nnz > _MOST_OPERATIONS:
        return None
    x, low, high = exact_totals(parts), system.low.tolist(), system.high.tolist()
    columns, entries = matrix.indices.tolist(), matrix.data.tolist()
    rows = [
        {columns[k]: Fraction(entries[k]) for k in range(*ends) if entries[k] and x[columns[k]]}
        for ends in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)
    ]

    def slack(i: int) -> Fraction:
        return Fraction(system.b[i]) - sum((a * x[j] for j, a in rows[i].items()), Fraction())

    equations = [
        ({j: entry for j, entry in row.items() if low[j] != x[j] != high[j]}, slack(i))
        for i, row in enumerate(rows)
        if is_tight[i]
    ]
    if (moves := _solution(equations)) is None:
        return None
    for j, move in moves.items():
        x[j] += move
    holds = all(low[j] <= x[j] <= high[j] for j in moves)
    return x if holds and all(is_tight[i] or slack(i) >= 0 for i in range(len(rows))) else None


def _solution(equations: list[tuple[Row, Fraction]]) -> Row | None:
    """Unknowns that the equations leave open stay 0."""
    pivots: list[tuple[int, Row, Fraction]] = []
    operations = 0
    for row, side in sorted(equations, key=lambda equation: len(equation[0])):
        for pivot, other, other_side in pivots:
            if factor := row.pop(pivot, None):
                side -= factor * other_side
                row.update({j: row.get(j, 0) - factor * entry for j, entry in other.items()})
                operations += len(other)
        row = {j: entry for j, entry in row.items() if entry}
        if operations > _MOST_OPERATIONS or (side and not row):
            return None
        if row:
            pivot = max(row, key=lambda j: abs(row[j]))
            size = row.pop(pivot)
            pivots.append((pivot, {j: entry / size for j, entry in row.items()}, side / size))
    moves: Row = {}
    for pivot, row, side in reversed(pivots):
        moves[pivot] = side - sum(entry * moves.get(j, 0) for j, entry in row.items())
    return moves
