"""The choice of a series of map sheets."""

from __future__ import annotations

from typing import Any

from ..core.i18n import tr
from . import parameters

__all__ = ["series_parameter"]


def series_parameter(**options: Any) -> Any:
    """``SERIES``, in the order of ``core.sheets.Series``."""
    choices = [
        tr("Foglio 1:100,000"),
        tr("Quadrante 1:50,000"),
        tr("Tavoletta 1:25,000"),
        tr("Foglio 1:50,000"),
        tr("Sezione 1:25,000"),
        tr("CTR sezione 1:10,000"),
        tr("CTR elemento 1:5,000"),
    ]
    options.setdefault(
        "help", tr("The first three are the old IGM maps, cut on Roma40. The others are cut on ED50, from serie 50.")
    )
    return parameters.choice("SERIES", tr("Series"), choices, **options)
