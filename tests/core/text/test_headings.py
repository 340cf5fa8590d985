import pytest

from caposaldo.core.text import AngleUnit, Column, read_angles, read_lengths, stated_zone, table_of


def table(heading, cell):
    return table_of("list", [heading], [[cell]], [Column("value")], {"value": heading})


@pytest.mark.parametrize(
    ("heading", "cell", "unit", "degrees"),
    [
        ("Lettura", "100", AngleUnit.GON, 90),
        ("reading_deg", "100", AngleUnit.GON, 100),
        ("Azimut (°)", "100", AngleUnit.GON, 100),
        ("Azimut (°)", "100.30", AngleUnit.PACKED, 100.5),
        ("Azimut (gradi primi secondi)", "100.30", AngleUnit.PACKED, 100.5),
        ("Lettura (gradi centesimali)", "100", AngleUnit.DEGREES, 90),
        ("Declinazione (primi)", "90", AngleUnit.GON, 1.5),
    ],
)
def test_a_heading_names_the_unit_of_its_angles(heading, cell, unit, degrees):
    assert read_angles(table(heading, cell), "value", unit) == pytest.approx([degrees])


@pytest.mark.parametrize(("heading", "metres"), [("Distanza (km)", 2500), ("d [m]", 2.5), ("d", 2.5), ("d_cm", 0.025)])
def test_a_heading_names_the_unit_of_its_lengths(heading, metres):
    assert read_lengths(table(heading, "2.5"), "value") == pytest.approx([metres])


@pytest.mark.parametrize(
    ("heading", "zone"),
    [
        ("Ora", "Europe/Rome"),
        ("ora-1", "Europe/Rome"),
        ("Time (UTC)", "UTC"),
        ("Time (UTC+2)", "+2"),
        ("Time (GMT-03:30)", "-03:30"),
        ("Ora solare", "+01:00"),
    ],
)
def test_a_heading_names_the_zone_of_its_times(heading, zone):
    assert stated_zone(table(heading, ""), "value", "Europe/Rome") == zone
