import io
from datetime import date

import pytest

from staging.errors import InputError
from staging.stages import Stage
from tests.web.exports.shelf import one_night, ordinary_nights
from tests.web.made_up import made_up_night
from web.exports.export import export, file_name
from web.exports.options import Format, Options, Table


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        (date(2025, 3, 5), date(2025, 3, 4), "before it starts"),
        (date(2024, 1, 1), date(2024, 1, 7), "no night is stored"),
        (date.min, date.max, "at most 366"),
    ],
)
def test_an_unusable_range_is_refused_with_nothing_written(first, last, cause):
    out = io.BytesIO()
    with pytest.raises(InputError, match=cause):
        export(ordinary_nights(2)[0], (first, last), Format.PDF, out)
    assert not out.getvalue()


def test_an_endless_name_is_refused():
    with pytest.raises(InputError, match="101 characters"):
        Options(name="x" * 101)


def test_file_names_are_plain_and_say_what_is_inside():
    dates = date(2025, 3, 1), date(2025, 3, 2)
    assert file_name('a"/é\n', Format.FHIR) == "sleepmat-a____.json"
    assert file_name(dates, Format.EDF) == "sleepmat-2025-03-01-to-2025-03-02.zip"
    assert file_name("a", Format.CSV, Options(table=Table.NIGHTS)) == "sleepmat-a-nights.csv"


@pytest.mark.parametrize("format", [Format.EDF, Format.CSV, Format.FHIR])
@pytest.mark.parametrize("stage", [Stage.WAKE, Stage.ABSENT, Stage.UNSCORED])
def test_one_sleepless_epoch_and_broken_text_are_exported_as_simulated(format, stage):
    night, broken = made_up_night([(stage, 0.5)]), "\ud800\0\x14\x15"
    data = one_night(format, night, note=broken, simulated=True, options={"name": broken})
    assert b"simulated" in data.lower()
