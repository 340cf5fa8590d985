"""Distortion against closed formulas and PROJ's own factors."""

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import CoordinateError, InputError, LimitError
from caposaldo.core.geodesics import Classic, Ellipsoid, distortion_at, graticule_nodes, round_spacing

HAYFORD = Ellipsoid.named("Hayford")


def classic(kind):
    return kind.crs("EPSG:4265", 12.0, 45.0)


def test_gauss_boaga():
    found = distortion_at("EPSG:3003", [11.5, 9], 45)
    assert found.convergence == pytest.approx([1.768334, 0], abs=1e-6)
    for scale in (found.meridian_scale, found.parallel_scale, found.maximum_scale, found.minimum_scale):
        assert scale == pytest.approx([1.00007742, 0.9996], abs=1e-8)
    assert found.angular_distortion.max() < 1e-7
    assert np.isnan(found.major_azimuth).all()


@given(st.sampled_from(Classic), st.floats(5, 19), st.floats(35, 55))
def test_every_classic_projection_agrees_with_projs_factors(kind, longitude, latitude):
    crs = classic(kind)
    found, known = distortion_at(crs, longitude, latitude), pyproj.Proj(crs).get_factors(longitude, latitude)
    assert found.meridian_scale[0] == pytest.approx(known.meridional_scale, abs=1e-8)
    assert found.parallel_scale[0] == pytest.approx(known.parallel_scale, abs=1e-8)
    assert found.area_scale[0] == pytest.approx(known.areal_scale, abs=1e-8)
    assert found.convergence[0] == pytest.approx(known.meridian_convergence, abs=1e-6)
    # PROJ takes a root of a difference here, and loses half its digits near a circle.
    assert found.maximum_scale[0] == pytest.approx(known.tissot_semimajor, abs=1e-7)
    assert found.angular_distortion[0] == pytest.approx(known.angular_distortion, abs=1e-5)


@pytest.mark.parametrize("kind", Classic)
def test_every_classic_projection_is_true_at_its_origin(kind):
    found = distortion_at(classic(kind), 12, 45)
    assert (found.maximum_scale[0], found.minimum_scale[0]) == pytest.approx((1, 1), abs=1e-9)


def test_cassini_stretches_northwards_only():
    found = distortion_at(classic(Classic.CASSINI), 12.9, 45)
    stretch = 1 + found.x[0] ** 2 / (2 * HAYFORD.radii(45).mean[0] ** 2)
    assert (found.maximum_scale[0], found.minimum_scale[0]) == pytest.approx((stretch, 1), abs=1e-8)
    assert abs((found.major_azimuth[0] + 90) % 180 - 90) < 0.01


@pytest.mark.parametrize("azimuth", [0, 30, 90, 135, 250])
def test_flamsteed_keeps_areas_and_shears(azimuth):
    found = distortion_at(classic(Classic.FLAMSTEED), 13, 45)
    shear, angle = np.radians(1) * np.sin(np.pi / 4), np.radians(azimuth)
    east, north = np.sin(angle) - shear * np.cos(angle), np.cos(angle)
    assert found.scale_along(azimuth)[0] == pytest.approx(np.hypot(east, north), abs=1e-9)
    turned = np.degrees(np.arctan2(east, north) + np.arctan(shear)) % 360
    assert found.azimuth_change(azimuth)[0] == pytest.approx((turned - azimuth + 180) % 360 - 180, abs=1e-7)
    assert found.area_scale[0] == pytest.approx(1, abs=1e-9)
    assert found.graticule_angle[0] == pytest.approx(90 + np.degrees(np.arctan(shear)), abs=1e-7)
    assert found.major_azimuth[0] == pytest.approx(135, abs=0.2)
    # The printed table for 45 degrees (Inghilleri) has 6.17e-3, to the first order.
    assert found.maximum_scale[0] - 1 == pytest.approx(6.17e-3, abs=3e-5)


def test_web_mercator_is_not_conformal_on_the_ground():
    radii = Ellipsoid.named("WGS84").radii(42)
    found = distortion_at("EPSG:3857", 12, 42)
    assert found.parallel_scale[0] == pytest.approx(6378137 / radii.parallel[0], abs=1e-9)
    assert found.meridian_scale[0] == pytest.approx(6378137 / radii.meridian[0] / np.cos(np.radians(42)), abs=1e-9)


def test_the_pole_of_a_stereographic_map():
    assert distortion_at("EPSG:32661", 0, 90).area_scale[0] == pytest.approx(0.994**2, abs=1e-9)


def test_a_crs_in_feet_has_the_scales_of_one_in_metres():
    feet, metres = (distortion_at(code, -73.5, 40.8) for code in ("EPSG:2263", "EPSG:32118"))
    assert feet.area_scale == pytest.approx(metres.area_scale, abs=1e-9)
    assert np.ptp(feet.ellipse(0, 1000)[:, 0]) == pytest.approx(2000 / 0.3048, abs=1)


def test_an_ellipse_has_the_axes_of_its_scales():
    found = distortion_at(Classic.LAMBERT_CYLINDRICAL.crs("EPSG:4326", 0, 0), 20, 60)
    ring = found.ellipse(0, 1000)
    assert ring[0].tolist() == ring[-1].tolist()
    assert np.ptp(ring, axis=0) == pytest.approx([4000, 1000], rel=0.003)
    assert found.major_azimuth[0] == pytest.approx(90)


@pytest.mark.parametrize(
    ("crs", "place"), [("EPSG:3395", (0, 90)), ("EPSG:3395", (180, 0)), ("+proj=ortho +ellps=WGS84", (150, 0))]
)
def test_points_off_the_map_or_on_its_cut_have_no_distortion(crs, place):
    longitude, latitude = zip((5, 5), place)
    assert distortion_at(crs, longitude, latitude, strict=False).is_defined.tolist() == [True, False]
    with pytest.raises(CoordinateError, match="outside the map") as caught:
        distortion_at(crs, longitude, latitude)
    assert caught.value.index == 1


def test_degrees_have_no_distortion():
    with pytest.raises(InputError, match="not a projected CRS"):
        distortion_at("EPSG:4326", 9, 45)


@pytest.mark.parametrize(("kind", "latitude"), [(Classic.LAMBERT_CONIC, 0), (Classic.MERCATOR, 90)])
def test_impossible_origins_are_refused(kind, latitude):
    with pytest.raises(InputError, match="Move the origin"):
        kind.crs("EPSG:4326", 0, latitude)


def test_an_origin_counts_from_greenwich_whatever_the_crs():
    found = distortion_at(Classic.CASSINI.crs("EPSG:4806", 12, 45), 12, 45)
    assert (found.x[0], found.y[0]) == pytest.approx((0, 0), abs=1e-6)


def test_graticules():
    assert (round_spacing(6.5, 36, 18.6, 47), round_spacing(-180, -90, 180, 90)) == (2, 30)
    assert len(graticule_nodes(-180, -90, 180, 90, 30)[0]) == 12 * 7
    with pytest.raises(LimitError, match="Widen the spacing"):
        graticule_nodes(-180, -90, 180, 90, 0.001)
    with pytest.raises(InputError, match="No node"):
        graticule_nodes(9.1, 45.1, 9.2, 45.2, 1)
