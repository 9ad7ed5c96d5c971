"""Every enclosure holds the value that fractions give."""

import math
import operator
from decimal import Decimal, getcontext
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from relscale.core.errors import CertificateError
from relscale.rigorous import (
    Interval,
    accurate_product,
    exact_dot,
    excess,
    greatest,
    log_det,
    product,
    round_down,
    round_up,
    sharply,
    singular_range,
    solve,
)
from relscale.rigorous.tiers import _halved
from tests.exact.rational import determinant, exact, solve_exactly

getcontext().prec = 80
SPREADS = [0, 8, 40, 150, 165]


def wild(rng, shape, decades):
    values = rng.normal(size=shape) * 10.0 ** rng.uniform(-decades, min(decades, 150), shape)
    return values * (rng.random(shape) > 0.1)


def assert_holds(interval, right, tight=None):
    triples = zip(*map(np.ravel, (interval.low, right, interval.high)), strict=True)
    for low, value, high in triples:
        assert float(low) <= value <= float(high)
        assert tight is None or high - low <= tight * abs(value)


@pytest.mark.parametrize("decades", SPREADS)
@pytest.mark.parametrize("size", [200, 5000])
@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_operations_hold_at_the_ends_of_their_operands(op, size, decades):
    rng = np.random.default_rng(decades)
    mids = wild(rng, (2, size), decades)
    mids[1][mids[1] == 0] = 3
    rads = np.abs(mids) * rng.choice([0, 1e-16, 0.5], (2, size))
    result = op(Interval(mids[0], rads[0]), Interval(mids[1], rads[1]))[:200]
    ends = exact(mids[:, :200]) + exact(rads[:, :200]) * rng.choice([-1, 1], (2, 200)).astype(
        object
    )
    assert_holds(result, op(*ends))


def test_exact_results_stay_exact():
    value = ((Interval(3.0) * 4 + 13).sqrt() / 2 - Interval([3.0, 4.0]).norm()) * 0.5
    assert (value.low, value.high) == (-1.25, -1.25)
    total = Interval([1e100, 0.1, -1e100]).sum()
    assert (total.low, total.high) == (0.1, 0.1)


def test_overflow_and_division_by_zero_enclose_everything():
    for value in Interval(1e200) * 1e200, 1 / Interval(1.0, 1.0), Interval(math.nan):
        assert (value.low, value.high) == (-math.inf, math.inf)


@pytest.mark.parametrize("name", ["sqrt", "log", "exp"])
def test_functions_hold_against_decimals(name):
    rng = np.random.default_rng(1)
    mids = np.abs(wild(rng, 200, 2 if name == "exp" else 150)) + 1e-300
    rads = mids * rng.choice([0, 1e-16, 0.5], 200)
    result = getattr(Interval(mids, rads), name)()
    for sign in -1, 1:
        ends = [Decimal(m) + sign * Decimal(r) for m, r in zip(mids, rads, strict=True)]
        assert_holds(result, [Fraction(getattr(e, name.replace("log", "ln"))()) for e in ends])


def test_fractions_round_outwards():
    third = Fraction(1, 3)
    assert round_down(third) < third < round_up(third) == math.nextafter(round_down(third), 1)
    assert round_up(Fraction(10) ** 400) == math.inf
    a, b = wild(np.random.default_rng(0), (2, 50), 150)
    assert exact_dot(a, b) == exact(a) @ exact(b)


@pytest.mark.parametrize("decades", SPREADS)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, sparse.csc_array])
@pytest.mark.parametrize(("m", "n", "k"), [(7, 5, ()), (6, 4, (3,)), (2, 700, ()), (0, 3, ())])
@pytest.mark.parametrize("few", [0, 2000])
def test_products_hold_after_cancellation(m, n, k, form, decades, few, monkeypatch):
    monkeypatch.setattr("relscale.rigorous.tiers._FEW_TERMS", few)
    rng = np.random.default_rng(m + decades)
    A, x = wild(rng, (m, n), decades), wild(rng, (n, *k), decades)
    offset = -(A @ x)
    right = exact(A) @ exact(x) + exact(offset)
    tight = 1e-15 if decades < 10 else None
    assert_holds(accurate_product(form(A), x, offset), right, tight)
    assert_holds(product(form(A), x, offset), right, tight)
    assert_holds(accurate_product(form(A), [x, x / 3]), exact(A) @ (exact(x) + exact(x / 3)), tight)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shift", [0, 1e6, 1e12])
@pytest.mark.parametrize("shape", [(6000, 4), (2, 70_000)])
def test_large_products_cost_only_the_accuracy_that_is_asked(shape, shift, form):
    rng = np.random.default_rng(2)
    A, x = rng.normal(size=shape) + shift, rng.normal(size=shape[1])
    x[-1] = -x[:-1].sum()
    right = np.array([exact_dot(row, x) for row in A[:100]])
    result = product(form(A), x)
    assert_holds(result[:100], right)
    assert result.rad.max() <= 1e-10 * np.abs(result.mid).max()
    with sharply():
        assert_holds(product(form(A), x)[:100], right, 2e-15)
    top = exact_dot(A[np.abs(result.mid).argmax()], x)
    assert_holds(greatest(form(A), x, absolute=True), abs(top), 1e-9)


def test_excess_shows_every_sign():
    A = np.random.default_rng(3).normal(size=(9000, 3))
    x = np.array([1.0, 2.0, 0.0])
    b = A @ x
    right = exact(A[:300]) @ exact(x) - exact(b[:300])
    found = excess(A, x, b)[:300]
    assert np.array_equal(found.high <= 0, right <= 0)
    assert np.array_equal(found.low >= 0, right >= 0)


def test_products_read_any_type(tmp_path):
    np.save(tmp_path / "a.npy", np.full((9000, 2), 200, dtype=np.uint8))
    found = product(np.load(tmp_path / "a.npy", mmap_mode="r"), np.array([1.0, -3.0]))
    assert_holds(found[:2], [-400, -400], 1e-9)


MATRICES = {
    "random": np.random.default_rng(4).normal(size=(6, 6)),
    "units": np.random.default_rng(5).normal(size=(3, 3)) * [1e-150, 1, 1e150],
    "hilbert": 1 / (1 + np.add.outer(range(9), range(9))),
}


@pytest.mark.parametrize("A", [*MATRICES.values(), np.vander(np.arange(2000.0, 2020, 4))])
def test_log_det(A):
    det = abs(determinant(exact(A)))
    found = log_det(A)
    assert_holds(found, Fraction(Decimal(det.numerator).ln() - Decimal(det.denominator).ln()))
    assert found.rad < 1e-11


@pytest.mark.parametrize("A", MATRICES.values())
def test_solve(A):
    b = np.arange(1.0, len(A) + 1)
    assert_holds(solve(A, b), solve_exactly(exact(A), exact(b)), 1e-12)


def test_singular_matrices_prove_nothing():
    A = np.array([[1.0, 2, 3], [4, 5, 6], [7, 8, 9]])
    for attempt in lambda: log_det(A), lambda: solve(A, np.ones(3)):
        with pytest.raises(CertificateError):
            attempt()
    low, high = singular_range(A)
    assert low == 0
    assert high == pytest.approx(np.linalg.norm(A, 2), rel=1e-12)


@pytest.mark.parametrize("thin", [1.0, 2.0**-30])
def test_singular_range(thin):
    low, high = singular_range(np.array([[3, 4], [-4 * thin, 3 * thin], [0, 0]]) * 2.0**600)
    assert 5 * thin * (1 - 1e-5) <= low / 2.0**600 <= 5 * thin
    assert 5 <= high / 2.0**600 <= 5 + 1e-12


@pytest.mark.parametrize("decades", SPREADS)
@pytest.mark.parametrize("scale", [1.0, 1e-150, 1e100])
def test_halved_products_hold_after_cancellation(decades, scale):
    rng = np.random.default_rng(decades)
    A, x = scale * wild(rng, (40, 7), decades), wild(rng, 7, decades)
    with np.errstate(all="ignore"):
        offset = np.nan_to_num(-(A @ x))
        found = Interval(*_halved(A, x, offset))
    assert_holds(found, exact(A) @ exact(x) + exact(offset))
    if not decades and scale == 1:
        assert found.rad.max() < 1e-17
