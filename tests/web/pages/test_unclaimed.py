from datetime import timedelta

import pytest

from appliance.store.origin import Owner
from tests.web.made_up import BEDTIME, made_up_night


def add_faint(site, days_later):
    return site.add(made_up_night(start=BEDTIME + timedelta(days_later)), owner=Owner.UNKNOWN)


@pytest.mark.parametrize("own_nights", [0, 1])
def test_the_first_page_asks_about_each_faint_night_until_it_is_answered(site, own_nights):
    own, visitor = site.add_nights(own_nights), site.visitor()
    partners, mine = add_faint(site, 1), add_faint(site, 2)
    words = visitor.read("/")
    assert "Was this you?" in words
    assert "Wed 5 Mar, 23:00 to 07:00 Thu 6 Mar, 23:00 to 07:00" in words
    assert [night["id"] for night in visitor.get("/api/v1/nights").json] == own

    assert visitor.post("/unclaimed", nights=[mine], answer="mine").status_code == 303
    assert "Was this you?" in visitor.read("/")
    assert visitor.post("/unclaimed", nights=[partners], answer="not_mine").status_code == 303
    assert "Was this you?" not in visitor.read("/")
    assert list(site.store.nights.origins()) == [*own, mine]
    assert [night["id"] for night in visitor.get("/api/v1/nights").json] == [*own, mine]


def test_a_stale_or_empty_answer_removes_nothing(site):
    claimed, waiting, visitor = add_faint(site, 1), add_faint(site, 2), site.visitor()
    site.library.answer(claimed, mine=True)
    for form in (
        {"nights": claimed, "answer": "not_mine"},
        {"nights": waiting},
        {"answer": "mine"},
    ):
        assert visitor.post("/unclaimed", **form).status_code == 400
    assert list(site.store.nights.origins()) == [claimed, waiting]
