"""What the algorithms about grids share."""

from __future__ import annotations

from ... import core
from ...core.i18n import tr
from .. import conversion
from ..base import Run

__all__ = ["required_grids"]


def required_grids(run: Run) -> core.datum.Grids:
    """``GRIDS`` or the usual folder, of which there must be one. Its warnings go to the log."""
    grids = conversion.read_grids(run)
    if grids is None:
        raise run.refusal(
            "GRIDS", tr("choose a grid file or a folder, or set the usual folder in Caposaldo's settings.")
        )
    run.info(*grids.notes)
    run.warn(*grids.warnings)
    return grids
