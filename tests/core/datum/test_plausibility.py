"""Coordinates that cannot be in the stated CRS."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.datum import Operation, ReferenceSystem, Tally
from caposaldo.core.errors import CoordinateError


@pytest.mark.parametrize(
    ("source", "target", "point", "cause"),
    [
        (3003, 7791, (2389238.48, 4690935.27), "east zone: choose EPSG:3004"),
        (3003, 7791, (2310000, 4640000), "east zone"),  # Rome, which would land in the Adriatic
        (3003, 3004, (2300000, 4210000), "east zone"),  # Trapani, in the Ionian
        (3004, 7792, (1476918, 5062199), "west zone: choose EPSG:3003"),
        (3003, 7791, (5062199, 1476918), "swapped"),
        (3003, 7791, (4690935, 2389238), "swapped, and the CRS is another"),
        (3003, 7791, (8.7, 45.7), "degrees, not metres"),
        (3003, 7791, (476891, 5062180), "UTM"),
        (3003, 7791, (1476918, 45062199), "cannot be in"),  # once round the globe
        (3003, 7791, (0, 0), "Check the source CRS"),
        (7791, 3003, (1476918, 5062199), "west zone"),
        (23032, 7791, (290000, 4640000), "another UTM zone"),  # Rome, west of Corsica
        (7792, 6706, (514000, 5034000), "another UTM zone"),  # Milan, in Croatia
        (23033, 7792, (2389238, 4690935), "east zone"),
        (32632, 4326, (1476918, 5062199), "west zone"),
        (32632, 4326, (8.7, 45.7), "degrees, not metres"),
        (25832, 4326, (5062180, 476891), "swapped"),
        (4326, 32632, (45.7, 8.7), "swapped"),
        (4326, 3003, (45.7, 8.7), "swapped"),
        (4326, 3003, (2.35, 48.85), "outside Italy"),
        (4326, 3857, (476891, 5062180), "metres, not degrees"),
        (4326, 3857, (9, 95), "cannot be in"),
        (4265, 3003, (-3.75, 45.7), "choose EPSG:4806"),
        (4806, 3003, (8.7, 45.7), "choose EPSG:4265"),
        (4265, 6706, (368.7, 45.7), "metres, not degrees"),
        (7791, 3003, (1013714, 5692462), "EPSG:3857"),
        (3003, 7791, (np.nan, 5062199), "not both numbers"),
        (4326, 4326, (np.inf, 45), "not both numbers"),
    ],
)
def test_a_refusal_gives_the_likely_cause(source, target, point, cause):
    with pytest.raises(CoordinateError, match=cause):
        Operation.between(source, target).transform(*point)


@pytest.mark.parametrize("crs", [3003, 3004, 5659, 23032, 23033, 7791, 7792, 7794, 32632, 25834, 26591])
def test_all_italy_converts_in_any_zone(crs):
    lon = [6.63, 12.19, 13.77, 18.52, 17.2, 12.61, 8.2, 11.95, 12.33, 7.0, 10.15]
    lat = [45.10, 47.09, 45.65, 40.11, 39.0, 35.50, 39.1, 36.80, 45.44, 43.5, 46.85]
    result = Operation.between(crs, 4326).transform(*ReferenceSystem.of(crs).from_geographic(lon, lat))
    assert np.abs([result.x - lon, result.y - lat]).max() < 0.002


@pytest.mark.parametrize(("source", "target"), [(4326, 3857), (4326, 32618), (4269, 26918)])
def test_global_crss_work_far_from_italy(source, target):
    assert np.isfinite(Operation.between(source, target).transform(-74, 40.7).x)


def test_a_point_at_sea_that_fits_the_other_utm_zone_is_converted_with_a_warning():
    operation = Operation.between(7792, 6706)
    tally = Tally(operation)
    tally.add(operation.transform([290000, 510000], [4640000, 4340000]))  # Rome; Cagliari, which is in zone 32
    assert [text.split(".")[0][-17:] for text in tally.warnings()] == ["other UTM zone: 1"]


def test_map_coordinates_are_not_geocentric():
    with pytest.raises(CoordinateError, match="cannot be right"):
        Operation.between(4978, 4979).transform(476891, 5062180, 300)


def test_an_error_counts_the_points_and_names_the_first():
    operation = Operation.between(3003, 7791)
    x, y = [1476918, 2389238.48, 1476918, 0], [5062199, 4690935.27, 5062199, 0]
    with pytest.raises(CoordinateError, match=r"2389238\.48.*2 of 4") as caught:
        operation.transform(x, y)
    assert (caught.value.index, caught.value.count) == (1, 2)
    result = operation.transform(x, y, [1, 2, 3, 4], strict=False)
    assert result.route.tolist() == [0, -1, 0, -1]
    assert np.isnan([result.x[1], result.y[1], result.z[1], result.accuracy_m[1]]).all()
    assert [bool(result.problem(index)) for index in range(4)] == [False, True, False, True]
    tally = Tally(operation)
    tally.add(result)
    assert "Points: 2" in tally.lines()[0]


NUMBERS = st.floats() | st.floats(-100, 100) | st.floats(0, 6e6)


@given(st.sampled_from([3003, 4806, 23033, 4326, 3857, 3035]), st.sampled_from([7791, 4326, 3004]), NUMBERS, NUMBERS)
def test_any_numbers_are_converted_or_explained_alike_alone_and_in_arrays(source, target, x, y):
    operation = Operation.between(source, target)
    one, two = operation.transform(x, y, strict=False), operation.transform([x, x], [y, y], strict=False)
    assert one.route == two.route[0]
    assert np.isfinite(one.x) == np.isfinite(one.y) == (one.route >= 0) == (not one.problem(0))
