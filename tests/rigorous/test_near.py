import math
from fractions import Fraction

import numpy as np
import pytest

from relscale.rigorous import sharply
from relscale.rigorous.near import Moments, Near, images, log_product, log_sum
from relscale.rigorous.volumes import log_ball, rank_and_volume
from tests.exact.kinds.ellipsoids import BALLS, ln
from tests.exact.rational import determinant, exact, rank

both_modes = pytest.mark.parametrize("is_sharp", [False, True])


def is_within(near, right):
    return ((exact(near.mid) - right) ** 2).sum() <= Fraction(near.error) ** 2


@both_modes
@pytest.mark.parametrize("digits", [0, 4, 12])
def test_images_and_their_moments_are_within_their_errors(digits, is_sharp):
    rng = np.random.default_rng(digits)
    shape = np.logspace(0, -digits, 3)[:, None] * np.linalg.qr(rng.normal(size=(3, 3)))[0]
    origin, weights = rng.normal(size=3), rng.dirichlet(np.ones(40))
    points, matrix = rng.normal(size=(40, 3)) @ shape + origin, np.linalg.inv(shape)
    right, shares = (exact(points) - exact(origin)) @ exact(matrix), exact(weights)
    shares /= shares.sum()
    with sharply(is_sharp):
        image = Near.image(points, origin, [matrix])
        halves = slice(15), slice(15, None)
        blocks = [(*images(points[half], origin, [matrix]), weights[half]) for half in halves]
        moments, gram = Moments.of(blocks, 3), image.gram()
    mean, second = shares @ right, right.T * shares @ right
    assert is_within(image, right)
    assert is_within(gram, right.T @ right)
    assert is_within(moments.mean, mean)
    assert is_within(moments.second, second)
    assert is_within(moments.covariance(), second - np.outer(mean, mean))
    assert moments.second.error < (1e-14 if is_sharp else 1e-9)


@pytest.mark.parametrize("apart", [0, 1e-15, 1e-8, 1e-3, 0.3])
def test_a_spectrum_holds_the_eigenvalues_and_the_determinant(apart):
    noise = np.random.default_rng(1).random((2, 2))
    matrix = 7 * np.eye(2) + apart * (noise + noise.T)
    least, most, volume = Near(matrix, 0.0).spectrum()
    for beyond in least, most:
        assert determinant(exact(matrix) - Fraction(beyond) * exact(np.eye(2))) >= 0
    assert least <= matrix.trace() / 2 <= most
    low, high = log_sum([volume])
    assert low <= ln(determinant(matrix)) <= high <= low + 1e-13


def test_logarithms_of_products_and_of_balls():
    entries = np.array([3e-200, -7.0, 0.11e200])
    low, high = log_sum([log_product([entries])])
    assert low <= ln(abs(exact(entries).prod())) <= high <= low + 1e-13
    for n, volume in BALLS.items():
        low, high = log_sum([log_ball(n)])
        assert low <= ln(volume) <= high <= low + 1e-13
    assert log_sum([(math.nan, 0.0)]) == (-math.inf, math.inf)


@pytest.mark.parametrize("seed", range(8))
def test_elimination_in_whole_numbers_agrees_with_fractions(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-1, 2, (6, 2 + seed % 4)) @ rng.integers(-1, 2, (2 + seed % 4, 4)) / 8
    assert rank_and_volume(matrix) == (rank(matrix), determinant(exact(matrix).T @ exact(matrix)))
