import math

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import InputError
from caposaldo.core.survey import grid_lines


def test_convergence_and_scale_of_a_point():
    east, north = pyproj.Proj("EPSG:3003")(11.5, 45)
    point = grid_lines("EPSG:3003", east, north, east, north)
    assert point.convergence == pytest.approx(1.768334, abs=1e-6)
    assert point.scale == pytest.approx(1.00007742, abs=1e-8)
    assert point.arc_to_chord == 0
    assert np.isnan(point.grid_azimuth)


@given(st.floats(-250e3, 250e3), st.floats(0, 2 * math.pi), st.floats(10, 10e3))
def test_lines_agree_with_the_textbook_series_of_the_gauss_projection(offset, bearing, length):
    x1, x2, rise = offset, offset + length * math.sin(bearing), length * math.cos(bearing)
    line = grid_lines("EPSG:3003", 1.5e6 + x1, 4983000, 1.5e6 + x2, 4983000 + rise)
    radii = 6367586.59 * 6389135.05 * 0.9996**2  # Hayford at 45°
    assert line.arc_to_chord * 3600 == pytest.approx(-math.degrees(rise * (2 * x1 + x2) / (6 * radii)) * 3600, abs=0.01)
    assert line.scale == pytest.approx(0.9996 * (1 + (x1 * x1 + x1 * x2 + x2 * x2) / (6 * radii)), abs=2e-7)


def test_radius_of_the_normal_section():
    north = pyproj.Proj("EPSG:3003")(9, 45)[1]
    lines = grid_lines("EPSG:3003", 1.5e6, north, [1.5e6, 1.5e6 + 1], [north + 1, north])
    assert lines.radius == pytest.approx([6367586.59, 6389135.05], abs=0.02)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:6706", "EPSG:4978", "EPSG:2263"])
def test_a_crs_that_is_not_a_map_in_metres_is_refused(crs):
    with pytest.raises(InputError, match="not a map projection in metres"):
        grid_lines(crs, 9, 45, 9.1, 45)
