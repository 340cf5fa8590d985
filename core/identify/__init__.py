"""Which system coordinates are in, positions as people type them, and UTM grid references."""

from .candidates import Candidate, Evidence, Identification, identify_crs
from .lists import REFERENCE_COLUMNS, Located, read_references
from .near import Near
from .regions import region_outlines
from .typed import MAX_POSITION_LENGTH, read_position
from .utm_grid import GridDatum, GridReference, grid_references, locate_references

__all__ = [
    "MAX_POSITION_LENGTH",
    "REFERENCE_COLUMNS",
    "Candidate",
    "Evidence",
    "GridDatum",
    "GridReference",
    "Identification",
    "Located",
    "Near",
    "grid_references",
    "identify_crs",
    "locate_references",
    "read_position",
    "read_references",
    "region_outlines",
]
