"""The global magnetic model beside ppigrf."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import harness

_SETUP = """
import datetime
import numpy as np
lon, lat = np.random.default_rng(0).uniform((6, 36), (19, 47), ({count}, 2)).T
date = datetime.datetime(2026, 1, 1)
{imports}
def one(x, y):
    return {call}
one(12.5, 41.9)
"""
_OURS = {
    "imports": "from caposaldo.core.magnetic import Model",
    "call": "Model.IGRF14.field(x, y, date).declination_deg",
}
_PEER = {"imports": "import ppigrf", "call": "np.arctan2(*ppigrf.igrf(x, y, 0, date)[:2])"}


def cases(folder: Path) -> Iterator[harness.Row]:
    """Many points in one call, and one point a call as an expression or a cursor asks for it."""
    for job, count, timed in (
        ("IGRF-14, 100,000 points at once", 100_000, "one(lon, lat)"),
        ("IGRF-14, 200 points one by one", 200, "for x, y in zip(lon, lat): one(x, y)"),
    ):
        ours, peer = (harness.python(timed, _SETUP.format(count=count, **side)) for side in (_OURS, _PEER))
        yield harness.Row(job, ours, "ppigrf", peer, "under 1")
