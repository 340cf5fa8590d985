"""Streams a layer's features to an output, moving their vertices a batch at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry

from .. import core
from ..core.errors import CoordinateError, InputError
from ..core.i18n import tr
from .run import Run

__all__ = ["Move", "move_layer"]

# Takes arrays x, y and z (None for a flat layer), and returns the same.
Move = Callable[[Any, Any, Any], tuple[Any, Any, Any]]


def move_layer(run: Run, source: Any, crs: QgsCoordinateReferenceSystem | None, move: Move) -> int:
    """Write ``source`` to ``OUTPUT`` with every vertex through ``move``; return the number of features.

    A ``CoordinateError`` from ``move`` comes out naming the feature.
    """
    title, count = run.call(source.sourceName), 0
    sink = run.sink("OUTPUT", {}, source.wkbType(), crs, after=source.fields())
    for features in run.features(source):
        vertices = core.wkb.Vertices([bytes(feature.geometry().asWkb()) for feature in features])
        try:
            if len(vertices.x):
                vertices.move(*move(vertices.x, vertices.y, vertices.z))
        except CoordinateError as error:
            place = tr("{source}, feature {number}", source=title, number=features[vertices.owner[error.index]].id())
            raise InputError(f"{place}: {error}") from error
        _set_geometries(features, vertices.blobs())
        sink.add_features(features)
        count += len(features)
    return count


def _set_geometries(features: list[QgsFeature], blobs: list[bytes]) -> None:
    for feature, blob in zip(features, blobs):
        if blob:
            geometry = QgsGeometry()
            geometry.fromWkb(blob)
            feature.setGeometry(geometry)
