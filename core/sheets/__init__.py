"""The sheets of IGM's maps and of the regional technical maps (CTR): codes, names, frames, and what lies on them."""

from .codes import candidates, read_sheet, read_sheets, search_sheets
from .series import Series
from .sheet import Sheet, all_sheets

__all__ = ["Series", "Sheet", "all_sheets", "candidates", "read_sheet", "read_sheets", "search_sheets"]
