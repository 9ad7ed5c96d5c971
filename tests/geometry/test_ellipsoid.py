import math

import numpy as np
import pytest

from relscale import Ellipsoid

TILTED = Ellipsoid(np.zeros(2), np.array([[3.0, -1.0], [3.0, 1.0]]) / math.sqrt(2))


def test_axes_volume_and_support():
    assert TILTED.radii == pytest.approx([3, 1])
    assert abs(TILTED.axes[0]) == pytest.approx([0.5**0.5] * 2)
    assert TILTED.volume == pytest.approx(3 * math.pi)
    assert TILTED.support([1, 1]) == pytest.approx(3 * math.sqrt(2))
    assert TILTED.project(np.array([[1.0, 0.0]])).radii == pytest.approx([math.sqrt(5)])


def test_the_polars_gauge_is_the_support_function():
    directions = np.random.default_rng(0).normal(size=(9, 2))
    assert TILTED.polar().gauge(directions) == pytest.approx(TILTED.support(directions))


def test_a_flat_ellipsoid_holds_only_points_of_its_plane():
    disc = Ellipsoid(np.array([0.0, 0.0, 5.0]), np.eye(3, 2) * 2)
    assert disc.gauge([[1, 0, 5], [0, 0, 5.001]]).tolist() == [0.5, math.inf]
    assert disc.volume == pytest.approx(4 * math.pi)
