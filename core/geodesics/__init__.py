"""Geodesics, rhumb lines, local geodetic coordinates, radii of curvature, and the distortion of projections."""

from .ellipsoid import Ellipsoid, Radii
from .lines import MAX_VERTICES, Curve, Lines, solve_direct, solve_inverse
from .local import LocalCoordinates, Origin

__all__ = [
    "MAX_VERTICES",
    "Curve",
    "Ellipsoid",
    "Lines",
    "LocalCoordinates",
    "Origin",
    "Radii",
    "solve_direct",
    "solve_inverse",
]
