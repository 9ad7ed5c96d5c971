"""Tests wait for events, never for a length of time. This many seconds only ends one that hangs."""

import os

PATIENCE = float(os.environ.get("RELSCALE_TEST_PATIENCE", "300"))
