"""A matrix means the same numbers whatever type it is stored in."""

import warnings

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.core import arrays

# Sums, squares and negatives of these leave the range of the small types.
TABLE = np.array([[120, 0, 7], [3, 110, 0], [0, 9, 127], [90, 80, 0], [100, 0, 100], [5, 70, 60]])
ONES, COSTS = np.ones(6), np.array([1.0, 2, 3])
TYPES = ["bool", "uint8", "int8", "uint64", "float16", "float32", ">f8"]

IN_BLOCKS = {
    "enclose": rs.EnclosingEllipsoid,
    "round": rs.Rounding,
    "round signs": lambda A: rs.Rounding(A, "sign"),
    "design": rs.OptimalDesign,
    "c design": lambda A: rs.OptimalDesign(A, "c", COSTS),
    "line": lambda A: rs.LineIntersection(A, COSTS),
    "min-l1": lambda A: rs.MinL1(A.T, COSTS),
    "sublinear": lambda A: rs.SublinearMin(A, [COSTS], [1]),
    "chebyshev": lambda A: rs.ChebyshevFit(A, np.arange(6.0) ** 2),
    "l1-fit": lambda A: rs.L1Fit(A, np.arange(6.0) ** 2),
}
WHOLE = {
    "game": rs.MatrixGame,
    "packing": lambda A: rs.Packing(A, ONES, COSTS),
    "covering": lambda A: rs.Covering(A, ONES, COSTS),
    "lp": lambda A: rs.LinearProgram(-COSTS, A, ONES, bounds=(0, None)),
    "chance": lambda A: rs.ChanceConstrained(COSTS, A, rs.NormalDemand(9 * ONES, ONES), 0.9),
    "inscribe": lambda A: rs.InscribedEllipsoid(A, ONES),
    "farthest-polytope": lambda A: rs.PolytopeFarthestPoint(A, ONES, np.zeros(3)),
}


def mapped(table, folder):
    np.save(folder / "table.npy", table)
    return np.load(folder / "table.npy", mmap_mode="r")


@pytest.fixture
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(arrays, "COPY_LIMIT_BYTES", 0)


@pytest.mark.usefixtures("every_file_is_large")
@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("kind", IN_BLOCKS | WHOLE)
def test_a_mapped_file_gives_the_answer_of_its_floats(kind, dtype, tmp_path):
    pose, table = (IN_BLOCKS | WHOLE)[kind], TABLE.astype(dtype)
    problem, plain = pose(mapped(table, tmp_path)), pose(table.astype(float))
    result, right = rs.solve(problem), rs.solve(plain)
    assert result.status == right.status
    assert result.status.is_proved
    assert result.value == pytest.approx(right.value, rel=1e-3)
    assert rs.verify(plain, result)


@pytest.mark.parametrize("dtype", TYPES)
def test_a_mapped_file_that_is_not_read_in_blocks_becomes_floats(dtype, tmp_path):
    matrix = arrays.as_matrix("A", mapped(TABLE.astype(dtype), tmp_path))
    assert matrix.dtype == np.float64
    assert np.array_equal(matrix, TABLE.astype(dtype))


def test_repeated_sparse_entries_do_not_wrap_round():
    entries = sparse.coo_array((np.array([200, 100], dtype="uint8"), ([0, 0], [0, 0])))
    assert arrays.as_matrix("A", entries)[0, 0] == 300


@pytest.mark.usefixtures("every_file_is_large")
@pytest.mark.parametrize("storage", ["dense", "sparse", "mapped"])
@pytest.mark.parametrize("entry", [2**53 + 1, -(2**60) - 1, 2**63 - 1, 2**64 - 1])
def test_integers_that_floats_cannot_hold_are_named(entry, storage, tmp_path):
    table = np.array([[1], [entry]], dtype="uint64" if entry >= 2**63 else "int64")
    stored = {"dense": table, "sparse": sparse.csr_array(table), "mapped": mapped(table, tmp_path)}
    with pytest.warns(UserWarning, match=f"points holds integers such as {entry} "):
        rs.EnclosingEllipsoid(stored[storage])


def test_large_integers_that_floats_hold_pass_quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rs.EnclosingEllipsoid([[2**62], [-(2**63)], [1_700_000_000_000_010_240]])
