"""Things that only some machines have."""

import os

import pytest


def need(available, what):
    """Skip the test without `what`, but fail in CI, which must have everything."""
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")
