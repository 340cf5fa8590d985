"""The sheets of IGM's maps and of the regional technical maps (CTR): codes, names, frames, and what lies on them."""

from .codes import candidates, read_sheet, read_sheets, search_sheets
from .columns import bare_codes, code_columns, codes_of
from .cover import MAX_CODES, Cover, read_cover
from .frames import Frames, Outline, outline, ring_of
from .index import Index
from .locator import MAX_SHAPE_VERTICES, Locator, Points, Shape, sheets_at
from .margin import Margin, margins
from .placement import Placement
from .series import Series
from .sheet import Sheet, all_sheets
from .spelling import MAX_CODE_LENGTH

__all__ = [
    "MAX_CODES",
    "MAX_CODE_LENGTH",
    "MAX_SHAPE_VERTICES",
    "Cover",
    "Frames",
    "Index",
    "Locator",
    "Margin",
    "Outline",
    "Placement",
    "Points",
    "Series",
    "Shape",
    "Sheet",
    "all_sheets",
    "bare_codes",
    "candidates",
    "code_columns",
    "codes_of",
    "margins",
    "outline",
    "read_cover",
    "read_sheet",
    "read_sheets",
    "ring_of",
    "search_sheets",
    "sheets_at",
]
