from types import SimpleNamespace

import pytest

from appliance.site import device
from tests.web.site import Site


@pytest.fixture
def site(tmp_path):
    """Without the login, which has tests of its own."""
    return Site(tmp_path, demo=True)


@pytest.fixture
def locked_site(tmp_path):
    return Site(tmp_path)


@pytest.fixture
def recorder(monkeypatch):
    """Stands in for the recorder: set its `state` and its `jpeg`."""
    recorder = SimpleNamespace(state=None, jpeg=None)
    monkeypatch.setattr(device, "read_live", lambda _: recorder.state)
    monkeypatch.setattr(device, "read_preview", lambda _: recorder.jpeg)
    return recorder
