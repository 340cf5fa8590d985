"""Streams a layer's features to an output, moving their vertices a batch at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from .. import core
from ..core.errors import CoordinateError, InputError
from ..core.i18n import tr
from .run import Run
from .sinks import Sink

__all__ = ["Move", "move_layer"]

# Takes arrays x, y and z (None for a flat layer), and returns the same.
Move = Callable[[Any, Any, Any], tuple[Any, Any, Any]]


def move_layer(run: Run, source: Any, crs: QgsCoordinateReferenceSystem | None, move: Move) -> int:
    """Write ``INPUT``'s ``source`` to ``OUTPUT`` with every vertex through ``move``; return the number of features.

    A ``CoordinateError`` from ``move`` comes out naming the feature.
    """
    sink = run.sink("OUTPUT", {}, source.wkbType(), crs, after=source.fields())
    try:
        if table := _geopackage_table(run, source, sink):
            return _copy_table(run, table, run.call(source.featureCount), sink, move)
        return _stream_features(run, source, sink, move)
    except CoordinateError as error:
        place = tr("{source}, feature {number}", source=run.call(source.sourceName), number=error.index)
        raise InputError(f"{place}: {error}") from error


def _geopackage_table(run: Run, source: Any, sink: Sink) -> core.geopackage.SourceTable | None:
    """The input's table, if both ends are GeoPackages and its rows can be copied as they are stored."""
    file = run.whole_file()
    if not (file and sink.path and file[0].suffix.lower() == sink.path.suffix.lower() == ".gpkg"):
        return None
    table = core.geopackage.SourceTable.find(*file)
    if table is None or sorted(table.fields) != sorted(source.fields().names()):
        return None
    # GDAL gives these two names to the output's own columns.
    return None if any(name.lower() in ("fid", "geom") for name in table.fields if name != table.key) else table


def _copy_table(run: Run, table: core.geopackage.SourceTable, total: int, sink: Sink, move: Move) -> int:
    filler = sink.filler()
    for done in filler.copy(table, move):
        run.progress(done / max(total, done, 1))
    filler.finish()
    sink.count = filler.count
    return filler.count


def _stream_features(run: Run, source: Any, sink: Sink, move: Move) -> int:
    count = 0
    for features in run.features(source):
        vertices = core.wkb.Vertices([bytes(feature.geometry().asWkb()) for feature in features])
        try:
            if len(vertices.x):
                vertices.move(*move(vertices.x, vertices.y, vertices.z))
        except CoordinateError as error:
            raise CoordinateError(str(error), features[vertices.owner[error.index]].id()) from error
        for feature, blob in zip(features, vertices.blobs()):
            if blob:
                geometry = QgsGeometry()
                geometry.fromWkb(blob)
                feature.setGeometry(geometry)
        sink.add_features(features)
        count += len(features)
    return count
