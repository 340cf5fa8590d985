"""What a map needs of the datums: one pipeline for each pair of CRSs."""

from ._choice import Choice, choose
from ._footprint import Footprint
from ._unshifted import unshifted_error_m

__all__ = ["Choice", "Footprint", "choose", "unshifted_error_m"]
