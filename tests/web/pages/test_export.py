import pytest


@pytest.mark.parametrize(
    ("file_format", "media_type", "opening"),
    [
        ("pdf", "application/pdf", b"%PDF"),
        ("edf", "application/zip", b"PK"),
        ("csv", "text/csv", b"id,"),
        ("fhir", "application/fhir+json", b"{"),
    ],
)
def test_a_range_downloads_in_each_format(site, file_format, media_type, opening):
    site.add_nights(2)
    dates = {"from": "2025-03-01", "to": "2025-03-04"}
    response = site.visitor().post("/export/file", format=file_format, **dates)
    assert response.mimetype == media_type
    assert response.data.startswith(opening)
    assert "attachment" in response.headers["Content-Disposition"]


def test_the_form_offers_the_newest_two_weeks(site):
    assert "no night to export" in site.visitor().read("/export")
    site.add()
    html = site.visitor().get("/export").text
    assert 'name="from" value="2025-02-19"' in html
    assert 'name="to" value="2025-03-04"' in html


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("night=nobody", 404),
        ("", 400),
        ("from=2020-01-01&to=2020-01-02", 400),
        ("night={}&format=doc", 400),
    ],
)
def test_what_cannot_be_exported_is_refused(site, query, status):
    assert site.visitor().get(f"/export/file?{query.format(site.add())}").status_code == status
