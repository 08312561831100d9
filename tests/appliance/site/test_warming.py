import pytest

from appliance.site.warming import Warmer
from tests.web.site import Site
from web.pages import trends


def test_the_year_is_drawn_after_a_change_and_not_when_it_is_asked_for(tmp_path, monkeypatch):
    site = Site(tmp_path, demo=True)
    warmer = Warmer(site.app, site.library)
    warmer.look()
    site.add_nights(2)
    warmer.look()
    warmer.look()
    monkeypatch.setattr(trends, "_draw", lambda *_: pytest.fail("drawn while the sleeper waits"))
    assert "on average over 2 nights" in site.visitor().read("/trends?period=year")
