import math
from contextlib import suppress
from datetime import datetime, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.astronomy import AZIMUTH_COLUMNS, FIX_COLUMNS, read_pointings, star_azimuth, star_fix
from caposaldo.core.errors import CaposaldoError, InputError
from caposaldo.core.text import AngleUnit, table_of

SUMMER = "2024-06-21 10:00:05"


def read(header, *rows, unit=AngleUnit.GON, columns=AZIMUTH_COLUMNS, **options):
    return read_pointings(table_of("book", header.split(), rows, columns), unit, **options)


def test_an_italian_book_with_the_date_in_its_own_column():
    mark, star = read(
        "Astro Data Ora Posizione Lettura",
        ["Mira", "", "", "C.Dx", "352,00661"],
        ["Polare", "18/09/2002", "22.40.33", "C. Sx", "201,15151"],
    )
    assert (mark.face, star.face, mark.time) == (2, 1, None)
    assert star.time == datetime(2002, 9, 18, 20, 40, 33, tzinfo=timezone.utc)
    assert star.reading == pytest.approx(201.15151 * 0.9)


@pytest.mark.parametrize(
    ("written", "zone", "hour"),
    [
        (SUMMER, "Europe/Rome", 8),
        ("2024-01-21 10:00:05", "Europe/Rome", 9),
        (SUMMER, "UTC", 10),
        (SUMMER + "+03:00", "UTC", 7),
    ],
)
def test_local_time_and_daylight_saving(written, zone, hour):
    assert read("body time reading", ["Sun", written, 1], zone=zone)[0].time.hour == hour


@pytest.mark.parametrize("written", ["2024-10-27 02:30:10", "2024-03-31 02:30:10"])
def test_the_hour_when_the_clocks_change_is_refused(written):
    with pytest.raises(InputError, match=r"row 1, column time: .* twice or never"):
        read("body time reading", ["Polaris", written, 1])


@pytest.mark.parametrize(
    ("body", "cell", "limb"),
    [
        ("Sun", "", (0, 0)),
        ("Sole lembo destro", "", (1, 0)),
        ("Sun", "upper left", (-1, 1)),
        ("sun-lower", "R", (1, -1)),
    ],
)
def test_limbs(body, cell, limb):
    assert read("body time reading limb", [body, SUMMER, 1, cell])[0].limb == limb


@pytest.mark.parametrize("hours", ["2h35m30.336s", "2:35:30.336", "2 35 30,336", "2.59176", "38.8764°", 2.59176])
def test_almanac_values_are_hours_and_degrees_whatever_the_circles_unit(hours):
    (star,) = read("body time reading ra dec", ["Polaris", SUMMER, 100, hours, "89°16'17.861\""])
    assert (star.reading, star.right_ascension_h, star.declination) == pytest.approx((90, 2.59176, 89.271628))


@pytest.mark.parametrize("heading", ["ra_deg", "RA(°)", "AR[gradi]"])
def test_a_right_ascension_headed_as_degrees_is_not_read_as_hours(heading):
    (star,) = read(f"body time reading {heading} dec", ["Diphda", SUMMER, 100, "10.8", "-18"])
    assert star.right_ascension_h == pytest.approx(0.72)


def test_almanac_values_headed_as_gon_or_hours():
    (star,) = read("body reading gha_h dec_gon", ["Giove", 100, "2.5", "10"])
    assert (star.hour_angle, star.declination) == pytest.approx((37.5, 9))


def test_times_that_lost_their_seconds_are_reported():
    rows = [["Sun", "2024-06-21 10:00", 1], ["Sun", "2024-06-21 10:02", 2]]
    table = table_of("book", ["body", "time", "reading"], rows, AZIMUTH_COLUMNS)
    read_pointings(table, AngleUnit.GON)
    assert "whole minute" in table.layout.warnings[0]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Polariss", SUMMER, 1, 1, ""], "Did you mean Polaris"),
        (["Polaris", SUMMER, "3", 1, ""], "not a face"),
        (["Polaris", SUMMER, "CS", 1, ""], "same way on every row"),
        (["Polaris", "22:40:33", 1, 1, ""], "not a date and time"),
        (["Polaris", "", 1, 1, ""], "has no time"),
        (["Polaris", SUMMER, 1, 450, ""], "Check the value and its unit"),
        (["Polaris", SUMMER, 1, 1, "89"], "do not make a whole"),
        (["Sun left right", SUMMER, 1, 1, ""], "not a limb"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError, match=rf"book, row \d.*{message}"):
        read("body time face reading dec", ["mark", "", 1, 5, ""], row)


def mostly(*usual):
    return st.one_of(*[st.sampled_from(usual)] * 12, st.text(max_size=12), st.floats(), st.none())


NAMES = "body date time face reading zenith set limb gha dec ra gst"
ANGLE = st.one_of(st.floats(0, 100), mostly("0", "200", "400", "45°30'", "300"))
ROW = st.tuples(
    mostly("mark", "Polaris", "Kochab", "Dubhe", "Sole"),
    mostly("", "21/06/2024"),
    mostly(SUMMER, "2024-06-21 10:03:05", "1900-01-01 00:00:00", "2100-12-31 23:59:59"),
    mostly("1", "II", ""),
    ANGLE,
    ANGLE,
    *[mostly("")] * 6,
)


@given(st.lists(ROW, min_size=1, max_size=4), st.sampled_from(AngleUnit))
def test_any_cells_give_pointings_or_our_error(rows, unit):
    with suppress(CaposaldoError):
        assert len(read(NAMES, *rows, unit=unit, columns=FIX_COLUMNS)) == len(rows)


@given(st.lists(st.tuples(st.sampled_from(["Polaris", "Kochab", "Sun"]), st.integers(0, 2), ANGLE, ANGLE), max_size=4))
def test_any_readings_give_a_finite_answer_or_our_error(rows):
    with suppress(CaposaldoError):
        cells = [["mark", 0, 5, "", ""], *([*row, SUMMER] for row in rows)]
        pointings = read("body face reading zenith time", *cells, columns=FIX_COLUMNS)
        with suppress(CaposaldoError):
            assert 0 <= star_azimuth(pointings, 45, 9).azimuth_deg <= 360
        assert math.isfinite(star_fix(pointings).place.semimajor_m)
