"""Conversions between datums, and their grids."""
