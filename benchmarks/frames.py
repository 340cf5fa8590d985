"""A change of frame against PROJ's cct with the same pipeline."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import harness
import numpy as np
from harness import Row


def cases(folder: Path) -> Iterator[Row]:
    from caposaldo.core.frames import FrameChange, to_geocentric

    points = to_geocentric(np.random.default_rng(0).uniform((7, 37, 0), (18, 46, 2000), (50_000, 3)))
    np.savetxt(folder / "itrf.csv", points, "%.4f", ",", header="x,y,z", comments="")
    np.savetxt(folder / "itrf.txt", points, "%.4f")
    settings = {"INPUT": folder / "itrf.csv", "SOURCE_FRAME": "ITRF2020", "EPOCH": 2024.5}
    pipeline = FrameChange.between("ITRF2020", "ETRF2000").pipeline.split()
    yield Row(
        "convertframe, 50,000 rows to GeoPackage",
        harness.algorithm("caposaldo:convertframe", {**settings, "OUTPUT": folder / "etrf.gpkg"}),
        "cct, to text",
        harness.command(["cct", "-t", 2024.5, "-o", folder / "etrf.txt", *pipeline, folder / "itrf.txt"]),
    )
