"""Sheets and coordinates in QGIS's locator (Ctrl+K)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .filter import PREFIX, PlaceFilter
from .frame import SheetFrame

if TYPE_CHECKING:
    from ..desktop import Desktop

__all__ = ["PREFIX", "install"]


def install(desktop: Desktop) -> SheetFrame:
    """Register the filter."""
    frame = SheetFrame(desktop)
    locator_filter = PlaceFilter(desktop, frame)
    desktop.iface.registerLocatorFilter(locator_filter)
    desktop.on_unload(lambda: desktop.iface.deregisterLocatorFilter(locator_filter))
    return frame
