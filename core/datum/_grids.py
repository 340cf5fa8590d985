"""The user's grids."""

from __future__ import annotations

from ..errors import InputError
from ..files import PathLike
from ..i18n import tr

__all__ = ["Grids"]


class Grids:
    """Grid files."""

    @staticmethod
    def from_path(path: PathLike) -> Grids:
        """Read a file or a folder."""
        raise InputError(tr("This version cannot read grids yet: {path}", path=path))
