import datetime as dt
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core import magnetic
from caposaldo.core.errors import CaposaldoError, InputError
from caposaldo.core.text import AngleUnit, RowError, table_of

DAY = dt.date(2010, 11, 22)


def table(columns, *lines):
    header, *rows = (line.split(";") for line in lines)
    return table_of("book", header, rows, columns)


def readings(*lines, unit=AngleUnit.GON):
    return magnetic.read_readings(table(magnetic.READING_COLUMNS, *lines), unit, DAY, timed=True)


def history(*lines):
    return magnetic.read_history(table(magnetic.HISTORY_COLUMNS, *lines), AngleUnit.GON)


def test_an_italian_field_book_with_one_time_for_each_station():
    found = readings(
        "Ora;Stazione;Punto collimato;CS;CD;Azimut vero",
        "10.50;007;M;100,5;300,5;102",
        ";007;B;50;;",
        ";B;007;250;;",
        "2010-11-23 12:00Z;B;M;1;;",
    )
    assert (found[0].station, found[0].face1_deg, found[0].true_azimuth_deg) == ("007", 90.45, 91.8)
    assert (found[1].face2_deg, found[1].true_azimuth_deg) == (None, None)
    times = [each.time and f"{each.time:%d %H:%M}" for each in found]
    assert times == ["22 09:50", "22 09:50", None, "23 12:00"]


@pytest.mark.parametrize(("unit", "cell"), [(AngleUnit.DEGREES, "248°23'36\""), (AngleUnit.PACKED, "248.2336")])
def test_other_units(unit, cell):
    assert readings("station;target;face1", f"A;B;{cell}", unit=unit)[0].face1_deg == pytest.approx(248.393333)


def test_every_impossible_row_is_named():
    with pytest.raises(RowError, match="row 1: station A sights itself") as caught:
        readings("station;target;face1;face2", "A;A;1;201", "A;B;1;201", "A;C;401;201", "A;D;1;181")
    assert list(caught.value.problems) == [0, 2, 3]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("declination", "2"), ("declination_deg", "1.8"), ("Declinazione (primi)", "108"), ("D", "1°48' E")],
)
def test_a_unit_in_the_heading_or_the_cell_prevails(heading, cell):
    assert history(f"anno;{heading}", f"2010,5;{cell}").declinations_deg == pytest.approx([1.8])


def test_a_heading_in_degrees_contradicts_packed_angles():
    with pytest.raises(InputError, match="packed"):
        readings("station;target;face1_deg", "A;B;10.3000", unit=AngleUnit.PACKED)


def test_merged_surveys_give_their_centres():
    found = history("date;declination_deg;sigma_deg;centre", "2010-01-01;1.5;0.02;true", "2010-01-01;2.5;0.03;false")
    assert (list(found.years), list(found.declinations_deg), list(found.sigmas_deg)) == ([2010], [1.5], [0.02])
    assert history("date;d;sigma", "2010;1;0.1", "2012;1;").sigmas_deg is None


def test_diurnal_times_are_sorted_and_checked():
    def read(*lines):
        return magnetic.read_diurnal(table(magnetic.DIURNAL_COLUMNS, *lines), DAY)

    assert read("ora;variazione", "12:00;-5", "9:30;1,5").variation_arcmin == (1.5, -5)
    for lines, message in (
        (("time;variation", "12:00;1", "12:00;2"), "twice"),
        (("time;variation", "12:00;1", "13:00;200"), "too large"),
        (("time;variation [gon]", "12:00;1", "13:00;2"), "arc minutes"),
        (("time;variation", "12:00;1", "25:00;2"), "row 2"),
    ):
        with pytest.raises(InputError, match=message):
            read(*lines)


CELL = st.one_of(
    st.text("0123456789.,:-+ °'TZ/", max_size=12),
    st.sampled_from(["A", "B", "C", "1", "201", "10:00", "2010", "9999", "0000", "2010-11-22", None]),
    st.floats(),
)


@given(st.lists(st.lists(CELL, min_size=6, max_size=6), max_size=4), st.sampled_from(AngleUnit))
def test_only_our_errors_come_out(rows, unit):
    for columns, read in (
        (magnetic.READING_COLUMNS, lambda t: magnetic.read_readings(t, unit, DAY, timed=True)),
        (magnetic.DIURNAL_COLUMNS, lambda t: magnetic.read_diurnal(t, DAY).times),
        (magnetic.HISTORY_COLUMNS[:3], lambda t: magnetic.read_history(t, unit).years),
    ):
        with suppress(CaposaldoError):
            names = [column.name for column in columns]
            assert len(read(table_of("fuzz", names, [row[: len(names)] for row in rows], columns))) == len(rows)
