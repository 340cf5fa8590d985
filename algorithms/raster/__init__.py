"""Rasters and scanned maps."""
