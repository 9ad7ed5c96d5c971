"""Each module lists its `FAMILIES`: see `tests.exact.harness.Family`."""
