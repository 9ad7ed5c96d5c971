import math
from decimal import Decimal

import numpy as np
import pytest

from relscale.core.digits import outwards, settled


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (0.0420699, 0.0571234, "0.042 to 0.0572"),
        (0.049999, 0.050001, "0.05000"),
        (0.99999999, 1.00000001, "1.000000"),
        (-3.14162, -3.14158, "-3.1416"),
        (123.6, 124.4, "124"),
        (123401, 123449, "1.234e+05"),
        (2 - 1e-15, 2 + 1e-15, "2"),
        (-0.0, 0.0, "0"),
        (-1e-9, 2e-9, "-1e-09 to 2e-09"),
        (-1e308, 1e308, "-1e+308 to 1e+308"),
        (-math.inf, 0.1, "at most 0.1"),
        (1 / 3, math.inf, "at least 0.333333"),
        (-math.inf, math.inf, "unknown"),
        (math.inf, math.inf, "inf"),
    ],
)
def test_only_settled_digits_are_shown(lower, upper, text):
    assert settled(lower, upper) == text


def test_every_number_between_the_bounds_has_the_digits_shown():
    rng = np.random.default_rng(0)
    for _ in range(2000):
        lower = float(rng.normal() * 10.0 ** rng.integers(-30, 30))
        upper = lower + abs(lower) * 10 ** rng.uniform(-14, 1)
        low, high = map(float, outwards(lower, upper))
        assert low <= lower <= upper <= high
        if " to " not in (text := settled(lower, upper)):
            shown = Decimal(text)
            half = Decimal(5).scaleb(shown.as_tuple().exponent - 1)
            assert shown - half <= Decimal(lower) <= Decimal(upper) <= shown + half
