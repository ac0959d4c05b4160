"""Tests that restart servers and workers many times. Only the thorough profile runs them."""

import pytest

from support.threads import THOROUGH

long_drill = pytest.mark.skipif(not THOROUGH, reason="set RBI_TEST_PROFILE=thorough")
