import tracemalloc

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.geometry.frame import whiten
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import factorize, shift_weight, uniform
from relscale.geometry.rows import DenseRows, as_rows


def mapped(points, folder):
    np.save(folder / "points.npy", points)
    return np.load(folder / "points.npy", mmap_mode="r")


@pytest.mark.parametrize("storage", ["dense", "sparse", "mapped"])
@pytest.mark.parametrize(("offset", "lifted"), [(0, False), (2, True), (1e7, True)])
def test_local_rows_act_as_the_whitened_matrix(storage, offset, lifted, tmp_path):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(9000, 20)) * (rng.random((9000, 20)) < 0.3) + offset
    stored = {
        "dense": points,
        "sparse": sparse.csr_array(points),
        "mapped": mapped(points, tmp_path),
    }
    source = as_rows(stored[storage])
    frame = whiten(source, centered=lifted)
    rows = LocalRows(source, frame, lifted=lifted)
    matrix = np.c_[(points - frame.origin) @ frame.to_local, np.ones((9000, int(lifted)))]
    n = matrix.shape[1]
    x, weights, transform = rng.normal(size=n), rng.random(9000), rng.normal(size=(n, n))
    assert rows.gram() / 9000 == pytest.approx(np.eye(n), abs=1e-7)
    assert np.allclose(rows.row(17), matrix[17])
    assert np.allclose(rows.dot(x), matrix @ x)
    assert np.allclose(rows.combine(weights), weights @ matrix)
    assert np.allclose(rows.gram(weights), matrix.T * weights @ matrix)
    assert np.allclose(rows.squared_norms(transform, x), (((matrix - x) @ transform) ** 2).sum(1))


def test_rank_one_updates_agree_with_a_fresh_factorisation():
    rng = np.random.default_rng(2)
    rows = DenseRows(rng.normal(size=(30, 5)))
    moment = uniform(rows, leverages=True)
    for index in rng.integers(30, size=150):
        moment = shift_weight(rows, moment, index, moment.weights[index] * rng.uniform(-0.9, 2))
    fresh = factorize(rows, moment.weights, leverages=True)
    assert moment.age == 150
    assert moment.log_det == pytest.approx(fresh.log_det, abs=1e-10)
    assert np.allclose(moment.leverages, fresh.leverages, rtol=1e-10)
    assert np.allclose(moment.solve(np.ones(5)), fresh.solve(np.ones(5)), rtol=1e-10)


@pytest.mark.parametrize("storage", ["sparse", "mapped"])
@pytest.mark.parametrize(
    ("pose", "method"),
    [
        (rs.EnclosingEllipsoid, "auto"),
        (rs.Rounding, "khachiyan"),
        (lambda points: rs.Rounding(points, "general"), "nesterov"),
        (lambda points: rs.Rounding(points, "sign"), "diagonal"),
        (lambda points: rs.LineIntersection(points, np.ones(40)), "auto"),
        (lambda points: rs.LineIntersection(points, np.ones(40)), "incdec"),
    ],
)
def test_sparse_and_mapped_rows_are_never_held_dense(storage, pose, method, tmp_path):
    points = sparse.random_array((100_000, 40), density=0.03, format="csr", rng=0)
    stored = points if storage == "sparse" else mapped(points.toarray(), tmp_path)
    tracemalloc.start()
    result = rs.solve(pose(stored), method, max_iter=4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.isfinite(result.upper)
    assert peak < 0.6 * 100_000 * 40 * 8
