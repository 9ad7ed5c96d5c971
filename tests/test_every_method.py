"""The promises that every method of every problem keeps."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import relscale as rs
from relscale.catalog import KINDS, kind_of
from tests.cases import all_cases

CASES = {case.name: case for case in all_cases()}
RUNS = [(name, method) for name, case in CASES.items() for method in rs.methods(case.problem())]
every_run = pytest.mark.parametrize(("name", "method"), RUNS)


def run(case, problem, method, **more):
    return rs.solve(
        problem, method, **{"delta": case.delta, **case.settings.get(method, {}), **more}
    )


@cache
def optimum(name):
    return CASES[name].reference(CASES[name].problem())


@cache
def solved(name, method):
    problem, bounds = CASES[name].problem(), []
    watch = {"callback": lambda s: bounds.append((s.lower, s.upper)), "record": True}
    result = run(CASES[name], problem, method, **watch)
    return problem, result, np.array(bounds)


def assert_answers(case, problem, method, result, right):
    slack = case.tolerance * abs(right) + problem.noise
    assert result.lower - slack <= right <= result.upper + slack
    assert result.status.is_proved or method in case.uncertified, result.message
    assert rs.verify(problem, result).reasons == ()


def test_the_cases_cover_every_method():
    covered = {(kind_of(CASES[name].problem()).name, method) for name, method in RUNS}
    assert covered == {(kind.name, method.name) for kind in KINDS for method in kind.methods}
    assert all(kind.methods[0].name == "auto" for kind in KINDS)


@every_run
def test_bounds_hold_at_every_step(name, method):
    problem, result, bounds = solved(name, method)
    slack = CASES[name].tolerance * abs(optimum(name)) + problem.noise
    assert len(bounds) == result.nit + 1
    assert np.all(bounds[:, 0] <= optimum(name) + slack)
    assert np.all(bounds[:, 1] >= optimum(name) - slack)
    assert_answers(CASES[name], problem, method, result, optimum(name))


@every_run
def test_a_healthy_run_raises_no_alarm(name, method):
    problem, result, _ = solved(name, method)
    assert [str(finding) for finding in rs.diagnose(problem, result) if finding.is_alarm] == []


@every_run
def test_verify_rejects_a_tampered_result(name, method):
    problem, result, _ = solved(name, method)
    shift = 0.1 * abs(optimum(name)) + 0.1
    forgeries = [
        replace(result, lower=optimum(name) + shift),
        replace(result, upper=optimum(name) - shift),
        replace(result, x=None, solution=None, certificate=None),
    ]
    if math.isfinite(result.value):
        forgeries.append(replace(result, value=result.value + shift))
    if result.x is not None:
        forgeries.append(replace(result, x=result.x * 1.5 + 1))
    for forgery in forgeries:
        verdict = rs.verify(problem, forgery)
        assert not verdict
        assert verdict.reasons


@every_run
def test_the_answer_survives_rescaling_and_reordering(name, method):
    case = CASES[name]
    variants = case.variants(case.problem())
    assert len(variants) >= 2
    for problem, convert in variants:
        assert_answers(case, problem, method, run(case, problem, method), convert(optimum(name)))


@every_run
@pytest.mark.parametrize("steps", [0, 3])
def test_an_early_stop_is_honest_and_recorded(name, method, steps):
    case = CASES[name]
    problem = case.problem()
    result = run(case, problem, method, max_iter=steps, record=True)
    assert result.nit <= steps
    assert [step.k for step in result.trace] == list(range(result.nit + 1))
    assert_answers(replace(case, uncertified=(method,)), problem, method, result, optimum(name))
