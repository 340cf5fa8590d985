"""Map sheets: a million points in core, layers beside QGIS's spatial join, and the largest index."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, algorithm, python
from osgeo import ogr, osr

_FEATURES = 100_000
_MILLION = """
import numpy as np
from caposaldo.core.sheets import Locator, Series
random = np.random.default_rng(1)
x, y = random.uniform(4e5, 7.5e5, 10**6), random.uniform(4.9e6, 5.1e6, 10**6)
"""


def _write(path: Path, is_polygon: bool) -> None:
    """Points, or 40-vertex parcels 100 m across, over the Po plain."""
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(25832)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer("input", crs, ogr.wkbPolygon if is_polygon else ogr.wkbPoint)
    angles = np.arange(41) % 40 * np.pi / 20
    ring = 50 * np.column_stack([np.cos(angles), np.sin(angles)]) if is_polygon else np.zeros((1, 2))
    head = b"\x01" + np.array([3, 1, 41] if is_polygon else [1], "<u4").tobytes()
    layer.StartTransaction()
    for centre in np.random.default_rng(1).uniform((4e5, 4.95e6), (7e5, 5.05e6), (_FEATURES, 2)):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(head + (centre + ring).astype("<f8").tobytes()))
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def cases(folder: Path) -> Iterator[Row]:
    """The rows of the table."""
    timed = "Locator(Series.CTR_ELEMENTO, 'EPSG:25832').locate(x, y)"
    yield Row("A million points to CTR elementi, in core, from cold", python(timed, _MILLION), target="2 s")

    index, output = folder / "sheet-index.gpkg", folder / "sheet-output.gpkg"
    drawn = {"SERIES": 6, "TARGET_CRS": "EPSG:25832", "OUTPUT": index}
    yield Row(
        "sheetindex, all 41,664 CTR elementi",
        algorithm("caposaldo:sheetindex", drawn, lambda: index.unlink(missing_ok=True)),
    )

    def clear() -> None:
        output.unlink(missing_ok=True)

    for kind in ("points", "polygons"):
        source = folder / f"sheet-{kind}.gpkg"
        _write(source, kind == "polygons")
        join = {"INPUT": source, "JOIN": index, "JOIN_FIELDS": ["sheet_code", "sheet_name"], "OUTPUT": output}
        yield Row(
            f"addsheet, {_FEATURES:,} {kind}",
            algorithm("caposaldo:addsheet", {"INPUT": source, "SERIES": 6, "OUTPUT": output}, clear),
            "native:joinattributesbylocation, given the index",
            algorithm("native:joinattributesbylocation", join, clear),
        )
