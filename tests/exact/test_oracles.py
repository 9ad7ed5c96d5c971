"""A quick, seeded share of the long run, and the oracles' own checks."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.exact.harness import all_families, run, trial
from tests.exact.simplex import least

every_family = pytest.mark.parametrize("family", all_families(), ids=lambda family: family.kind)


@every_family
def test_no_false_answer_on_awkward_numbers(family):
    statuses = run(family, cases=25, forged=3)
    assert statuses["uncertified"] + statuses["limit"] < statuses.total() / 2


@every_family
def test_plain_numbers_get_a_proof_that_no_altered_field_fakes(family):
    statuses = {trial(family, number, "plain", 3, forged=None) for number in range(2)}
    assert statuses <= {"solved", "infeasible", "unbounded"}


@pytest.mark.parametrize("seed", range(40))
def test_the_exact_simplex_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    shapes = 3, (3, 3), 3, (1, 3), 1
    c, *rows = (rng.integers(-3, 4, shape).astype(float) for shape in shapes)
    bounds = np.c_[rng.choice([-math.inf, -4, 0], 3), rng.choice([math.inf, 5], 3)]
    found = linprog(c, *rows, bounds, options={"presolve": False})
    right = {0: found.fun, 2: math.inf, 3: -math.inf}[found.status]
    assert float(least(c, *rows, bounds)) == pytest.approx(right)
