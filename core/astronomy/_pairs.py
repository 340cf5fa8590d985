"""Pointings in opposite faces, joined into pairs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..i18n import tr
from ..text import format_number
from ._pointings import Pointing
from ._sky import wrapped

__all__ = ["circular_mean", "face_difference", "pair_faces"]

# Opposite limbs of a high Sun, when the table does not say so, part two faces by a degree or two.
_LARGEST_FACE_DIFFERENCE = np.radians(5.0)


def circular_mean(radians: np.ndarray) -> float:
    """The mean of directions that lie close together, also across zero."""
    centre = np.arctan2(np.sin(radians).sum(), np.cos(radians).sum())
    return float((centre + wrapped(radians - centre).mean()) % (2 * np.pi))


def pair_faces(pointings: Sequence[Pointing], names: Sequence[str]) -> tuple[list[list[int]], list[int]]:
    """The indexes of each pair, face I first, and those left over.

    A pointing joins the latest free one in the other face with its name and set, which suits I II II I, I II I II and
    I I II II alike. A reading that is already a mean of both faces makes a pair by itself.
    """
    pairs = []
    waiting: dict[tuple[str, str], list[int]] = {}
    for index, (pointing, name) in enumerate(zip(pointings, names)):
        free = waiting.setdefault((pointing.set_name, name), [])
        if pointing.face == 0:
            pairs.append([index])
        elif free and pointings[free[-1]].face != pointing.face:
            pairs.append(sorted((free.pop(), index), key=lambda member: pointings[member].face))
        else:
            free.append(index)
    return sorted(pairs, key=min), sorted(index for free in waiting.values() for index in free)


def face_difference(pointings: Sequence[Pointing], directions: np.ndarray, pair: list[int]) -> float:
    """Face I minus face II of ``directions``, which are radians reduced to face I; NaN for a lone reading."""
    if len(pair) == 1:
        return np.nan
    difference = float(wrapped(directions[pair[0]] - directions[pair[1]]))
    if abs(difference) > _LARGEST_FACE_DIFFERENCE:
        raise InputError(
            tr(
                "Rows {first} and {second} are opposite faces, but their readings are {degrees}° away from differing "
                "by half a turn. Check the readings, the faces and the angle unit. Leave the face empty for a reading "
                "that is already reduced.",
                first=pointings[min(pair)].row,
                second=pointings[max(pair)].row,
                degrees=format_number(np.degrees(abs(difference)), 1),
            )
        )
    return difference
