"""Our pipelines, run unchanged by GDAL's programs and by QGIS, and QGIS's definitions read by us."""

import json
import subprocess

import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsPointXY,
)

from caposaldo.core.datum import Grids, Operation, ReferenceSystem
from support import ROOT

PAIRS = [(3003, 7791), (3003, 4326), (6707, 23032), (4806, 6706), (4230, 6875)]


@pytest.fixture(params=[False, True], ids=["parameters", "grids"])
def grids(request, tmp_path, monkeypatch):
    monkeypatch.setenv("CAPOSALDO_CACHE", str(tmp_path / "Niccolò Rossi"))
    return Grids.from_path(ROOT / "examples" / "grids") if request.param else None


def borgo(source, target, grids):
    """The route, the point, its answer, and a millimetre in the target's unit."""
    operation = Operation.between(source, target, grids)
    point = [float(value) for value in operation.source.from_geographic(8.7034, 45.7121)]
    result = operation.transform(*point)
    return (
        operation.route_at(*point),
        point,
        (result.x, result.y),
        1e-8 if operation.target.is_geographic else 0.001,
    )


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_as_a_coordinate_operation_of_qgis_both_ways(qgis_app, grids, source, target):
    route, point, answer, tolerance = borgo(source, target, grids)
    first, second = (QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (source, target))
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(first, second, route.pipeline, False)
    there = QgsCoordinateTransform(first, second, context).transform(QgsPointXY(*point))
    back = QgsCoordinateTransform(second, first, context).transform(there)
    assert (there.x(), there.y()) == pytest.approx(answer, abs=tolerance)
    assert (back.x(), back.y()) == pytest.approx(point, abs=1e-7 if first.isGeographic() else 0.01)


@pytest.mark.parametrize(("source", "target"), PAIRS[:4])
def test_in_ogr2ogr(grids, tmp_path, source, target):
    route, point, answer, tolerance = borgo(source, target, grids)
    (tmp_path / "in.json").write_text(json.dumps({"type": "Point", "coordinates": point}))
    crss = [
        "-s_srs",
        f"EPSG:{source}",
        "-t_srs",
        f"EPSG:{target}",
        "-ct",
        route.gdal_pipeline,
    ]
    subprocess.run(
        [
            "ogr2ogr",
            "-f",
            "GeoJSON",
            *crss,
            tmp_path / "out.json",
            tmp_path / "in.json",
        ],
        check=True,
    )
    (feature,) = json.loads((tmp_path / "out.json").read_text())["features"]
    assert feature["geometry"]["coordinates"][:2] == pytest.approx(answer, abs=tolerance)


@pytest.mark.parametrize(("source", "target"), PAIRS[:3])
def test_in_gdals_warper(grids, source, target):
    route, (x, y), answer, tolerance = borgo(source, target, grids)
    image = gdal.GetDriverByName("MEM").Create("", 2, 2)
    image.SetGeoTransform((x - 0.01, 0.01, 0, y + 0.01, 0, -0.01))
    crss = {
        "srcSRS": f"EPSG:{source}",
        "dstSRS": f"EPSG:{target}",
        "coordinateOperation": route.gdal_pipeline,
    }
    warped = gdal.Warp("", image, format="MEM", **crss)
    middle = gdal.ApplyGeoTransform(warped.GetGeoTransform(), warped.RasterXSize / 2, warped.RasterYSize / 2)
    assert middle == pytest.approx(answer, abs=10 * tolerance)


@pytest.mark.parametrize(
    "code",
    [3003, 3004, 4265, 4806, 5659, 26591, 26592, 23032, 4230, 3064, 6707, 7794, 3857],
)
def test_qgiss_own_wkt_is_the_same_crs(qgis_app, code):
    crs, system = QgsCoordinateReferenceSystem(f"EPSG:{code}"), ReferenceSystem.of(code)
    variants = QgsCoordinateReferenceSystem.WktVariant
    for variant in (variants.WKT_PREFERRED, variants.WKT1_GDAL, variants.WKT1_ESRI):
        other = ReferenceSystem.of(crs.toWkt(variant))
        assert other.datum is system.datum
        assert other.from_geographic(11, 44) == pytest.approx(system.from_geographic(11, 44), abs=1e-6)
