"""Numbers, angles and times as people write them."""

import math
from datetime import datetime, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import InputError
from caposaldo.core.text import (
    AngleUnit,
    decimal_year,
    format_dms,
    format_packed,
    parse_angle,
    parse_date,
    parse_number,
    parse_time,
)

LATITUDE = 45 + 42 / 60 + 43.5946 / 3600


@pytest.mark.parametrize(
    "text",
    [
        "1476918.174",
        "1476918,174",
        "1.476.918,174",
        "1,476,918.174",
        "1 476 918,174",
        "1'476'918.174",
        "1.476918174E+06",
    ],
)
def test_spellings_of_a_number(text):
    assert parse_number(text) == 1476918.174


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,2,3", "1.476.91,8", "12 34", "1,48E+06", "١٢"])
def test_what_is_not_a_whole_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "45°42'43.5946\"",
        "45° 42′ 43,5946″ N",
        "N 45º42’43.5946”",
        "45°42'43\".5946",
        "45°42'43.5946''",
        "45 42 43.5946",
        "45:42:43.5946",
        "45d42m43.5946s",
        "45.42.43.5946",
        "45°42.72657666667'",
        "4.571210961111E+01",
        "45°42'43.5946\" Nord",
    ],
)
def test_spellings_of_an_angle(text):
    assert parse_angle(text, axis="y") == pytest.approx(LATITUDE, abs=1e-10)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [("-0°12'14\"", -0.20388889), ("0°30' O", -0.5), ("0°30' W", -0.5), ("−0 30 00", -0.5), ("0°30' S", -0.5)],
)
def test_a_zero_of_degrees_keeps_its_sign(text, degrees):
    assert parse_angle(text) == pytest.approx(degrees, abs=5e-9)
    assert format_dms(degrees, 0).startswith("-0°")


def test_packed_angles_and_gon():
    assert parse_angle("45.42435946", AngleUnit.PACKED) == pytest.approx(LATITUDE, abs=1e-12)
    assert parse_angle(45.3, AngleUnit.PACKED) == 45.5
    assert parse_angle("-0,3", AngleUnit.PACKED) == -0.5
    assert parse_angle("100", AngleUnit.GON) == 90


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("45°61'", {}, "60 or more"),
        ("45.7121", {"unit": AngleUnit.PACKED}, "60 or more"),
        ("-3°44' O", {}, "both a minus sign"),
        ("45°42' N", {"axis": "x"}, "swapped"),
        ("45.5°30'", {}, "last part"),
    ],
)
def test_a_doubtful_angle_is_refused_with_its_cause(text, options, cause):
    with pytest.raises(InputError, match=cause):
        parse_angle(text, **options)


def test_sixty_seconds_are_never_printed():
    assert format_dms(321 + 1 / 60 + 59.9 / 3600, 0) == "321°02'00\""
    assert format_packed(9.9999999999, 2) == "10.000000"


@given(st.floats(-180, 180), st.sampled_from([None, "x"]))
def test_written_angles_read_back(degrees, axis):
    assert parse_angle(format_dms(degrees, 5, axis)) == pytest.approx(degrees, abs=0.51e-5 / 3600)
    assert parse_angle(format_packed(degrees, 5), AngleUnit.PACKED) == pytest.approx(degrees, abs=0.51e-5 / 3600)


@pytest.mark.parametrize("text", ["2024-06-21T10:00:00+02:00", "21/06/2024 10.00", "2024-06-21 08:00Z"])
def test_local_time_is_not_taken_for_utc(text):
    assert parse_time(text) == datetime(2024, 6, 21, 8, tzinfo=timezone.utc)


@pytest.mark.parametrize("text", ["2024-10-27 02:30", "2024-03-31 02:30"])
def test_the_hour_when_the_clocks_change_is_refused(text):
    with pytest.raises(InputError, match="twice or never"):
        parse_time(text)


@given(st.text("0123456789.,°'\" -+eENSOW:/TZdmsg−", max_size=30) | st.text(max_size=20), st.sampled_from(AngleUnit))
def test_any_text_gives_a_value_or_our_own_error(text, unit):
    for parse in (parse_number, lambda text: parse_angle(text, unit), decimal_year, parse_time, parse_date):
        try:
            value = parse(text)
        except InputError as error:
            assert len(str(error)) < 400
        else:
            assert not isinstance(value, float) or math.isfinite(value)
