"""The rounds of `auto`: warm starts, the shortlist, and rough frames."""

import numpy as np
import pytest

import relscale as rs
from relscale.geometry.rows import largest
from relscale.line import working_set
from tests.benchmarks.competitors import chebyshev_row_generation

M, N = 16_000, 4


def table(kind):
    rng = np.random.default_rng(0)
    features, noise = rng.normal(size=(M, N)), rng.normal(size=M)
    if kind == "heavy tails":
        features = rng.standard_cauchy((M, N))
    elif kind == "thin":
        features = features * np.geomspace(1, 1e-5, N) @ np.linalg.qr(features[:N])[0]
    elif kind == "even noise":
        noise = rng.uniform(size=M)
    elif kind == "ties":
        features, noise = features.round(), noise.round()
    return features, features @ np.ones(N) + noise


@pytest.mark.parametrize("kind", ["plain", "heavy tails", "thin", "even noise", "ties"])
@pytest.mark.parametrize(("shortlist", "warm_steps"), [(1, 30), (3, 1)])
def test_a_poor_shortlist_or_warm_start_costs_only_time(monkeypatch, kind, shortlist, warm_steps):
    monkeypatch.setattr(working_set, "_QUICK_PASS", 0)
    monkeypatch.setattr(working_set, "_SHORTLIST", shortlist)
    monkeypatch.setattr(working_set, "_MOST_WARM_STEPS", warm_steps)
    data, steps = table(kind), []
    optimum = chebyshev_row_generation(*data, 1e-9)
    result = rs.solve(rs.ChebyshevFit(*data), delta=1e-8, callback=steps.append)
    assert result.success
    assert rs.verify(rs.ChebyshevFit(*data), result)
    for bounded in *steps, result:
        assert bounded.lower * (1 - 1e-6) <= optimum <= bounded.upper * (1 + 1e-6)


@pytest.mark.parametrize("count", [1, 50, 3000])
def test_the_largest_scores_are_found_whatever_a_sample_shows(count):
    plain = np.random.default_rng(0).random(30_000)
    for scores in plain, np.sort(plain), plain.round(1), plain + (np.arange(30_000) % 29 == 0):
        found = largest(scores, count)
        assert len(set(found)) == count
        assert np.array_equal(np.sort(scores[found]), np.sort(scores)[-count:])
