"""The outer loops of the search methods, on problems whose rounded centre is a poor start."""

import math
from itertools import groupby, pairwise

import numpy as np
import pytest

import relscale as rs
from tests.benchmarks.relative_scale import spike

FORMS = ["max", "sum"]
# By how much a stage must lower the value for another to follow.
FACTORS = {
    "subsearch": math.sqrt(math.e),
    "subsearch-nr": math.sqrt(math.e),
    "smoothsearch": math.e,
}


def stages_of(problem, method, delta, **options):
    steps = list(rs.iterate(problem, method, delta, full_budget=True, **options))
    rounding, *stages = (list(group) for _, group in groupby(steps, lambda step: step.stage))
    return rounding[-1], stages


def output(method, stage):
    return stage[-1] if method == "smoothsearch" else min(stage, key=lambda step: step.upper)


@pytest.mark.parametrize("norm", FORMS)
@pytest.mark.parametrize("method", FACTORS)
def test_a_search_goes_on_exactly_while_the_value_falls_by_its_factor(method, norm):
    problem, optimum = spike(25, norm)
    delta = 0.1 if method == "smoothsearch" else 1.0
    start, stages = stages_of(problem, method, delta)
    values = [start.upper, *(output(method, stage).upper for stage in stages)]
    falls = [before / after for before, after in pairwise(values)]
    assert len(stages) == 2
    assert falls[0] > FACTORS[method] >= falls[1]
    assert optimum * (1 - 1e-12) <= values[-1] <= (1 + delta) * optimum
    assert all(step.lower <= optimum * (1 + 1e-12) for stage in stages for step in stage)


@pytest.mark.parametrize("norm", FORMS)
def test_algorithm_4_resumes_from_the_best_point_with_twice_the_radius(norm):
    start, (first, second) = stages_of(spike(25, norm)[0], "subsearch-nr", 1.0)
    best, ratio = output("subsearch-nr", first), start.info["ratio"]
    assert second[0].event == "resume"
    assert second[0].iterate.x == pytest.approx(best.iterate.x)
    assert (first[0].info["radius"], second[0].info["radius"]) == (start.upper, 2 * best.upper)
    budgets = [math.floor(times * math.e * (2 * ratio) ** 2) for times in (1, 4)]
    assert [len(first) - 1, len(second) - 1] == budgets


@pytest.mark.parametrize("norm", FORMS)
def test_scheme_3_9_restarts_from_the_centre_with_a_finer_smoothing(norm):
    problem, optimum = spike(25, norm)
    start, (first, second) = stages_of(problem, "smoothsearch", 0.1)
    assert (second[0].event, len(second)) == ("restart", len(first))
    assert second[0].iterate.x == pytest.approx(start.iterate.x)
    shrink = second[0].info["smoothing"] / first[0].info["smoothing"]
    assert shrink == pytest.approx(first[-1].upper / start.upper)
    assert second[0].info["radius"] < first[0].info["radius"] / math.e
    assert second[-1].upper <= 1.1 * optimum


@pytest.mark.parametrize("method", ["subsearch-nr", "smoothsearch"])
def test_a_game_restarts_too(method):
    costs = np.array([7.0, 1.0])
    game = rs.MatrixGame([costs, costs / 2])
    _, stages = stages_of(game, method, 2.0, rounding=False)
    assert len(stages) == 2
    assert 1 <= output(method, stages[-1]).upper <= 3
