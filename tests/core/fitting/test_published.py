"""Published fits, to their printed digits."""

import csv

import numpy as np
import pyproj
import pytest

from caposaldo.core.fitting import (
    DOUBLE_POINT_COLUMNS,
    DoublePoints,
    Model,
    fit_helmert,
    fit_report,
    fit_transformation,
    read_double_points,
)
from caposaldo.core.text import read_table


def points_of(reference, name, *systems):
    return read_double_points(read_table(reference / "helmert" / name, DOUBLE_POINT_COLUMNS), *systems)


def test_bergamo(reference):
    systems = "EPSG:4670", "EPSG:4806"
    points = points_of(reference, "bergamo_etrf89_to_roma40.csv", *systems)
    fit = fit_transformation(points, Model.HELMERT, *systems)
    frame = fit.parameter_sets["coordinate_frame"]
    assert frame.values == pytest.approx([803.357, -97.568, -523.496, 1.449, 25.033, -6.064, -1.653], abs=0.0005)
    assert fit.statistics.sigma0 == pytest.approx(0.0335, abs=0.00005)
    mean_shift = pytest.approx([221.928, 62.267, -3.182], abs=0.0005)
    assert fit.parameter_sets["centroid"].values[:3] == mean_shift
    assert fit_transformation(points, Model.TRANSLATION, *systems).transformation.parameters.translation == mean_shift
    assert "strongly correlated" in fit_report(fit).html()
    assert np.abs(fit.parameter_sets["centroid"].correlations[:3, 3:]).max() < 1e-6


def test_stuttgart(reference):
    points = points_of(reference, "stuttgart7.csv")
    fit = fit_helmert(points.source, points.target)
    assert fit.parameters.translation == pytest.approx([641.8804, 68.6553, 416.3982], abs=0.00005)
    assert fit.parameters.coordinate_frame == pytest.approx([-0.99850, 0.89369, 0.99309], abs=0.000005)
    assert fit.parameters.scale_ppm == pytest.approx(5.5825, abs=0.00005)
    assert fit.sigma0 == pytest.approx(0.0772, abs=0.00005)


def test_large_rotation(reference):
    fit = fit_transformation(points_of(reference, "ghilani4_large_rotation.csv"))
    parameters = fit.transformation.parameters
    assert parameters.translation == pytest.approx([10233.826, 6549.968, 720.879], abs=0.0005)
    assert parameters.scale == pytest.approx(0.94995694, abs=5e-9)
    assert parameters.coordinate_frame[2] / 3600 == pytest.approx(135.5, abs=0.05)
    assert fit.statistics.sigma0 == pytest.approx(0.0612, abs=0.00005)
    assert fit.warnings() == []


def test_heights_may_be_missing_altogether(reference):
    systems = "EPSG:3003", "EPSG:7791"
    fit = fit_transformation(points_of(reference, "liguria_3003_to_7791.csv"), Model.HELMERT, *systems)
    assert fit.statistics.accuracy < 0.05
    assert fit.statistics.dof == 2 * 15 - 4
    assert fit.transformation.transform(1493344.950, 4924624.760, 812.5)[2] == 812.5
    assert "horizontal" in " ".join(fit.warnings())


def test_a_saved_position_vector_means_what_gigs_means(reference):
    """Parameters recovered from GIGS 5203's points have the signs of EPSG:1314."""
    with (reference / "geodesy" / "5203_position_vector.csv").open() as file:
        rows = np.array([row[:4] for row in list(csv.reader(file))[1:]], dtype=float)
    # GIGS gives no heights, so its points check the direction of each shift only: take the heights from PROJ.
    step = "+x=446.448 +y=-125.157 +z=542.06 +rx=0.15 +ry=0.247 +rz=0.842 +s=-20.489 +convention=position_vector"
    heights = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps=airy +step +proj=helmert {step} +step +inv +proj=cart +ellps=WGS84"
    ).transform(rows[:, 0], rows[:, 1], np.zeros(len(rows)))[2]
    points = DoublePoints.of(np.column_stack([rows[:, :2], 0 * heights]), np.column_stack([rows[:, 2:], heights]))
    sets = fit_transformation(points, Model.HELMERT, "EPSG:4277", "EPSG:4326").parameter_sets
    assert sets["position_vector"].values[3:6] == pytest.approx([0.15, 0.247, 0.842], abs=0.002)
    assert sets["coordinate_frame"].values[3:6] == pytest.approx([-0.15, -0.247, -0.842], abs=0.002)
