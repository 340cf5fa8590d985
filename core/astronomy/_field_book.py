"""From a table of observations to pointings."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from datetime import datetime
from typing import Any

from ..errors import InputError
from ..i18n import tr
from ..text import DEFAULT_TIME_ZONE, AngleUnit, Column, Table, excerpt, fold, parse_angle, parse_date
from ._catalogue import is_mark, name_key
from ._pointings import Pointing
from ._sky import body_of

__all__ = ["AZIMUTH_COLUMNS", "FIX_COLUMNS", "read_pointings"]

_BODY = Column(
    "body", ("astro", "stella", "star", "corpo", "oggetto", "object", "target", "punto", "nome", "name"), is_text=True
)
_TIME = Column(
    "time",
    ("data ora", "data e ora", "datetime", "ora", "orario", "tempo", "istante", "local time", "ora locale"),
    required=False,
    is_text=True,
)
_DATE = Column("date", ("data", "giorno", "day"), required=False, is_text=True)
_FACE = Column("face", ("faccia", "posizione", "pos", "cerchio"), required=False, is_text=True)
_READING = Column(
    "reading",
    ("lettura", "lettura orizzontale", "cerchio orizzontale", "hz", "horizontal", "direction", "direzione", "co"),
)
_ZENITH = Column(
    "zenith",
    ("zenith distance", "zenith angle", "distanza zenitale", "angolo zenitale", "zenitale", "zenit", "cv", "v", "z"),
    required=False,
)
_EXTRAS = (
    Column("set", ("strato", "serie", "series", "round", "reiterazione"), required=False, is_text=True),
    Column("limb", ("lembo", "bordo", "edge"), required=False, is_text=True),
    Column("gha", ("greenwich hour angle", "hour angle", "angolo orario", "angolo orario greenwich"), required=False),
    Column("declination", ("declinazione", "dec", "decl", "delta"), required=False),
    Column("right_ascension", ("ascensione retta", "ra", "ar", "right ascension h"), required=False),
    Column("sidereal_time", ("tempo siderale", "tempo sidereo", "gst", "tsg", "sidereal time h"), required=False),
)
AZIMUTH_COLUMNS = (_BODY, _TIME, _DATE, _FACE, _READING, *_EXTRAS)
FIX_COLUMNS = (_BODY, _TIME, _DATE, _FACE, _READING.optional(), _ZENITH, *_EXTRAS)

_NUMBERED_FACES = {
    **dict.fromkeys(("1", "i", "f1", "face1", "facei", "faccia1", "prima", "direct", "diritto", "dritto"), 1),
    **dict.fromkeys(("2", "ii", "f2", "face2", "faceii", "faccia2", "seconda", "reverse", "capovolto"), 2),
    **dict.fromkeys(("", "0", "mean", "media"), 0),
}
_SIDED_FACES = {
    **dict.fromkeys(("l", "left", "fl", "faceleft", "s", "cs", "sx", "csx", "sinistra", "sinistro"), 1),
    **dict.fromkeys(("r", "right", "fr", "faceright", "d", "cd", "dx", "cdx", "destra", "destro"), 2),
}
_LIMBS = {
    **dict.fromkeys(("left", "l", "sinistro", "sinistra", "sx"), (-1, 0)),
    **dict.fromkeys(("right", "r", "destro", "destra", "dx"), (1, 0)),
    **dict.fromkeys(("upper", "top", "superiore", "sup", "alto"), (0, 1)),
    **dict.fromkeys(("lower", "bottom", "inferiore", "inf", "basso"), (0, -1)),
    **dict.fromkeys(("centre", "center", "centro", "c", "limb", "lembo", "bordo"), (0, 0)),
}


def _face(cell: Any) -> str:
    key = name_key(re.sub(r"[.,]0+$", "", str(cell).strip()))
    if key not in _NUMBERED_FACES and key not in _SIDED_FACES:
        raise InputError(tr("'{face}' is not a face. Write 1 or 2, I or II, CS or CD.", face=excerpt(cell)))
    return key


def _faces(table: Table) -> list[int]:
    keys = table.parsed("face", _face, "")
    if any(key in _SIDED_FACES for key in keys):
        # Makers disagree on the side of the circle in face I, and a wrong guess is half a turn of azimuth.
        reason = tr("other rows give the face as left or right. Write it in the same way on every row.")
        mixed = {index: reason for index, key in enumerate(keys) if key not in _SIDED_FACES}
        if mixed:
            raise table.errors(mixed, "face")
    return [_SIDED_FACES.get(key) or _NUMBERED_FACES[key] for key in keys]


def _limb(text: str) -> tuple[int, int]:
    words = fold(text).split()
    edges = [_LIMBS[word] for word in words if word in _LIMBS]
    sideways, upwards = ([edge[axis] for edge in edges if edge[axis]] for axis in (0, 1))
    if len(edges) < len(words) or len(sideways) > 1 or len(upwards) > 1:
        raise InputError(
            tr(
                "'{value}' is not a limb of the Sun. Write left, right, upper, lower or centre, or two such as "
                "'upper left'.",
                value=excerpt(text),
            )
        )
    return sum(sideways), sum(upwards)


def _hours(cell: Any) -> float:
    """Hours, from 2.59176, 2:35:30.3 or 2h35m30.3s, or from degrees that are marked as such."""
    text = str(cell)
    return parse_angle(text) / (15 if re.search("[hHdDgG°º˚⁰^]", text) else 1)


def _times(table: Table, zone: str, wanted: list[bool]) -> list[datetime | None]:
    """The times of the ``wanted`` rows, joined with the dates where those have a column of their own."""
    if not table.has("time"):
        return [None] * len(table)
    written = table.text("time")
    for index, day in enumerate(table.parsed("date", parse_date)):
        if day and written[index] and not re.match(r"\d+[-/]|\d+\.\d+\.\d{4}", written[index]):
            written[index] = f"{day.isoformat()} {written[index]}"
    cells = list(table.cells)
    cells[table.layout.positions["time"]] = [text if keep else "" for text, keep in zip(written, wanted)]
    times: list[Any] = replace(table, cells=cells).times("time", zone)
    given = [time for time in times if time]
    if len(given) > 1 and not any(time.second or time.microsecond for time in given):
        table.layout.warn(
            tr(
                "Every time is a whole minute. If that was not intended, the seconds were lost, as happens when a "
                "spreadsheet saves what it shows: format the column with seconds and save again."
            )
        )
    return times


def read_pointings(table: Table, unit: AngleUnit, zone: str = DEFAULT_TIME_ZONE) -> list[Pointing]:
    """The rows of a table read with ``AZIMUTH_COLUMNS`` or ``FIX_COLUMNS``.

    ``unit`` is that of the circles' readings. Almanac values are degrees and hours, as almanacs print them.
    """
    bodies, sets, limbs, faces = table.text("body"), table.text("set"), table.text("limb"), _faces(table)
    times = _times(table, zone, [not is_mark(body) for body in bodies])
    numbers = {
        "reading": table.angles("reading", unit),
        "zenith": table.angles("zenith", unit),
        "declination": table.angles("declination", axis="y"),
        "hour_angle": table.angles("gha"),
        "right_ascension_h": table.parsed("right_ascension", _hours, math.nan),
        "sidereal_time_h": table.parsed("sidereal_time", _hours, math.nan),
    }
    pointings, reasons = [], {}
    for index, body in enumerate(bodies):
        values: dict[str, Any] = {
            name: float(column[index]) for name, column in numbers.items() if not math.isnan(column[index])
        }
        first, _, rest = fold(body).partition(" ")
        name, limb = (first, f"{rest} {limbs[index]}") if first in ("sun", "sole") else (body, limbs[index])
        try:
            pointing = Pointing(
                name,
                times[index],
                face=faces[index],
                set_name=sets[index],
                limb=_limb(limb),
                row=table.row_numbers[index],
                **values,
            )
            if not is_mark(body):
                body_of(pointing)
            pointings.append(pointing)
        except InputError as error:
            reasons[index] = str(error)
    if reasons:
        raise table.errors(reasons)
    return pointings
