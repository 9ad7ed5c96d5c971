"""Set covering as Beasley's OR-Library writes it: by rows (scp) or by columns (rail)."""

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel
from relscale.io.formats.words import LineError, Words
from relscale.io.limits import check_shape


def read_set_covering(text: str, notes: list[str]) -> LinearModel:
    words = Words(enumerate(map(str.split, text.split("\n")), 1))
    m, n = words.count(0, "the number of rows"), words.count(1, "the number of columns")
    with words.at(0):
        check_shape(m, n, len(words.all))
        if not 0 < max(m, n) < len(words.all) or not m * n:
            raise InputError(
                f"The header promises {m:,} rows and {n:,} columns, which is too many."
            )
    numbers = words.numbers(2)
    try:
        cost, (matrix, _) = numbers[:n], _lists(words, numbers, n, (m, n), lead=0)
    except InputError as by_rows:
        try:
            transposed, cost = _lists(words, numbers, 0, (n, m), lead=1)
        except InputError:
            raise by_rows from None
        matrix = transposed.T.tocsr()
    notes.append("Integrality is relaxed: a set may be chosen in part.")
    names = tuple(f"set {index + 1}" for index in range(n))
    sides, bounds = (np.ones(m), np.full(m, np.inf)), (np.zeros(n), np.full(n, np.inf))
    return LinearModel(
        matrix,
        *sides,
        *bounds,
        cost,
        names=names,
        suggests=("covering", "lp"),
        sense_source="as in every set covering",
    )


def _lists(
    words: Words, numbers: Array, start: int, shape: tuple[int, int], lead: int
) -> tuple[sparse.csr_array, Array]:
    """Each list is `lead` costs, a length, and that many members counted from 1."""
    (height, width), members, costs = shape, [], []
    for row in range(1, height + 1):
        size = numbers[start + lead] if start + lead < len(numbers) else -1
        first = start + lead + 1
        if not 0 <= size <= len(numbers) - first or size % 1:
            raise LineError(
                words.line(start + 2), f"The set covering file breaks off in row {row} of {height}."
            )
        listed = numbers[first : first + int(size)]
        if np.any((listed < 1) | (listed > width) | (listed % 1 != 0)):
            raise LineError(
                words.line(start + 2),
                f"Row {row} of the set covering file has a column outside 1 to {width}.",
            )
        members.append(np.unique(listed).astype(np.intp) - 1)
        costs.append(numbers[start])
        start = first + int(size)
    if start != len(numbers):
        raise LineError(
            words.line(start + 2), f"The file goes on after the {height} rows that it promises."
        )
    ends = np.cumsum([0, *map(len, members)])
    matrix = sparse.csr_array((np.ones(ends[-1]), np.concatenate(members), ends), (height, width))
    return matrix, np.array(costs)
