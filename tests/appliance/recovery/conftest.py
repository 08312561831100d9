import pytest

from tests.appliance.recovery.site import Site


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path / "store")
    yield site
    site.inbox.wait(60)
