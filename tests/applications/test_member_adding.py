"""Trusses that are solved and checked from their short bars, without a dense frame."""

import pickle
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import relscale as rs
from relscale.applications.truss import ground, methods, structure
from relscale.core.errors import CertificateError
from relscale.geometry import lazy_rows, short_rows, sparse_cholesky, sparse_span
from relscale.geometry.grids import grid_points
from relscale.line.several import system


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(structure, "_FEW_UNKNOWNS", 0)
    monkeypatch.setattr(structure, "_NEIGHBOURS", (8, 20))
    monkeypatch.setattr(lazy_rows, "_FEW", 0)
    monkeypatch.setattr(lazy_rows, "_PIECE", 500)
    monkeypatch.setattr(short_rows, "SMALL_ORDER", 0)
    monkeypatch.setattr(sparse_cholesky, "SMALL_ORDER", 0)


def by_highs(truss):
    copy = replace(truss)
    both = sparse.hstack([copy.strains.T, -copy.strains.T])
    return linprog(np.ones(both.shape[1]), A_eq=both, b_eq=copy.lines[0].d).fun ** 2 / 2


NODES = grid_points(np.arange(9.0), np.arange(6.0))
SCATTERED = np.random.default_rng(0).random((50, 2))
TRUSSES = {
    "cantilever": lambda: rs.Truss.grid(9, 6),
    "space": lambda: rs.Truss.grid(4, 3, 3),
    "scattered": lambda: rs.Truss(SCATTERED, [0, 1, 2], {7: [1, -1]}),
    "inclined roller": lambda: rs.Truss(NODES, [0], {24: [0, -1]}, rollers={48: [-1, 2]}),
    "free to slide": lambda: rs.Truss(NODES, {0: "y", 48: "y"}, {24: [0, -1]}),
    "free to turn": lambda: rs.Truss(NODES / 7, [0], {48: [1, 0]}),
    "flat cells": lambda: rs.Truss(NODES * [1, 6], [0, 5], {48: [0, -1]}),
}


@pytest.mark.parametrize("name", TRUSSES)
def test_member_adding_agrees_with_highs_and_holds_no_matrix_of_all_bars(name):
    truss = TRUSSES[name]()
    result = rs.solve(truss, delta=1e-8)
    assert result.success
    assert result.value == pytest.approx(by_highs(truss), rel=1e-7)
    assert rs.verify(truss, result)
    assert "frame" not in vars(truss.line)
    assert "data" not in vars(truss.rows)


def test_the_bounds_hold_the_thesis_exact_value():
    result = rs.solve(rs.Truss.grid(5, 5), delta=1e-10)
    assert result.success
    assert result.lower <= 11**2 / 2 <= result.upper


def test_a_load_along_a_free_motion_is_infeasible():
    truss = rs.Truss(NODES, {0: "y", 48: "y"}, {24: [1e-9, -1]})
    result = rs.solve(truss)
    assert result.status == "infeasible"
    assert rs.verify(truss, result)
    assert "frame" not in vars(truss.line)


def test_two_clusters_that_only_long_bars_join_are_no_mechanism():
    nodes = np.vstack([NODES[:24], NODES[:24] + np.array([30, 0])])
    truss = rs.Truss(nodes, [0, 5], {47: [0, -1]})
    result = rs.solve(truss)
    assert result.success
    assert result.value == pytest.approx(by_highs(truss), rel=1e-3)


UNEVEN = {
    "gap": NODES + (NODES[:, :1] > 4) * [40, 0],
    "stretched": NODES * [1, 100],
    "gap in space": grid_points(np.array([0.0, 1, 2, 20, 21, 22]), *[np.arange(3.0)] * 2),
}


@pytest.mark.parametrize("name", UNEVEN)
@pytest.mark.parametrize("ends", [[0, 1], [1, 0]])
def test_uneven_nodes_are_held_by_few_bars_after_one_cheap_failure(name, ends, monkeypatch):
    nodes, tries = UNEVEN[name], []

    def counted(rows, sample):
        tries.append(len(sample))
        return sparse_span.sparse_span(rows, sample=sample)

    monkeypatch.setattr(structure, "sparse_span", counted)
    monkeypatch.setattr(sparse_span, "_confirmed", None)
    bars = ground.ground_structure(nodes, None, None)[:, ends]
    truss = rs.Truss(nodes, nodes[:, 0] == 0, {53: -np.eye(nodes.shape[1])[-1]}, bars)
    result = rs.solve(truss, delta=1e-6)
    assert len(tries) == 2
    assert tries[-1] < len(bars) / 2
    assert result.success
    assert result.value == pytest.approx(by_highs(truss), rel=1e-5)
    assert rs.verify(truss, result)


def test_a_regular_grid_needs_no_triangulation(monkeypatch):
    monkeypatch.setattr(ground, "Delaunay", None)
    assert rs.Truss.grid(9, 6).line.sparse_span


def test_setting_up_counts_towards_the_time_limit(monkeypatch):
    clock = [0.0]

    def slow(*arguments):
        clock[0] += 5
        return ground.first_bars(*arguments)

    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(structure, "first_bars", slow)
    result = rs.solve(rs.Truss.grid(9, 6), time_limit=3)
    assert (result.status, result.nit, result.elapsed) == ("limit", 0, 5)


def test_forged_witnesses_never_pass_the_optimum():
    truss, rng = rs.Truss.grid(5, 5), np.random.default_rng(1)
    result, line = rs.solve(truss, delta=1e-10), truss.line
    v, normal = result.solution.forces * truss.lengths, result.certificate[truss.free]
    assert line.sparse_span
    for share in 1e-15, 1e-13, 1e-10, 1e-6, 0.5:
        for forged in v * (1 - share), v * (1 - share * rng.random(len(v))):
            # With no tolerance at all, the residual is still charged in full.
            assert np.abs(forged).sum() + line.proof.correction(forged, np.inf) >= 11
        moved = normal + share * rng.normal(size=len(normal))
        assert line.lower(moved / (moved @ line.d)) <= 11**2 / 2
    with pytest.raises(CertificateError):
        line.upper(result.x, v * (1 - 1e-9), is_rigorous=True)


def test_rows_made_on_demand_are_those_of_the_matrix():
    truss, rng = TRUSSES["inclined roller"](), np.random.default_rng(2)
    matrix = replace(truss).strains
    y, v = rng.normal(size=matrix.shape[1]), rng.normal(size=matrix.shape[0])
    rows = pickle.loads(pickle.dumps(truss.line)).rows
    assert np.allclose(rows.dot(y), matrix @ y)
    assert np.allclose(rows.combine(v), v @ matrix)


@pytest.mark.parametrize("kind", [rs.Truss, rs.LightestTruss])
def test_two_equal_load_cases_have_the_value_of_one(kind):
    load = {48: [0, -1]}
    one = rs.solve(rs.Truss(NODES, range(6), load), delta=1e-7).value
    truss = kind(NODES, range(6), [load, load])
    result = rs.solve(truss, delta=1e-7)
    assert result.success
    assert result.value == pytest.approx(
        2 * one if kind is rs.Truss else (2 * one) ** 0.5, rel=1e-6
    )
    assert "frame" not in vars(truss.lines[0])


@pytest.mark.parametrize("kind", [rs.Truss, rs.LightestTruss])
def test_load_cases_on_short_bars_have_the_value_that_dense_steps_find(kind, monkeypatch):
    nodes = grid_points(np.arange(22.0), np.arange(4.0))
    truss = kind(nodes, range(4), [{84: [0, -1]}, {43: [3, 1]}], max_length=1.5)
    dense = rs.solve(truss, delta=1e-7)
    monkeypatch.setattr(system, "SMALL_ORDER", 0)
    monkeypatch.setattr(system, "solver", None)
    result = rs.solve(truss, delta=1e-7)
    assert result.success
    assert result.value == pytest.approx(dense.value, rel=1e-6)


def test_only_member_adding_takes_the_largest_trusses(monkeypatch):
    for module in structure, methods:
        monkeypatch.setattr(module, "MOST_DENSE_UNKNOWNS", 30)
    monkeypatch.setattr(structure, "_MOST_DENSE_NODES", 30)
    assert rs.solve(rs.Truss.grid(5, 5)).success
    with pytest.raises(rs.InputError, match="at most 30 free coordinates"):
        rs.solve(rs.Truss.grid(5, 5), "multweight")
    with pytest.raises(rs.InputError, match="30 is the limit"):
        rs.LightestTruss.grid(5, 5)
    with pytest.raises(rs.InputError, match="at most 30 nodes"):
        rs.LightestTruss.grid(6, 6)
    with pytest.raises(rs.InputError, match="nearly a mechanism"):
        rs.solve(rs.Truss(NODES @ [[1, 1], [0, 1e-7]], [0, 5], {48: [0, -1]}))


@pytest.mark.parametrize("nodes", [NODES / 3, grid_points(*[np.arange(4.0)] * 3)])
def test_sorted_nodes_get_the_bars_that_they_get_in_any_order(nodes, monkeypatch):
    monkeypatch.setattr(ground, "_BLOCK_ENTRIES", 200)
    backwards = len(nodes) - 1 - ground.ground_structure(nodes[::-1], None, None)[:, ::-1]
    assert ground.ground_structure(nodes, None, None).tolist() == sorted(backwards.tolist())
