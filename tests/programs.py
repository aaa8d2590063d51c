"""What a test does when a program that it needs is not installed."""

import os

import pytest


def skip_or_fail(reason):
    """Skip the test. CI has installed every program, so there the test fails."""
    if os.environ.get("SLPVIZ_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)
