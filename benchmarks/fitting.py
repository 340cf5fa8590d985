"""Fits of many points with their leave-one-out errors, the refit of a dialog, and a transformation on arrays."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, algorithm, python

_POINTS = """
import numpy as np, pyproj, scipy.special
from caposaldo.core.fitting import Application, DoublePoints, Model, fit_grid, fit_transformation
systems = "EPSG:3003", "EPSG:7791"
table = np.loadtxt({path!r}, delimiter=",", skiprows=1)[:{count}]
points = DoublePoints.of(table[:, 1:4], table[:, 4:])
small = fit_transformation(DoublePoints.of(table[:30, 1:4], table[:30, 4:]), Model.HELMERT, *systems)
"""
_ARRAYS = "x, y, z = np.tile(table[:, 1:4], (100, 1)).T.copy()"


def _write_points(path: Path, count: int) -> None:
    """Marks over 100 km, with 1 cm of noise, a wave of 10 cm, and a blunder in every thousand."""
    random = np.random.default_rng(0)
    source = random.uniform((1_550_000, 4_950_000, 100), (1_650_000, 5_050_000, 900), (count, 3))
    target = source + random.normal((-1_000_027, -19, 45), 0.01, (count, 3))
    target[:, 0] += 0.1 * np.sin(source[:, 1] / 5000)
    target[500::1000, 1] += 1.0
    rows = np.column_stack([np.arange(count), source, target])
    np.savetxt(path, rows, ["%d", *["%.3f"] * 6], ",", header="id,x1,y1,z1,x2,y2,z2", comments="")


def cases(folder: Path) -> Iterator[Row]:
    """The rows of the table."""
    path = folder / "double_points.csv"
    _write_points(path, 10_000)

    def setup(count: int = 10_000) -> str:
        return _POINTS.format(path=str(path), count=count)

    fit = "fit_transformation(points, Model.HELMERT, *systems, reject=True)"
    yield Row("Helmert on 10,000 points, with leave-one-out and rejection", python(fit, setup()), target="seconds")
    outputs = {"OUTPUT": folder / "fit.json", "RESIDUALS": "TEMPORARY_OUTPUT", "REPORT": folder / "fit.html"}
    systems = {"SOURCE_CRS": "EPSG:3003", "TARGET_CRS": "EPSG:7791"}
    yield Row(
        "fittransform on 10,000 points, with arrows and report",
        algorithm("caposaldo:fittransform", {"INPUT": path, "REJECT": True, **systems, **outputs}),
        target="seconds",
    )
    yield Row("Refit of 30 points, with arrows", python(f"{fit}.arrows()", setup(30)))
    yield Row("Grid from 10,000 points", python("fit_grid(points, *systems, reject=True)", setup(), repeats=1))
    yield Row(
        "A saved Helmert on a million points, with the area test",
        python("Application(small.transformation).transform(x, y, z)", setup() + _ARRAYS),
        "pyproj, same pipeline",
        python("pyproj.Transformer.from_pipeline(small.transformation.pipeline).transform(x, y, z)", setup() + _ARRAYS),
    )
