"""Fitted transformations, grids from points, and the cadastre."""
