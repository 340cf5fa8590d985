"""Caposaldo: Italian datums, map sheets and surveying in QGIS.

Importing this package loads no QGIS, so that ``caposaldo.core`` works as a plain library.
"""

from __future__ import annotations

from typing import Any

__all__ = ["classFactory"]


def classFactory(iface: Any) -> Any:
    """Entry point that QGIS calls to load the plugin."""
    from .plugin import CaposaldoPlugin

    return CaposaldoPlugin(iface)
