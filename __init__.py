"""Caposaldo: Italian datums, map sheets and surveying in QGIS.

Importing this package loads no QGIS, so that ``caposaldo.core`` works as a plain library.
"""

from __future__ import annotations

import sys
from typing import Any

__all__ = ["classFactory"]

# On unloading, QGIS forgets only the modules that an import statement named. The rest would go on using the old base
# classes, and leave the toolbox empty after an upgrade.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: Any) -> Any:
    """Entry point that QGIS calls to load the plugin."""
    from .plugin import CaposaldoPlugin

    return CaposaldoPlugin(iface)
