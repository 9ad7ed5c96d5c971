"""Every kind says what a user's own algorithm would produce for it."""

import pytest

from relscale.catalog import DESCRIPTIONS


@pytest.mark.parametrize("description", DESCRIPTIONS, ids=lambda each: each.name)
def test_a_kind_has_a_natural_iterate(description):
    assert description.natural is not None, "Give it a `natural`, from relscale/kinds/naturals."
