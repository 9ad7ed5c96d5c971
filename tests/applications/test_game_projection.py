import numpy as np
import pytest

from relscale.applications.games import first_order
from relscale.sublinear.projection import onto_simplex


@pytest.mark.parametrize("passes", [0, 1, first_order._MOST_PASSES])
@pytest.mark.parametrize("spread", [0, 1, 4])
def test_the_warm_projection_is_the_sorted_one_from_any_guess(passes, spread, monkeypatch):
    monkeypatch.setattr(first_order, "_MOST_PASSES", passes)
    rng = np.random.default_rng(spread)
    for size in [1, 2, 7, 300] * 10:
        scale = 10 ** rng.uniform(-spread / 2, spread / 2, size)
        strategy = rng.normal(size=size) / size
        push = rng.integers(-3, 4, size) * 10 ** rng.uniform(-6, 3)
        nearest = scale * onto_simplex(strategy / scale + scale * push, scale)
        for guess in nearest, np.ones(size), np.eye(1, size, rng.integers(size))[0]:
            moved = first_order._move(strategy, push, scale**2, guess)
            assert moved.min() >= 0
            assert moved.sum() == pytest.approx(1, abs=1e-14)
            assert moved == pytest.approx(nearest, abs=1e-8)


def test_a_right_guess_needs_no_sort(monkeypatch):
    monkeypatch.delattr(first_order, "onto_simplex")
    strategy, push = np.full(4, 0.25), np.array([0.5, 0.3, -1, -2])
    assert first_order._move(strategy, push, np.ones(4), strategy) == pytest.approx(
        [0.6, 0.4, 0, 0]
    )
