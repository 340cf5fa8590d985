"""Rasters: conversion through GDAL's warper, world files, and the georeferencing of scans."""

from .beside import staged_world_file, write_world_file
from .control_points import CONTROL_COLUMNS, ControlPoints, is_points_file, read_points_file
from .conversion import Approximation, Conversion
from .corners import format_corners, parse_corners
from .folder import MAX_TILES, Tile, plan_tiles, tallies_of, write_tiles
from .georeference import GRAPHIC_ERROR_M, Georeference
from .ground import check_placement, crs_label
from .placing import write_placed
from .report import georeference_report
from .sheet_scan import SheetScan
from .sidecar import keeping_sidecar
from .source import MAX_PIXELS, MAX_SIDE, Raster
from .warp import Resampling, Warped, warp_raster
from .world_file import Placement, read_world_file, world_file_beside, world_file_of

__all__ = [
    "CONTROL_COLUMNS",
    "GRAPHIC_ERROR_M",
    "MAX_PIXELS",
    "MAX_SIDE",
    "MAX_TILES",
    "Approximation",
    "ControlPoints",
    "Conversion",
    "Georeference",
    "Placement",
    "Raster",
    "Resampling",
    "SheetScan",
    "Tile",
    "Warped",
    "check_placement",
    "crs_label",
    "format_corners",
    "georeference_report",
    "is_points_file",
    "keeping_sidecar",
    "parse_corners",
    "plan_tiles",
    "read_points_file",
    "read_world_file",
    "staged_world_file",
    "tallies_of",
    "warp_raster",
    "world_file_beside",
    "world_file_of",
    "write_placed",
    "write_tiles",
    "write_world_file",
]
