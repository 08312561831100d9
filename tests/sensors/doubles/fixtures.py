"""Fixtures for the folders whose tests use the doubles in their own process."""

import pytest

from tests.sensors.doubles.bench import Bench
from tests.sensors.doubles.clock import Clock


@pytest.fixture
def bench(tmp_path, monkeypatch):
    return Bench(tmp_path).install(monkeypatch)


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)
