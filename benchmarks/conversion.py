"""convertlayer and convertlist beside QGIS's Reproject and ogr2ogr."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

import harness
import numpy as np
from harness import Row
from osgeo import ogr, osr

FEATURES = int(os.environ.get("CAPOSALDO_FEATURES", "200000"))
VERTICES = 40


def places(count: int) -> np.ndarray:
    """Seeded points in Gauss-Boaga, over Lombardy and Emilia."""
    return np.random.default_rng(1).uniform((1_480_000, 4_930_000), (1_680_000, 5_080_000), (count, 2))


def write_layer(path: Path, count: int, polygons: bool) -> Path:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(3003)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("map", crs, ogr.wkbPolygon if polygons else ogr.wkbPoint, ["SPATIAL_INDEX=NO"])
    for name, kind in (("name", ogr.OFTString), ("code", ogr.OFTInteger), ("value", ogr.OFTReal)):
        layer.CreateField(ogr.FieldDefn(name, kind))
    turn = np.arange(VERTICES) % (VERTICES - 1) * 2 * np.pi / (VERTICES - 1)
    ring = 20 * np.column_stack([np.cos(turn), np.sin(turn)]) if polygons else np.zeros((1, 2))
    header = b"\1" + np.array([3, 1, VERTICES] if polygons else [1], "<u4").tobytes()
    layer.StartTransaction()
    for index, place in enumerate(places(count)):
        feature = ogr.Feature(layer.GetLayerDefn())
        for position, value in enumerate((f"feature {index}", index % 97, index / 7)):
            feature.SetField(position, value)
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(header + (ring + place).tobytes()))
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def layer_cases(folder: Path, title: str, polygons: bool, target: str) -> Iterator[Row]:
    output = folder / "out.gpkg"

    def clear() -> None:
        output.unlink(missing_ok=True)

    given = {"INPUT": write_layer(folder / f"{title}.gpkg", FEATURES, polygons), "TARGET_CRS": "EPSG:25832"}
    given["OUTPUT"] = output
    job = f"`convertlayer`, {FEATURES:,} {title}"
    ours = harness.algorithm("caposaldo:convertlayer", given, clear)
    yield Row(job, ours, "`native:reprojectlayer`", harness.algorithm("native:reprojectlayer", given, clear), target)
    yield Row(
        job, ours, "`ogr2ogr`", harness.command(["ogr2ogr", "-t_srs", "EPSG:25832", output, given["INPUT"]], clear)
    )
    other = {**given, "OUTPUT": folder / "out.shp"}
    yield Row(
        f"{job}, to Shapefile",
        harness.algorithm("caposaldo:convertlayer", other),
        "`native:reprojectlayer`",
        harness.algorithm("native:reprojectlayer", other),
    )
    given["INPUT"] = write_layer(folder / f"many {title}.gpkg", 10 * FEATURES, polygons)
    many = harness.algorithm("caposaldo:convertlayer", given, clear, repeats=1)
    yield Row(f"`convertlayer`, {10 * FEATURES:,} {title}", many, "a tenth of them", ours, "about 10; memory flat")


def list_cases(folder: Path) -> Iterator[Row]:
    count, source = 5 * FEATURES, folder / "list.csv"
    with source.open("w") as file:
        file.write("id,x,y,z\n")
        file.writelines(
            f"P{index},{x:.3f},{y:.3f},{index % 9000 / 7:.3f}\n" for index, (x, y) in enumerate(places(count))
        )
    for title, suffix, options in (("CSV", "csv", ["-lco", "GEOMETRY=AS_XY"]), ("GeoPackage", "gpkg", [])):
        output = folder / f"out.{suffix}"

        def clear(output: Path = output) -> None:
            output.unlink(missing_ok=True)

        given = {"INPUT": source, "SOURCE_CRS": "EPSG:3003", "TARGET_CRS": "EPSG:25832", "OUTPUT": output}
        peer = ["ogr2ogr", "-s_srs", "EPSG:3003", "-t_srs", "EPSG:25832", *options, output, source]
        yield Row(
            f"`convertlist`, {count:,} rows, to {title}",
            harness.algorithm("caposaldo:convertlist", given, clear),
            "`ogr2ogr`",
            harness.command([*peer, "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y"], clear),
            "1.5 at most",
        )


def cases(folder: Path) -> Iterator[Row]:
    yield Row("QGIS, started and idle", harness.idle_qgis())
    yield from layer_cases(folder, "polygons", True, "0.8 at most; aim 0.5")
    yield from layer_cases(folder, "points", False, "1.25 at most; aim 0.5")
    yield from list_cases(folder)
