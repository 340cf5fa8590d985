"""Ranking the systems of coordinates with no CRS."""

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import InputError
from caposaldo.core.identify import Evidence, Near, identify_crs

# One point through Verto 3K (Monti).
HERE = Near(8 + 42 / 60 + 11.16771 / 3600, 45 + 42 / 60 + 46.04038 / 3600)
UTM_ED50, UTM_ETRF2000 = (476973.447, 5062378.507), (476891.857, 5062180.044)
TOWNS = {
    "Valle d'Aosta": (7.32, 45.74),
    "Piemonte": (7.69, 45.07),
    "Liguria": (8.93, 44.41),
    "Lombardia": (9.19, 45.46),
    "Trentino-Alto Adige": (11.12, 46.07),
    "Veneto": (12.33, 45.44),
    "Friuli Venezia Giulia": (13.77, 45.65),
    "Emilia-Romagna": (11.34, 44.49),
    "Toscana": (11.26, 43.77),
    "Marche": (13.51, 43.62),
    "Umbria": (12.39, 43.11),
    "Lazio": (12.50, 41.90),
    "Abruzzo": (13.40, 42.35),
    "Molise": (14.66, 41.56),
    "Campania": (14.25, 40.85),
    "Puglia": (18.17, 40.35),
    "Basilicata": (15.81, 40.64),
    "Calabria": (15.65, 38.11),
    "Sicilia": (12.61, 35.50),
    "Sardegna": (9.11, 39.22),
}


def best(result):
    return [candidate.authid for candidate in result.candidates if candidate.rank == 1]


def project(code, longitude, latitude):
    crs = pyproj.CRS(code)
    return pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(longitude, latitude)


@pytest.mark.parametrize("region", TOWNS)
def test_a_town_of_each_region_in_its_usual_systems(region):
    place = TOWNS[region]
    for code in (3857, 7794, 4326, *((3003, 25832) if place[0] < 12 else (3004, 25833))):
        result = identify_crs(*project(code, *place))
        assert f"EPSG:{code}" in best(result) or code == 3857
        assert {each.region for each in result.candidates if each.authid == f"EPSG:{code}"} == {region}


@pytest.mark.parametrize(
    ("point", "authid", "swapped"),
    [
        ((1476918.174, 5062199.750), "EPSG:3003", False),
        ((5062199.750, 1476918.174), "EPSG:3003", True),
        ((2389238.48, 4690935.27), "EPSG:3004", False),
        ((-3.74887564, 45.71210961), "EPSG:4806", False),
        ((1013714.542, 5692462.516), "EPSG:3857", False),
        ((4629175.400, 1177056.443, 4213508.029), "EPSG:6704", False),
    ],
)
def test_systems_that_their_numbers_give_away(point, authid, swapped):
    result = identify_crs(*point)
    assert best(result) == [authid]
    assert result.candidates[0].swapped == swapped
    assert result.warnings == ()


def test_web_mercator_in_the_south_looks_like_gauss_boaga_until_a_near_point_tells():
    point = project(3857, *TOWNS["Campania"])
    result = identify_crs(*point)
    assert best(result) == ["EPSG:3003"]
    assert "Web Mercator, in Campania" in result.notes[0]
    assert best(identify_crs(*point, near=Near(14.3, 40.9))) == ["EPSG:3857"]


def test_without_a_near_point_the_datum_is_left_open():
    result = identify_crs(*UTM_ED50)
    assert set(best(result)) == {"EPSG:32632", "EPSG:7791", "EPSG:25832", "EPSG:23032"}
    assert all("cannot be told apart" in each.reason for each in result.candidates if each.rank == 1)
    assert "The datum is not known" in result.warnings[0]


@pytest.mark.parametrize(
    ("point", "expected"), [(UTM_ED50, {"EPSG:23032"}), (UTM_ETRF2000, {"EPSG:32632", "EPSG:7791", "EPSG:25832"})]
)
def test_the_same_spot_settles_the_datum(point, expected):
    result = identify_crs(*point, near=Near(HERE.longitude + 0.0002, HERE.latitude))
    assert set(best(result)) == expected
    assert result.warnings == ()


def test_a_point_of_the_district_settles_the_zone_but_not_the_datum():
    point = project(32633, 15.2, 40.4)
    assert {"EPSG:32632", "EPSG:32633"} <= set(best(identify_crs(*point)))
    result = identify_crs(*point, near=Near(15.23, 40.42))
    assert set(best(result)) == {"EPSG:32633", "EPSG:7792", "EPSG:25833", "EPSG:23033"}
    assert "The datum is not known" in result.warnings[0]


def test_dense_data_cannot_settle_the_datum_by_chance():
    """Here the edge of a dense layer on WGS84 passes through the spot where ED50 would put the near point."""
    east, north = np.meshgrid(UTM_ED50[0] + np.arange(20, 500, 5.0), UTM_ED50[1] + np.arange(0, 500, 5.0))
    assert "EPSG:32632" in best(identify_crs(east, north, near=HERE))


def test_a_near_point_far_from_every_reading_is_pointed_out():
    assert "Check that point" in identify_crs(1476918, 5062199, near=Near(15, 38)).warnings[0]


def test_veneto_in_the_west_zone_and_all_italy_in_zone_32():
    assert best(identify_crs(*project(3003, *TOWNS["Veneto"]))) == ["EPSG:3003"]
    result = identify_crs(*project(32632, *np.array(list(TOWNS.values())).T))
    assert "EPSG:32632" in best(result)
    assert "EPSG:32633" not in best(result)


def test_local_coordinates_fit_nothing():
    result = identify_crs([-15234.2, -15100.9], [8012.4, 8100.0])
    assert result.candidates == ()
    assert "Cassini" in result.warnings[0]


def test_a_wrong_declared_crs_is_pointed_out():
    assert "far from Italy" in identify_crs(2389238.48, 4690935.27, declared="EPSG:3003").warnings[0]
    assert "Lazio" in identify_crs(*project(3004, *TOWNS["Lazio"]), declared="EPSG:3004").notes[0]


def test_a_declared_crs_that_is_not_among_the_best_is_pointed_out():
    result = identify_crs(*UTM_ED50, near=HERE, declared="EPSG:32632")
    assert "is not among the best" in result.warnings[0]


def test_packed_angles_are_suspected():
    random = np.random.default_rng(0)
    fractions = random.integers(0, 60, (2, 20)) / 100 + random.integers(1, 60, (2, 20)) / 10_000
    assert "DD.MMSS" in identify_crs(9 + fractions[0], 45 + fractions[1]).warnings[-1]


def test_batches_are_sampled_evenly_and_a_stray_point_does_no_harm():
    evidence = Evidence()
    evidence.add([0, np.nan], [0, 0])
    for region in ("Piemonte", "Toscana"):
        east, north = project(3003, *TOWNS[region])
        evidence.add(east + np.arange(5000.0), north)
    first = evidence.identify().candidates[0]
    assert (evidence.count, first.authid) == (10_001, "EPSG:3003")
    assert "Piemonte" in first.reason
    assert "Toscana" in first.reason


def test_no_points_are_refused():
    with pytest.raises(InputError, match="no coordinates"):
        identify_crs([], [])


@given(st.floats(allow_nan=False, allow_infinity=False), st.floats(-1e7, 1e7))
def test_any_numbers_get_an_answer_in_or_near_italy(x, y):
    result = identify_crs(x, y)
    assert result.candidates or result.warnings
    assert all(2 < each.longitude < 23 and 32 < each.latitude < 50 for each in result.candidates)
