"""Linear algebra in fractions, on arrays of objects."""

from fractions import Fraction

import numpy as np


def exact(values):
    values = values.toarray() if hasattr(values, "toarray") else values
    return np.frompyfunc(Fraction, 1, 1)(np.asarray(values).astype(object))


def pivot(table, row, column):
    table[row] = table[row] / table[row, column]
    for other in range(len(table)):
        if other != row and table[other, column]:
            table[other] = table[other] - table[other, column] * table[row]


def echelon(matrix):
    """The reduced rows, the pivots' columns, and the signed product of the pivots."""
    table, columns, product = exact(matrix), [], Fraction(1)
    for column in range(table.shape[1]):
        top = len(columns)
        row = next((i for i in range(top, len(table)) if table[i, column]), None)
        if row is not None:
            table[[top, row]] = table[[row, top]]
            product *= table[top, column] * (1 if row == top else -1)
            pivot(table, top, column)
            columns.append(column)
    return table, columns, product


def rank(matrix):
    return len(echelon(matrix)[1])


def determinant(matrix):
    _, columns, product = echelon(matrix)
    return product if len(columns) == len(matrix) else Fraction(0)


def solve_exactly(matrix, sides):
    """One solution, for a vector or a matrix of sides, or None."""
    n = matrix.shape[1]
    table, columns, _ = echelon(np.column_stack([exact(matrix), exact(sides)]))
    if columns and columns[-1] >= n:
        return None
    solution = exact(np.zeros((n, table.shape[1] - n)))
    solution[columns] = table[: len(columns), n:]
    return solution.reshape(n, *np.shape(sides)[1:])
