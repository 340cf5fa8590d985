"""Identifying a CRS, reading a typed position, and writing grid references."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import harness
from harness import Row

_POINTS = """
import mgrs, numpy as np
from caposaldo.core.identify import GridDatum, Near, grid_references, identify_crs, read_position
random = np.random.default_rng(0)
east, north = random.uniform((4e5, 49e5), (6e5, 51e5), (2_000_000, 2)).T
longitude, latitude = random.uniform((7, 37), (18, 46), (100_000, 2)).T
read_position("45.7 8.7"), read_position("476973 5062378")
"""


def cases(folder: Path) -> Iterator[Row]:
    yield Row(
        "Identify the CRS of 2,000,000 vertices", harness.python("identify_crs(east, north, near=Near(9, 45))", _POINTS)
    )
    yield Row(
        "100 typed positions", harness.python("[read_position('E 476973 N 5062378') for _ in range(100)]", _POINTS)
    )
    yield Row(
        "100,000 grid references",
        harness.python("[each.text() for each in grid_references(longitude, latitude, GridDatum.WGS84)]", _POINTS),
        "mgrs",
        harness.python("list(map(mgrs.MGRS().toMGRS, latitude, longitude))", _POINTS),
    )
