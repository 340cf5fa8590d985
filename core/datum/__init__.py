"""Conversions between Italy's datums, as explicit PROJ pipelines with a name, an accuracy and an area."""

from ._datums import MONTE_MARIO_DEG, Datum, Heights
from ._grids import Grids
from ._operation import Operation
from ._pipeline import as_pipeline, inverted
from ._result import Result, Tally
from ._route import Route
from ._system import MAX_CRS_LENGTH, CrsLike, ReferenceSystem

__all__ = [
    "MAX_CRS_LENGTH",
    "MONTE_MARIO_DEG",
    "CrsLike",
    "Datum",
    "Grids",
    "Heights",
    "Operation",
    "ReferenceSystem",
    "Result",
    "Route",
    "Tally",
    "as_pipeline",
    "inverted",
]
