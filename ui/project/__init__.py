"""The action that makes the project right: the plugin's operations, in the project's transform context."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .keeper import Keeper

if TYPE_CHECKING:
    from ..desktop import Desktop

__all__ = ["Keeper", "install"]


def install(desktop: Desktop) -> Keeper:
    """Add the action and its undoing, and start watching the project."""
    return Keeper(desktop)
