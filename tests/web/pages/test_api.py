import pytest


def test_nights_are_listed_oldest_first_with_their_summaries(site):
    ids = site.add_nights(3)
    nights = site.visitor().get("/api/v1/nights").json
    assert [night["id"] for night in nights] == ids
    assert nights[-1]["date"] == "2025-03-04"
    assert nights[-1]["start"] == "2025-03-03T23:00:00+01:00"
    assert (nights[-1]["total_sleep_min"], nights[-1]["rmssd_ms"]) == (450, None)


def test_a_range_includes_both_ends(site):
    ids = site.add_nights(4)
    nights = site.visitor().get("/api/v1/nights?from=2025-03-02&to=2025-03-03").json
    assert [night["id"] for night in nights] == ids[1:3]


def test_the_list_follows_the_store(site):
    night_id, visitor = site.add(), site.visitor()
    assert len(visitor.get("/api/v1/nights").json) == 1
    site.library.delete(night_id)
    assert visitor.get("/api/v1/nights").json == []


def test_one_night_names_its_method(site):
    night = site.visitor().get(f"/api/v1/nights/{site.add()}").json
    assert (night["method"], night["sensors"], night["awakenings"]) == ("learned", ["pressure"], 2)


def test_an_unknown_value_in_an_epoch_is_null(site):
    epochs = site.visitor().get(f"/api/v1/nights/{site.add()}/epochs").json
    assert len(epochs) == 960
    picked = [(e["start_s"], e["stage"], e["heart_rate_bpm"]) for e in (epochs[0], epochs[577])]
    assert picked == [(0, "wake", 60), (17_310, "absent", None)]


@pytest.mark.parametrize(
    ("path", "status", "reason"),
    [
        ("nights/nobody", 404, "no such night"),
        ("nights/nobody/epochs", 404, "no such night"),
        ("nights/nobody/autonomic", 404, "no such night"),
        ("nights?from=March", 400, "must be a date"),
        ("nights?from=2025-03-02&to=2025-03-01", 400, "before it starts"),
    ],
)
def test_errors_are_json(site, path, status, reason):
    response = site.visitor().get(f"/api/v1/{path}")
    assert response.status_code == status
    assert reason in response.json["error"]
