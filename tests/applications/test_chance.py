from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq, linprog

import relscale as rs
from relscale.applications.chance.demand import (
    ExponentialDemand,
    NormalDemand,
    ObservedDemand,
    UniformDemand,
)
from relscale.geometry import waiting
from tests.cases.local_search import least_by_scipy, normal_demand


def checked(problem, *arguments, **settings):
    result = rs.solve(problem, *arguments, **settings)
    assert rs.verify(problem, result).reasons == ()
    return result


@pytest.mark.parametrize("method", ["auto", "descent", "random-greedy", "hit-and-run"])
@pytest.mark.parametrize(("m", "n", "level"), [(1, 2, 0.5), (5, 4, 0.99), (8, 6, 0.9)])
def test_independent_normal_demand_matches_scipy(method, m, n, level):
    problem = normal_demand(2, m, n, level)
    result = checked(problem, method, delta=1e-2)
    assert result.success
    assert result.value == pytest.approx(least_by_scipy(problem), rel=1e-2)
    demand = stats.norm(problem.demand.mean, problem.demand.std)
    assert result.solution.probability == pytest.approx(demand.cdf(problem.A @ result.x).prod())
    assert result.solution.probability >= level - 1e-12


@pytest.mark.parametrize(
    "distribution",
    [stats.norm([5, 7, 6], [1, 2, 1]), stats.expon(scale=[1, 4, 2]), stats.uniform(1, [4, 5, 6])],
)
def test_exact_models_are_certified(distribution):
    problem = rs.ChanceConstrained([2, 3], [[1, 0], [1, 1], [0, 2]], distribution, 0.6)
    result = checked(problem, delta=1e-8)
    assert result.success
    assert result.value == pytest.approx(least_by_scipy(problem, distribution), rel=1e-6)
    low, high = result.solution.trial.interval
    assert low <= 0.6 <= high <= low + 0.01


@pytest.mark.parametrize("method", ["auto", "random-greedy"])
def test_correlated_demand(method):
    """By symmetry, the best stock of the two items is equal."""
    normal = stats.multivariate_normal([10, 10], [[4, 2.8], [2.8, 4]])
    stock = brentq(lambda t: normal.cdf([t, t]) - 0.9, 10, 20, xtol=1e-4)
    result = checked(rs.ChanceConstrained([1, 1], None, normal, 0.9), method, delta=1e-2)
    assert result.value == pytest.approx(2 * stock, rel=5e-3)
    assert result.status == "uncertified"
    assert "not convex" in result.message
    assert result.solution.trial.is_fresh


@pytest.mark.parametrize("seed", range(4))
def test_observed_demand_against_brute_force(seed):
    samples = np.random.default_rng(seed).normal(10, 2, (20, 3))
    problem = rs.ChanceConstrained([2, 3], [[1, 0], [0.5, 0.5], [0, 1]], samples, 0.9)
    supplies = {tuple(samples[list(kept)].max(axis=0)) for kept in combinations(range(20), 18)}
    best = min(linprog(problem.c, -problem.A, -np.array(supply)).fun for supply in supplies)
    result = checked(problem)
    assert result.lower <= best <= result.value <= best * 1.01
    assert not result.solution.trial.is_fresh


def test_a_holdout_measures_observed_demand():
    samples, holdout = np.arange(1.0, 101)[:, None], np.arange(0.5, 20)[:, None]
    result = checked(rs.ChanceConstrained([1], None, ObservedDemand(samples, holdout), 0.07))
    assert result.success
    assert result.value == pytest.approx(7)
    interval = stats.binomtest(7, 20).proportion_ci()
    assert result.solution.trial.interval == pytest.approx(tuple(interval))


def test_a_common_component_pools_the_risk():
    products = NormalDemand([100, 100], [20, 20])
    apart, common = (
        checked(rs.ChanceConstrained.commonality(np.ones(len(usage)), usage, products, 0.95))
        for usage in ([[1, 0], [0, 1]], [[1, 1]])
    )
    assert apart.value == pytest.approx(200 + 40 * stats.norm.ppf(0.95**0.5), rel=1e-3)
    assert common.value == pytest.approx(200 + 20 * 2**0.5 * stats.norm.ppf(0.95), rel=1e-3)


@pytest.mark.parametrize("method", ["auto", "hit-and-run"])
@pytest.mark.parametrize(
    ("c", "window", "status"), [(1, 3.0, "infeasible"), (1, 3.4, "solved"), (-1, 9.0, "solved")]
)
def test_rows_that_pull_both_ways(method, c, window, status):
    """x must lie above one demand and below another. At 3.0 each row alone could still hold."""
    demand = NormalDemand([5, -5 - window], 1)
    assert checked(rs.ChanceConstrained([c], [[1], [-1]], demand, 0.9), method).status == status


@pytest.mark.parametrize("demand", [ExponentialDemand([1]), [[1.0], [2.0]]])
def test_a_negative_cost_is_unbounded(demand):
    assert checked(rs.ChanceConstrained([1, -1], [[1, 1]], demand, 0.9)).status == "unbounded"


def test_a_false_probability_is_rejected():
    problem = normal_demand()
    result = rs.solve(problem)
    forged = replace(result.solution, trial=replace(result.solution.trial, achieved=0.99))
    assert not rs.verify(problem, replace(result, solution=forged))
    assert not rs.verify(replace(problem, level=0.95), result)


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: normal_demand(level=1), "strictly between"),
        (lambda: NormalDemand([1, 2], [1, 0]), r"std\[1\] is 0"),
        (lambda: NormalDemand([1, 2], cov=[[1, 2], [2, 1]]), "semidefinite"),
        (lambda: UniformDemand([1, 2], 2), r"\(high - low\)\[1\]"),
        (lambda: rs.ChanceConstrained([1], None, stats.gamma(2), 0.9), "pass samples"),
        (lambda: rs.ChanceConstrained([1], None, [[1, 2]], 0.9), "2 entries, but A has 1"),
        (lambda: rs.solve(normal_demand(), "descent", start=[1, 1, 1]), "start lies outside"),
    ],
)
def test_bad_input_is_named(build, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        build()


@pytest.mark.parametrize("method", ["auto", "descent"])
def test_a_long_relaxation_can_be_cancelled(method, monkeypatch):
    monkeypatch.setattr(waiting, "_WAIT_SECONDS", 0)
    monkeypatch.setattr(waiting, "_INSTANT_ENTRIES", 0)
    usage, demand = np.random.default_rng(0).random((60, 60)), rs.NormalDemand([9] * 60, [1] * 60)
    problem = rs.ChanceConstrained(np.ones(60), usage, demand, 0.9)
    result = rs.solve(problem, method, callback=lambda step: step.event == "wait")
    assert result.status == "cancelled"
