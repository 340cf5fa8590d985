"""Survey computations: field books, rounds, reductions, detail points and network adjustment."""

from ._grid import GridLines, grid_lines, plane_system

__all__ = ["GridLines", "grid_lines", "plane_system"]
