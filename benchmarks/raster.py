"""Rasters: convertraster beside gdalwarp, a very large scan, and a folder of orthophotos."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import harness
import numpy as np
from osgeo import gdal, osr

from caposaldo.core.datum import Operation

_SIDE = 8000
_SCAN_SIDE = 15_000
_TILES = 200
_WEST, _NORTH = 1_500_000, 5_000_000


def _image(path: Path, side: int, *, is_placed: bool) -> Path:
    """Three bands of stripes and noise, which compress about as a photograph does."""
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), side, side, 3, options=["TILED=YES"] * is_placed)
    if is_placed:
        reference = osr.SpatialReference()
        reference.ImportFromEPSG(3003)
        dataset.SetSpatialRef(reference)
        dataset.SetGeoTransform((_WEST, 0.2, 0, _NORTH, 0, -0.2))
    strip = (np.arange(side) // 40 % 200 + np.random.default_rng(0).integers(0, 24, (3, 500, side))).astype(np.uint8)
    for top in range(0, side, 500):
        dataset.WriteRaster(0, top, side, 500, strip.tobytes())
        dataset.FlushCache()
    return path


def cases(folder: Path) -> Iterator[harness.Row]:
    """gdalwarp gets the same pipeline, pixel, layout and threads. It writes no mask of the empty edges."""
    source, output = _image(folder / "photo.tif", _SIDE, is_placed=True), folder / "converted.tif"

    def clear() -> None:
        output.unlink(missing_ok=True)

    for target, index, method in (("EPSG:25832", 0, "near"), ("EPSG:25833", 0, "near"), ("EPSG:25833", 1, "bilinear")):
        pipeline = Operation.between("EPSG:3003", target).route_at(_WEST, _NORTH).gdal_pipeline
        peer = ["gdalwarp", "-q", "-t_srs", target, "-ct", pipeline, "-tr", 0.2, 0.2, "-r", method, "-co", "TILED=YES"]
        parameters = {"INPUT": source, "TARGET_CRS": target, "RESAMPLING": index, "OUTPUT": output}
        yield harness.Row(
            f"convertraster, {_SIDE:,} x {_SIDE:,} RGB, 3003 to {target[5:]}, {method}",
            harness.algorithm("caposaldo:convertraster", parameters, clear),
            "gdalwarp",
            harness.command([*peer, "-multi", "-wo", "NUM_THREADS=ALL_CPUS", source, output], clear),
            "level",
        )
    source.unlink()

    scan = _image(folder / "scan.tif", _SCAN_SIDE, is_placed=False)
    corners = "1306,1491; 13736,1666; 13582,13224; 1135,13050"
    parameters = {"INPUT": scan, "SERIES": 2, "CODE": "68 III SO", "CORNERS": corners, "TARGET_CRS": "EPSG:7791"}
    yield harness.Row(
        f"georeferencesheet, {_SCAN_SIDE:,} x {_SCAN_SIDE:,} RGB",
        harness.algorithm("caposaldo:georeferencesheet", {**parameters, "OUTPUT": output}, clear, repeats=1),
        target="within 1 GB",
    )
    scan.unlink()
    clear()

    tiles, converted = folder / "tiles", folder / "tiles-converted"
    tiles.mkdir()
    tile = _image(folder / "tile.tif", 5000, is_placed=False)
    for number in range(_TILES):
        os.link(tile, tiles / f"{number}.tif")
        (tiles / f"{number}.tfw").write_text(f"0.2\n0\n0\n-0.2\n{_WEST + 1000 * number}\n{_NORTH}\n")
    parameters = {"INPUT": tiles, "SOURCE_CRS": "EPSG:3003", "TARGET_CRS": "EPSG:25832", "FORMAT": 1}
    yield harness.Row(
        f"convertworldfiles, {_TILES} images of 5,000 x 5,000 to VRT",
        harness.algorithm(
            "caposaldo:convertworldfiles",
            {**parameters, "OUTPUT": converted},
            lambda: shutil.rmtree(converted, ignore_errors=True),
        ),
    )
