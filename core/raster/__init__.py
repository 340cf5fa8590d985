"""Rasters: conversion through GDAL's warper, world files, and the georeferencing of scans."""

from .source import Raster
from .warp import Resampling, Warped, warp_raster
from .world_file import Placement, read_world_file

__all__ = ["Placement", "Raster", "Resampling", "Warped", "read_world_file", "warp_raster"]
