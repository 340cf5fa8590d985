"""Geodesics, rhumb lines, local geodetic coordinates, radii of curvature and distortion."""
