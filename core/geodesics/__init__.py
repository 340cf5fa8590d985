"""Geodesics, rhumb lines, local geodetic coordinates, radii of curvature, and the distortion of projections."""

from .columns import DIRECT_COLUMNS, INVERSE_COLUMNS, PLANE_COLUMNS, POLAR_COLUMNS, RECTANGULAR_COLUMNS, read_courses
from .distortion import Distortion, distortion_at
from .ellipsoid import Ellipsoid, Radii
from .ground import Ground
from .lines import MAX_VERTICES, Curve, Lines, solve_direct, solve_inverse
from .local import LocalCoordinates, Origin
from .projections import MAX_NODES, Classic, graticule_nodes, round_radius, round_spacing

__all__ = [
    "DIRECT_COLUMNS",
    "INVERSE_COLUMNS",
    "MAX_NODES",
    "MAX_VERTICES",
    "PLANE_COLUMNS",
    "POLAR_COLUMNS",
    "RECTANGULAR_COLUMNS",
    "Classic",
    "Curve",
    "Distortion",
    "Ellipsoid",
    "Ground",
    "Lines",
    "LocalCoordinates",
    "Origin",
    "Radii",
    "distortion_at",
    "graticule_nodes",
    "read_courses",
    "round_radius",
    "round_spacing",
    "solve_direct",
    "solve_inverse",
]
