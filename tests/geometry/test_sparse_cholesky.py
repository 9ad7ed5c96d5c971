import numpy as np
import pytest
from scipy import sparse

from relscale.geometry.fronts import Fronts
from relscale.geometry.short_rows import BorderedRows, ShortRows
from relscale.geometry.sparse_cholesky import Arrow, Pattern


def dummies(m, count, rng):
    return sparse.csr_array((np.ones(m), (np.arange(m), rng.permutation(m) % count)))


def mesh(size, rng):
    chain = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    eye = sparse.eye_array(size)
    return sparse.vstack(
        [sparse.kron(chain, eye), sparse.kron(eye, chain), sparse.eye_array(size**2)]
    )


def slopes(rng):
    groups = dummies(4000, 400, rng)
    return sparse.hstack([groups, groups * rng.normal(size=(4000, 1)), rng.normal(size=(4000, 3))])


SHAPES = {
    "diagonal": (lambda rng: dummies(2000, 500, rng), Arrow),
    "factor": (lambda rng: sparse.hstack([dummies(2000, 500, rng), rng.random((2000, 3))]), Arrow),
    "crossed": (
        lambda rng: sparse.hstack([dummies(5000, 450, rng), dummies(5000, 40, rng)[:, 1:]]),
        Arrow,
    ),
    "full": (lambda rng: sparse.csr_array(rng.normal(size=(60, 30))), Arrow),
    "mesh": (lambda rng: mesh(32, rng), Fronts),
    "islands": (
        lambda rng: sparse.block_diag([mesh(size, rng) for size in (25, 2, 20, 3)]),
        Fronts,
    ),
    "slopes": (slopes, Fronts),
}


def upper_of(name):
    rng = np.random.default_rng(0)
    rows = sparse.csr_array(SHAPES[name][0](rng))
    rows = rows[:, rng.permutation(rows.shape[1])]
    gram = rows.T @ (rows * rng.uniform(0.5, 2, (rows.shape[0], 1)))
    upper = sparse.triu(gram).tocoo()
    pattern = Pattern(upper.row.astype(np.intp), upper.col.astype(np.intp), gram.shape[0])
    return gram.toarray(), pattern, upper.data


@pytest.mark.parametrize("name", SHAPES)
def test_every_route_is_choleskys_method_in_its_own_order(name):
    gram, pattern, values = upper_of(name)
    assert isinstance(pattern.plan, SHAPES[name][1])
    factor = pattern.cholesky(values, 0.0)
    lower = np.linalg.cholesky(gram[np.ix_(factor.order, factor.order)])
    assert np.allclose(factor.pivots[factor.order], np.diag(lower))
    assert factor.bulk() == pytest.approx((np.abs(lower) @ np.abs(lower).sum(axis=0)).max())
    x = np.random.default_rng(1).normal(size=len(gram))
    assert np.allclose(factor.solve(gram @ x), x)


@pytest.mark.parametrize("name", ["diagonal", "crossed", "islands"])
def test_a_shift_past_the_least_eigenvalue_fails(name):
    gram, pattern, values = upper_of(name)
    least = np.linalg.eigvalsh(gram)[0]
    assert pattern.cholesky(values, -0.999 * least) is not None
    assert pattern.cholesky(values, -1.001 * least) is None


@pytest.mark.parametrize("width", [0, 3])
def test_bordered_rows_solve_their_weighted_normal_equations(width):
    rng = np.random.default_rng(2)
    short, border = sparse.csr_array(mesh(9, rng)), rng.normal(size=(225, width))
    rows, table = BorderedRows(ShortRows(short), border), np.hstack([short.toarray(), border])
    weights, x = rng.random(225), rng.normal(size=81 + width)
    assert np.allclose(rows.dot(x), table @ x)
    assert np.allclose(rows.solver(weights)(rows.combine(weights * (table @ x))), x)
