from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.cases import Case
from tests.cases.ellipsoids import units
from tests.programs import positive_optimum
from tests.references import dense


def program(kind, storage):
    rng = np.random.default_rng(1)
    matrix = rng.random((5, 4)) * (rng.random((5, 4)) < 0.8)
    return kind(storage(matrix), 1 + rng.random(5), 1 + rng.random(4))


def variants(problem):
    kind, matrix, b, c = type(problem), dense(problem.A), problem.b, problem.c
    rows, columns = units(len(b)), units(len(c))
    return [
        (kind(matrix * rows[:, None] * columns, b * rows, 1e9 * c * columns), lambda v: v * 1e9),
        (kind(matrix[::-1, ::-1], b[::-1], c[::-1]), lambda value: value),
    ]


CASES = [
    Case(
        name,
        partial(program, kind, storage),
        positive_optimum,
        variants,
        delta=0.1,
        settings={"auto": {"delta": 1e-7}},
    )
    for name, kind, storage in [
        ("packing", rs.Packing, np.asarray),
        ("covering", rs.Covering, sparse.csr_array),
    ]
]
