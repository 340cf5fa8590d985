"""The columns of the tables that hold geodetic problems."""

from __future__ import annotations

from dataclasses import replace

from ..text import ID, Column, X, Y

__all__ = ["DIRECT_COLUMNS", "INVERSE_COLUMNS", "PLANE_COLUMNS", "POLAR_COLUMNS"]

_AZIMUTH = Column("azimuth", ("azimut", "az", "bearing", "rotta", "alfa", "alpha", "azimuth 1"))
_DISTANCE = Column("distance", ("distanza", "dist", "length", "lunghezza", "s", "d"))


def _end(column: Column, number: int, words: tuple[str, ...]) -> Column:
    names = (column.name, *column.synonyms)
    worded = [spelling for word in words for name in names for spelling in (f"{name} {word}", f"{word} {name}")]
    return Column(f"{column.name}{number}", (*(f"{name}{number}" for name in names[1:]), *worded))


_STARTS = [_end(axis, 1, ("from", "start", "da", "partenza", "inizio")) for axis in (X, Y)]
_ENDS = [_end(axis, 2, ("to", "end", "arrivo", "fine")) for axis in (X, Y)]

INVERSE_COLUMNS = (ID.optional(), *_STARTS, *_ENDS)
PLANE_COLUMNS = (ID.optional(), X, Y)
POLAR_COLUMNS = (ID.optional(), _AZIMUTH, _DISTANCE)
DIRECT_COLUMNS = (
    *POLAR_COLUMNS,
    *(replace(axis, synonyms=(*axis.synonyms, start.name, *start.synonyms)) for axis, start in zip((X, Y), _STARTS)),
)
