"""Geodesics and distortion against pyproj's own calls, and the algorithm that draws lines."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import harness
import numpy as np
from harness import Row

_POINTS = """
import numpy as np, pyproj
from caposaldo.core.geodesics import Ellipsoid, distortion_at, solve_inverse
ends = np.random.default_rng(0).uniform((7, 37, 7, 37), (12, 46, 12, 46), (200_000, 4)).T.copy()
"""


def cases(folder: Path) -> Iterator[Row]:
    yield Row(
        "200,000 inverse geodetic problems",
        harness.python("solve_inverse(Ellipsoid.named('Hayford'), *ends)", _POINTS),
        "pyproj",
        harness.python("pyproj.Geod(ellps='intl').inv(*ends)", _POINTS),
    )
    yield Row(
        "Distortion at 200,000 points",
        harness.python("distortion_at('EPSG:3003', *ends[:2]).area_scale", _POINTS),
        "pyproj",
        harness.python("pyproj.Proj('EPSG:3003').get_factors(*ends[:2])", _POINTS),
    )
    pairs = np.random.default_rng(0).uniform((7, 44, 7, 44), (8, 45, 8, 45), (10_000, 4))
    np.savetxt(folder / "pairs.csv", pairs, "%.8f", ",", header="x1,y1,x2,y2", comments="")
    settings = {"INPUT": folder / "pairs.csv", "SOURCE_CRS": "EPSG:4326", "OUTPUT": folder / "lines.gpkg"}
    yield Row("geodesicinverse, 10,000 lines", harness.algorithm("caposaldo:geodesicinverse", settings))
