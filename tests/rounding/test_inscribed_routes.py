"""The routes that large polytopes take, forced on small ones."""

import math
import tracemalloc
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.core.errors import CertificateError
from relscale.geometry import barrier, highs_call, interior
from relscale.geometry.ellipsoid import log_ball_volume
from relscale.geometry.null_space import null_space
from relscale.geometry.opposites import distinct_rows
from relscale.geometry.rows import as_rows
from tests.cases.polytopes import polytope


def solved(*data, delta=1e-6, **keywords):
    result = rs.solve(rs.InscribedEllipsoid(*data, **keywords), delta=delta)
    assert result.status.is_proved, result.message
    assert rs.verify(rs.InscribedEllipsoid(*data, **keywords), result).reasons == ()
    return result


@pytest.fixture
def without_highs(monkeypatch):
    monkeypatch.setattr(highs_call, "_run", lambda *_: pytest.fail("HiGHS was called"))
    monkeypatch.setattr(interior, "_LARGE", 0)


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("far", [0, 1e4])
def test_a_plain_polytope_needs_no_linear_program(without_highs, storage, far):
    rng = np.random.default_rng(0)
    turn, widths = rng.normal(size=(6, 6)), rng.uniform(1, 9, 6)
    normals = np.vstack([turn, -turn, np.ones(6)])
    offsets = np.r_[widths, widths, 1e30] + normals @ (far * rng.normal(size=6))
    volume = log_ball_volume(6) + np.log(widths).sum() - np.linalg.slogdet(turn)[1]
    assert solved(storage(normals), offsets).value == pytest.approx(volume, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_plainly_empty_and_unbounded_ones_need_none_either(without_highs, seed):
    rng = np.random.default_rng(seed)
    normals = rng.normal(size=(80, 8))
    assert solved(normals, rng.normal(size=80)).status == "infeasible"
    normals[:, 0] = np.abs(normals[:, 0])
    assert solved(normals, rng.normal(size=80)).status == "unbounded"


def test_false_hints_from_the_newton_steps_are_not_believed(monkeypatch):
    normals, offsets = polytope(0, 30, 4)
    value = solved(normals, offsets).value
    monkeypatch.setattr(interior, "_LARGE", 0)
    monkeypatch.setattr(interior, "way_out", lambda *_: barrier.Finding(np.ones(4)))
    for hint in barrier.Finding(np.full(4, 1e3)), barrier.Finding(weights=np.ones(30)):
        monkeypatch.setattr(interior, "inner_point", lambda *_, hint=hint: hint)
        assert solved(normals, offsets).value == pytest.approx(value, abs=1e-5)


def test_the_newton_steps_end_once_they_are_stopped():
    normals, offsets = polytope(0, 30, 4)
    lengths, stop = np.linalg.norm(normals, axis=1), Event()
    rows, offsets = as_rows(normals / lengths[:, None]), offsets / lengths
    assert barrier.inner_point(rows, offsets, stop).x is not None
    assert barrier.way_out(rows, stop).weights is not None
    stop.set()
    assert barrier.inner_point(rows, offsets, stop).x is None
    assert barrier.way_out(rows, stop).weights is None


def network(paths, length, trace):
    """Chains of reactions, whose fluxes are all equal, but for a last one of `trace` times that.

    Beside each lie a dead end and two reactions that block each other. The polytope is a box.
    """
    chain = np.eye(length - 1, length) - np.eye(length - 1, length, 1)
    chain[-1, -2] = trace
    blocked = np.array([[1, -1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 3]])
    one = sparse.block_diag([np.vstack([chain, chain[0] + chain[1]]), blocked])
    tops = np.arange(1.0, paths + 1)
    high = np.concatenate([np.r_[top + np.arange(length), 9, 9, 9, 9] for top in tops])
    low = np.tile(np.r_[np.zeros(length), -9, -9, 0, 0], paths)
    edges = tops / 2 * math.sqrt(length - 1 + trace**2)
    volume = log_ball_volume(paths) + np.log(edges).sum()
    return sparse.block_diag([one] * paths, format="csr"), np.column_stack([low, high]), volume


@pytest.mark.parametrize(("trace", "is_dense"), [(1, False), (1e-7, False), (3e-6, True)])
def test_a_network_with_blocked_and_parallel_reactions(trace, is_dense, monkeypatch):
    monkeypatch.setattr(interior, "_LARGE", 0)
    monkeypatch.setattr(interior, "_MOSTLY_ZERO", 0.1)
    balances, bounds, volume = network(6, 12, trace)
    order = np.random.default_rng(0).permutation(len(bounds))
    balances = balances[:, order].toarray() if is_dense else balances[:, order]
    result = solved(A_eq=balances, b_eq=np.zeros(balances.shape[0]), bounds=bounds[order])
    assert result.solution.rank == 6
    assert result.lower - 1e-12 <= volume <= result.upper + 1e-12
    assert np.count_nonzero(result.certificate.weights) < 30


@pytest.mark.parametrize("share", [1, 1e-8, 1e-17, 1e-300])
def test_equations_do_not_hide_a_reaction_that_is_not_blocked(share):
    balances, bounds, _ = network(2, 3, 1)
    zeros = np.zeros(balances.shape[0])
    problem = rs.InscribedEllipsoid(A_eq=balances, b_eq=zeros, bounds=bounds)
    honest = rs.solve(problem)
    # The first chain is shut, and its lower bound is passed off as an equality.
    center, factor = honest.x.copy(), np.zeros((len(bounds), 1))
    center[:7], factor[7:10] = 0, 0.5
    equalities = honest.certificate.equalities.copy()
    equalities[-len(bounds)] = share
    forged = replace(
        honest,
        x=center,
        solution=replace(honest.solution, center=center, factor=factor),
        certificate=replace(honest.certificate, equalities=equalities),
    )
    assert "do not prove the equalities" in rs.verify(problem, forged).reasons[0]


def test_a_check_does_not_take_over_what_was_proved_of_another_answer():
    problem = rs.InscribedEllipsoid(*polytope(0, 12, 3))
    result = rs.solve(problem)
    answer = problem.conclude(result.solution, result.certificate)
    answer.solution.factor[:] *= 1.01
    with pytest.raises(CertificateError, match="crosses"):
        problem.check(answer)
    answer = problem.conclude(result.solution, replace(result.certificate, weights=np.ones(12)))
    with pytest.raises(CertificateError, match="non-negative"):
        problem.check(
            replace(answer, certificate=replace(answer.certificate, weights=-np.ones(12)))
        )


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
def test_substitution_and_the_svd_give_the_null_space(storage):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(9, 12)) * np.tri(9, 12)
    rows[6:] = rng.normal(size=(3, 12))
    rows = np.vstack([rows, rows[2] + rows[7], rows[0]])
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    space = null_space(storage(rows))
    assert space.basis.T @ space.basis == pytest.approx(np.eye(3))
    assert rows @ space.basis == pytest.approx(np.zeros((11, 3)))
    assert rows @ space.inverse @ rows == pytest.approx(rows)
    assert space.gain >= 1 / np.linalg.svd(rows)[1][8]


def test_only_a_row_reversed_exactly_with_its_side_makes_an_equation():
    rows = np.array([[0, 2], [0, -2], [0, 2], [1, 1], [-1, -1], [0, 0]], dtype=float)
    distinct = distinct_rows(rows, np.array([0, 0, 0, 0.3, -0.1 - 0.2, 0]))
    assert distinct.kept.tolist() == [0, 3, 4, 5]
    assert distinct.is_equation.tolist() == [True, False, False, False]
    weights = distinct.shared_out(np.array([-3.0, 2, 0, 0]))
    assert np.all(weights[:3] > 0)
    assert distinct.net(weights).tolist() == [-3, 2, 0, 0]


@pytest.mark.parametrize(
    ("gap", "status"), [(1, "unbounded"), (0, "unbounded"), (-1, "infeasible")]
)
def test_few_rows_in_many_dimensions_need_no_square_matrix(gap, status):
    rows = np.random.default_rng(0).integers(-9, 9, (4, 3000)) * 1.0
    data = np.vstack([rows, -rows[0]]), np.array([-5, 1, -2, 3, 5 + gap])
    solved(*polytope(0, 5, 2), A_eq=[[1, 1]], b_eq=[4])  # Imports are not to be counted.
    tracemalloc.start()
    try:
        assert solved(*data).status == status
        assert tracemalloc.get_traced_memory()[1] < 100 * rows.nbytes
    finally:
        tracemalloc.stop()
