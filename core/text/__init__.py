"""Angles, numbers, dates and tables as people write them; reports."""

from .angles import AngleUnit, axis_of, format_angle, format_dms, format_packed, parse_angle
from .columns import ID, POINT_COLUMNS, Column, X, Y, Z, fold, matches, unique_names
from .headings import read_angles, read_lengths, stated, stated_angle_unit, stated_zone
from .numbers import excerpt, format_number, parse_number
from .plot import Plot
from .points import check_heights, point_columns, settle_order, warn_if_packed
from .reader import read_batches, read_table, table_of
from .report import Report
from .sniff import in_order, point_order
from .table import RejectedRow, RowError, Table
from .times import DEFAULT_TIME_ZONE, decimal_year, parse_date, parse_time, time_zone
from .writer import csv_lines, guard_formula

__all__ = [
    "DEFAULT_TIME_ZONE",
    "ID",
    "POINT_COLUMNS",
    "AngleUnit",
    "Column",
    "Plot",
    "RejectedRow",
    "Report",
    "RowError",
    "Table",
    "X",
    "Y",
    "Z",
    "axis_of",
    "check_heights",
    "csv_lines",
    "decimal_year",
    "excerpt",
    "fold",
    "format_angle",
    "format_dms",
    "format_number",
    "format_packed",
    "guard_formula",
    "in_order",
    "matches",
    "parse_angle",
    "parse_date",
    "parse_number",
    "parse_time",
    "point_columns",
    "point_order",
    "read_angles",
    "read_batches",
    "read_lengths",
    "read_table",
    "settle_order",
    "stated",
    "stated_angle_unit",
    "stated_zone",
    "table_of",
    "time_zone",
    "unique_names",
    "warn_if_packed",
]
