"""From the ellipsoid to the map: convergence, arc-to-chord and line scale, with no series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..datum import ReferenceSystem
from ..errors import CoordinateError, InputError
from ..i18n import tr

__all__ = ["GridLines", "grid_lines", "plane_system", "wrap"]

# Below this length, in metres, a line has no usable direction.
_POINT = 1e-4


def wrap(degrees: Any) -> Any:
    """An angle brought between -180° and 180°."""
    return (degrees + 180.0) % 360.0 - 180.0


def plane_system(crs: Any) -> ReferenceSystem:
    """The system of ``crs``, refused unless it is a map projection in metres."""
    system = ReferenceSystem.of(crs)
    if not system.crs.is_projected or system.crs.axis_info[0].unit_conversion_factor != 1.0:
        raise InputError(
            tr(
                "{crs} is not a map projection in metres, and a plane survey cannot be computed in degrees or other "
                "units. Convert the points to a projected CRS, such as EPSG:7791, first.",
                crs=system.authid or system.name,
            )
        )
    return system


@dataclass(frozen=True, eq=False)
class GridLines:
    """Lines between points of a map. Angles are in degrees and hold at the first point; lengths are in metres.

    ``grid_azimuth = true_azimuth - convergence + arc_to_chord`` and ``grid_distance = scale * ellipsoid_distance``.
    In a projection that is not conformal, such as Cassini's, ``arc_to_chord`` includes the distortion of the angle.
    ``radius`` is that of the normal section along the line.
    """

    grid_azimuth: np.ndarray
    true_azimuth: np.ndarray
    convergence: np.ndarray
    arc_to_chord: np.ndarray
    grid_distance: np.ndarray
    ellipsoid_distance: np.ndarray
    scale: np.ndarray
    radius: np.ndarray


def grid_lines(crs: Any, east: ArrayLike, north: ArrayLike, to_east: ArrayLike, to_north: ArrayLike) -> GridLines:
    """Compare each chord on the map with the geodesic between its ends. The coordinates broadcast.

    A line of no length has the scale of its point, no arc-to-chord correction, and NaN for its azimuths.

    >>> line = grid_lines("EPSG:3003", 1700000, 4985000, 1700000, 4995000)
    >>> round(float(line.arc_to_chord) * 3600, 2), round(float(line.scale), 7)
    (-5.07, 1.0000919)
    """
    system = plane_system(crs)
    ends = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in (east, north, to_east, to_north)))
    x1, y1, x2, y2 = (value.ravel() for value in ends)
    lon1, lat1 = system.to_geographic(x1, y1)
    lon2, lat2 = system.to_geographic(x2, y2)
    lost = np.flatnonzero(~(np.isfinite(lat1) & np.isfinite(lat2)))
    if len(lost):
        raise CoordinateError(
            tr("The line lies outside the projection of {crs}. Check the CRS.", crs=system.authid or system.name),
            int(lost[0]),
            len(lost),
        )
    azimuth, _, geodesic = system.geod.inv(lon1, lat1, lon2, lat2)
    convergence, point_scale = system.factors(x1, y1)
    chord, bearing = np.hypot(x2 - x1, y2 - y1), np.degrees(np.arctan2(x2 - x1, y2 - y1))
    is_line = chord > _POINT
    values = (
        np.where(is_line, bearing % 360, np.nan),
        np.where(is_line, azimuth % 360, np.nan),
        convergence,
        np.where(is_line, wrap(bearing - azimuth + convergence), 0.0),
        chord,
        geodesic,
        np.where(is_line, chord / np.where(is_line, geodesic, 1.0), point_scale),
        _section_radius(system.geod, (lat1 + lat2) / 2, np.where(is_line, azimuth, 45.0)),
    )
    return GridLines(*(np.reshape(value, ends[0].shape) for value in values))


def _section_radius(geod: Any, latitude: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    """Euler's formula."""
    squared = 1 - geod.es * np.sin(np.radians(latitude)) ** 2
    meridian, prime_vertical = geod.a * (1 - geod.es) / squared**1.5, geod.a / np.sqrt(squared)
    return 1 / (np.cos(np.radians(azimuth)) ** 2 / meridian + np.sin(np.radians(azimuth)) ** 2 / prime_vertical)
