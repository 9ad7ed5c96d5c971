"""Draws awkward instances with Hypothesis, and holds results and forgeries to an exact oracle."""

import importlib
import math
import pkgutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import relscale as rs
from tests.exact import kinds
from tests.exact.forgeries import forgeries

TWISTS = "plain", "shift", "units", "wide", "fill", "near"
"""None; a far origin; mixed units; wide bounds; a fill value; near-dependence."""
_LAST_PLACES = Fraction(128, 2**52)


@dataclass(frozen=True)
class Instance:
    problem: rs.Problem
    optimum: object
    """A fraction; an infinity for no point or no optimum; or a pair of fractions around it."""
    audit: Callable = lambda result: None
    """Asserts in fractions what a verified result says beyond its bounds, such as x's value."""


@dataclass(frozen=True)
class Family:
    kind: str
    build: Callable
    """(rng, twist, size) -> Instance. The twist is in `TWISTS`, and `size` is 1e3 to 1e12."""
    optimum_of_reduced: Callable = None
    """(instance, result) -> the optimum of the model that the result's message says it solved."""
    delta: float = 1e-6
    max_iter: int = 2000


def all_families():
    modules = [f"{kinds.__name__}.{module.name}" for module in pkgutil.iter_modules(kinds.__path__)]
    return [family for name in modules for family in importlib.import_module(name).FAMILIES]


def run(family, cases, first_seed=0, forged=6):
    """Counts the statuses of `cases` instances, each with so many forgeries."""
    statuses = Counter()

    @seed(first_seed)
    @settings(
        max_examples=cases,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.integers(0, 2**32), st.sampled_from(TWISTS), st.sampled_from([12, 9, 6, 3]))
    def holds(number, twist, digits):
        statuses[trial(family, number, twist, digits, forged)] += 1

    holds()
    return statuses


def trial(family, number, twist, digits, forged=6):
    """One instance, as Hypothesis names it in a failure."""
    rng = np.random.default_rng([number, digits, TWISTS.index(twist)])
    instance = family.build(rng, twist, 10.0**digits)
    problem = instance.problem
    result = rs.solve(problem, delta=family.delta, max_iter=family.max_iter)
    optimum = (family.optimum_of_reduced or (lambda *_: instance.optimum))(instance, result)
    assert_true(problem, result, optimum)
    assert rs.verify(problem, result).reasons == ()
    instance.audit(result)
    for change, forgery in forgeries(result, rng, forged):
        if verification := rs.verify(problem, forgery):
            try:
                assert_between(verification, optimum)
                assert_true(problem, forgery, optimum, _LAST_PLACES)
                instance.audit(forgery)
            except AssertionError as error:
                raise AssertionError(f"verify accepts {change}: {error}") from error
    return str(result.status)


def assert_between(bounds, optimum, share=0, noise=0):
    low, high = optimum if isinstance(optimum, tuple) else (optimum, optimum)
    if math.isfinite(low):
        room = share * abs(Fraction(high)) + Fraction(noise)
        low, high = Fraction(low) - room, Fraction(high) + room
    said = f"[{bounds.lower!r}, {bounds.upper!r}] misses {float(low)!r}"
    assert float(bounds.lower) <= high, said
    assert float(bounds.upper) >= low, said


def assert_true(problem, result, optimum, share=0):
    """The bounds hold the optimum, and the gap and the status follow from them."""
    lower, upper = result.lower, result.upper
    assert_between(result, optimum, share, problem.noise if share else 0)
    assert lower <= result.value <= upper
    assert math.isclose(result.gap, problem.gap(lower, upper), rel_tol=1e-6)
    if rs.Status(result.status).is_proved:
        assert problem.verdict(lower, upper, result.delta) == result.status
