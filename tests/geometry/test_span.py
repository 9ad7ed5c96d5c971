"""Rank decisions, refined frames, and what a check proves about them, against fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from relscale.core.errors import CertificateError
from relscale.geometry.frame import whiten
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import DenseRows, as_rows
from relscale.geometry.sampled_frame import span_frame
from relscale.geometry.span import Span

RNG = np.random.default_rng(0)
A, B, C = RNG.normal(size=(3, 24))
WILD = RNG.standard_cauchy((2, 24)) ** 3
SHARES = np.exp([A, B, C]) / np.exp([A, B, C]).sum(axis=0)
ONE, YEARS, GROUP = np.ones(24), np.arange(2000.0, 2024), np.arange(24) % 3
exact = np.vectorize(Fraction, otypes=[object])


def filled(column, value):
    return np.r_[value, column[1:]]


def standardised(column):
    return (column - column.mean()) / column.std()


# The columns, and how many of them are dependent.
TABLES = {
    "plain": ([ONE, A, B], 0),
    "quintic in years": ([YEARS**k for k in range(6)], 0),
    "nanoseconds": ([ONE, 1.7e18 + 10240 * np.arange(24), A], 0),
    "fill value": ([ONE, filled(A, 1e20), filled(B, 1e20)], 0),
    "unlike fill values": ([ONE, filled(A, 9.97e36), filled(B, -1e30), filled(C, 3e33)], 0),
    "unlike units": ([A * 1e-150, B, C * 1e150], 0),
    "a hundred ulps apart": ([A, B, (A + B) * (1 + 2e-14 * C)], 0),
    "dummies": ([ONE, *(k == GROUP for k in range(3)), A], 1),
    "computed sum": ([ONE, A, B, 0.3 * A - 0.7 * B + 0.1], 1),
    "sum before its small part": ([1e9 * A + B, 1e9 * A, B], 1),
    "far sum": ([ONE, A + 1e12, B, A + 1e12 + B], 1),
    "heavy-tailed sum": ([ONE, *WILD, WILD[0] + WILD[1] + 0.1], 1),
    "sum beside a fill value": ([ONE, A, B, A + B, filled(C, 1e20)], 1),
    "sum with a fill value": ([ONE, filled(A, 1e20), B, filled(A, 1e20) + B], 1),
    "standardised sum": ([ONE, *map(standardised, [A + 5, B + 5, (A + 5) + (B + 5)])], 1),
    "centred shares": ([ONE, *(share - share.mean() for share in SHARES)], 1),
    "a fill value in a quintic": ([*(YEARS**k for k in range(5)), filled(YEARS**5, 1e20)], 0),
    "a filled row of a quintic": ([filled(YEARS**k, 1e20) if k else ONE for k in range(6)], 0),
    "zeros": ([0 * A, A, 0 * A], 2),
    "only zeros": ([0 * A], 1),
}


def exact_local(table, frame):
    return (exact(table) - exact(frame.origin)) @ sum(exact(part) for part in frame.parts)


def holds(interval, truth):
    return np.all(abs(exact(interval.mid) - truth) <= exact(interval.rad))


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("centered", [False, True])
@pytest.mark.parametrize("name", TABLES)
def test_the_rank_is_right_and_the_local_rows_are_white(name, centered, storage):
    columns, dependent = TABLES[name]
    table = np.column_stack([c for c in columns if not (centered and np.all(c == 1))]) * 1.0
    rows = as_rows(storage(table))
    span = Span(rows, frame := whiten(rows, centered=centered))
    assert len(span.dropped) == dependent
    if not frame.rank:
        return
    truth, v = exact_local(table, frame), RNG.normal(size=24)
    local = LocalRows(rows, frame)
    assert local.take(slice(None)) == pytest.approx(truth.astype(float), abs=1e-10)
    assert local.gram() / 24 == pytest.approx(np.eye(frame.rank), abs=1e-7)
    assert holds(span.local(slice(None)), truth)
    assert holds(span.combine(v), exact(v) @ truth)
    assert 4 < span.least_singular <= np.linalg.svd(truth.astype(float))[1].min()


def test_the_later_column_goes():
    assert list(span_frame(DenseRows(np.c_[A, B, A + B, A])).dropped) == [2, 3]


def test_a_frame_is_not_believed():
    flat = span_frame(DenseRows(np.c_[A, B, A + B]))
    with pytest.raises(CertificateError, match="does not follow"):
        _ = Span(DenseRows(np.c_[A, B, A + B + 1e-12 * C]), flat).dropped
    full = span_frame(DenseRows(np.c_[A, B, C]))
    with pytest.raises(CertificateError, match="too close to dependent"):
        _ = Span(DenseRows(np.c_[A, B, B]), full).least_singular
    with pytest.raises(CertificateError, match="frame is wrong"):
        _ = Span(DenseRows(np.c_[A, B, C]), replace(full, columns=np.arange(2))).dropped


def test_wide_sparse_dummies_are_found_without_dense_rows():
    m, levels = 6000, 80
    picks = RNG.integers(levels, size=(2, m))
    table = sparse.hstack([sparse.eye_array(levels, format="csr")[pick] for pick in picks])
    rows = as_rows(sparse.csr_array(table))
    span = Span(rows, span_frame(rows))
    assert len(span.dropped) == 1
    assert 0.9 < span.least_singular / m**0.5 <= 1
