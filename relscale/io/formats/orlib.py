"""Set covering as Beasley's OR-Library writes it: by rows (scp) or by columns (rail)."""

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel
from relscale.io.formats.words import count, rationals
from relscale.io.limits import check_shape


def read_set_covering(text: str, notes: list[str]) -> LinearModel:
    words = text.split()
    if len(words) < 3:
        raise InputError("A set covering file starts with its numbers of rows and columns.")
    m, n = count(words[0], "the number of rows"), count(words[1], "the number of columns")
    check_shape(m, n, len(words))
    if not 0 < max(m, n) < len(words) or not m * n:
        raise InputError(f"The header promises {m:,} rows and {n:,} columns; the file has too few.")
    numbers = rationals(words[2:], lambda index: f"Entry {index + 3}")
    try:
        cost, (matrix, _) = numbers[:n], _lists(numbers[n:], m, n, lead=0)
    except InputError as by_rows:
        try:
            transposed, cost = _lists(numbers, n, m, lead=1)
        except InputError:
            raise by_rows from None
        matrix = transposed.T.tocsr()
    notes.append("Integrality is relaxed: a set may be chosen in part.")
    names = tuple(f"set {index + 1}" for index in range(n))
    sides, bounds = (np.ones(m), np.full(m, np.inf)), (np.zeros(n), np.full(n, np.inf))
    return LinearModel(matrix, *sides, *bounds, cost, names=names, suggests=("covering", "lp"))


def _lists(numbers: Array, height: int, width: int, lead: int) -> tuple[sparse.csr_array, Array]:
    """Each list is `lead` costs, a length, and that many members counted from 1."""
    start, members, costs = 0, [], []
    for row in range(1, height + 1):
        size = numbers[start + lead] if start + lead < len(numbers) else -1
        first = start + lead + 1
        if not 0 <= size <= len(numbers) - first or size % 1:
            raise InputError(f"The set covering file breaks off in row {row} of {height}.")
        listed = numbers[first : first + int(size)]
        if np.any((listed < 1) | (listed > width) | (listed % 1 != 0)):
            raise InputError(
                f"Row {row} of the set covering file has a column outside 1 to {width}."
            )
        members.append(np.unique(listed).astype(np.intp) - 1)
        costs.append(numbers[start])
        start = first + int(size)
    if start != len(numbers):
        raise InputError(f"The set covering file goes on after the {height} rows that it promises.")
    ends = np.cumsum([0, *map(len, members)])
    matrix = sparse.csr_array((np.ones(ends[-1]), np.concatenate(members), ends), (height, width))
    return matrix, np.array(costs)
