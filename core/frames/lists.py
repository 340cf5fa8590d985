"""Positions, epochs and velocities from the rows of a table."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..i18n import tr
from ..text import ID, Column, Table, X, Y, Z, decimal_year, parse_angle
from .catalogue import RDN2008_EPOCH
from .change import STILL_M_PER_YEAR, FrameChange, Positions
from .forms import LocalFrame, from_east_north_up
from .systems import Notation

__all__ = ["COLUMNS", "FrameJob", "holds_angles"]

_CARTESIAN = ("vx", "vy", "vz")
_LOCAL = ("ve", "vn", "vu")
COLUMNS = (
    ID.optional(),
    X,
    Y,
    replace(Z.optional(), synonyms=(*Z.synonyms, "up", "u")),
    Column("epoch", ("epoca", "date", "data"), required=False, is_text=True),
    *(Column(name, (f"vel {name[1]}", f"velocity {name[1]}"), required=False) for name in _CARTESIAN),
    Column("ve", ("v east", "v est", "vel e", "vel east", "vel est"), required=False),
    Column("vn", ("v north", "v nord", "vel n", "vel north", "vel nord"), required=False),
    Column("vu", ("v up", "vh", "v quota", "vel u", "vel up"), required=False),
)
_SAMPLE_ROWS = 50


def holds_angles(table: Table) -> bool:
    """Whether most of the first rows give their ``x`` and ``y`` as angles."""
    cells = [cell for name in "xy" for cell in table.raw(name)[:_SAMPLE_ROWS]]
    count = 0
    for cell in cells:
        with suppress(InputError):
            count += abs(parse_angle(str(cell))) <= 360
    return 2 * count > len(cells)


def _filled(velocities: np.ndarray) -> np.ndarray:
    """A point with no velocity borrows another's, which moves nothing and is blanked again in the result."""
    known = velocities[np.isfinite(velocities).all(axis=1)]
    return np.where(np.isnan(velocities), known[0] if len(known) else 0.0, velocities)


@dataclass(frozen=True)
class FrameJob:
    """A change of frame, and all that is known of the points beside their coordinates.

    ``epoch`` and ``velocity`` (east, north and up, in metres a year) serve the points that have none of their own.
    ``velocity_unit`` is the metres a year in one unit of a table's velocities.
    """

    change: FrameChange
    notation: Notation | LocalFrame
    epoch: float | None = None
    target_epoch: float | None = None
    velocity: tuple[float, float, float] | None = None
    velocity_unit: float = 1.0
    velocities_in_target: bool = False

    @property
    def is_cartesian(self) -> bool:
        return self.notation.is_cartesian

    @property
    def notes(self) -> list[str]:
        """What a log must say of the epochs."""
        notes = [] if self.epoch is None else [tr("Epoch of the coordinates: {epoch:.3f}.", epoch=self.epoch)]
        if self.target_epoch is not None:
            frame = self.change.target if self.velocities_in_target else self.change.source
            notes.append(
                tr(
                    "Points are moved to {epoch:.3f} by velocities in {frame}. The accuracy stated leaves out their "
                    "error: each millimetre a year adds 1 cm in ten years. Earthquakes are not modelled.",
                    epoch=self.target_epoch,
                    frame=frame.name,
                )
            )
        return notes

    def has_velocities(self, table: Table) -> bool:
        """Whether the positions of this table will carry velocities."""
        return self.velocity is not None or any(map(table.has, _CARTESIAN + _LOCAL))

    def transform(self, x: np.ndarray, y: np.ndarray, z: np.ndarray | None, table: Table | None = None) -> Positions:
        """Change points, with the epochs and velocities of ``table``'s rows if there is one.

        A height that is missing counts as 0: each 1000 m of it moves the horizontal result by 0.2 mm at most.
        """
        z = np.full(len(x), np.nan) if z is None else z
        start = self.notation.to_geocentric(np.column_stack([x, y, z if self.is_cartesian else np.nan_to_num(z)]))
        epochs = self.epoch if table is None else self._epochs(table)
        if epochs is None and (self.change.needs_epoch or self.target_epoch is not None):
            raise InputError(tr("The epoch of the coordinates is needed. Give it, or add a column named epoch."))
        velocities = self._velocities(table, start)
        positions = self.change.transform(
            start,
            RDN2008_EPOCH if epochs is None else epochs,
            velocities=None if velocities is None else _filled(velocities),
            velocities_in_target=self.velocities_in_target,
            target_epoch=self.target_epoch,
        )
        if velocities is not None and positions.velocities is not None:
            positions.velocities[np.isnan(velocities)] = np.nan
        if epochs is None:
            positions.epoch[:] = np.nan
        return replace(positions, is_flat=np.isnan(z))

    def read(self, table: Table, plane: tuple[np.ndarray, np.ndarray] | None = None) -> Positions:
        """Change the rows of a table with :data:`COLUMNS`. ``plane`` is its x and y, if they are read already."""
        if self.is_cartesian and not table.has("z"):
            raise InputError(
                tr(
                    "{source} has no column z, which geocentric and local coordinates need. "
                    "Add it, or give the CRS of the coordinates.",
                    source=table.layout.source,
                )
            )
        x, y = plane or table.coordinates(self.notation.is_geographic)
        return self.transform(x, y, table.numbers("z"), table)

    def _epochs(self, table: Table) -> np.ndarray | float | None:
        # A date column is often that of something else, so an epoch given for all outranks it.
        is_dated = table.has("epoch") and table.heading("epoch").lower().startswith("dat")
        if not table.has("epoch") or (is_dated and self.epoch is not None):
            return self.epoch
        note = tr("Each row's epoch is read from the column {column}.", column=table.heading("epoch"))
        lines = table.layout.warnings if is_dated or self.epoch is not None else table.layout.notes
        lines += [] if note in lines else [note]
        epochs = np.array(table.parsed("epoch", decimal_year, self.epoch), dtype=float)
        if np.isnan(epochs).any():
            reason = tr("the epoch is missing. Fill it in, or give one for all such rows.")
            raise table.errors(dict.fromkeys(np.flatnonzero(np.isnan(epochs)).tolist(), reason), "epoch")
        return epochs

    def _velocities(self, table: Table | None, start: np.ndarray) -> np.ndarray | None:
        common = None if self.velocity is None else from_east_north_up(self.velocity, start)
        if table is None or not any(map(table.has, _CARTESIAN + _LOCAL)):
            return common
        names = _CARTESIAN if any(map(table.has, _CARTESIAN)) else _LOCAL
        if not all(map(table.has, names[:2] if names is _LOCAL else names)):
            raise InputError(
                tr(
                    "{source} has only some of the columns {names}. Add the others.",
                    source=table.layout.source,
                    names=", ".join(names),
                )
            )
        own = np.column_stack([table.numbers(name) if table.has(name) else np.zeros(len(table)) for name in names])
        own *= self.velocity_unit
        is_whole = np.isfinite(own).all(axis=1)
        lacking = ~is_whole if common is None else ~is_whole & np.isfinite(own[:, :2]).any(axis=1)
        if lacking.any() and self.target_epoch is not None:
            reason = tr("the velocity is missing. Fill it in, or give one for all such rows.")
            raise table.errors(dict.fromkeys(np.flatnonzero(lacking).tolist(), reason))
        own = np.nan_to_num(own)
        if self.velocity_unit < 1 and 0 < np.abs(own).max() < STILL_M_PER_YEAR:
            table.layout.warn(tr("No velocity reaches 0.05 mm a year. Check whether they are in metres."))
        if names is _LOCAL:
            own = from_east_north_up(own, start)
        return np.where(is_whole[:, None], own, np.nan if common is None else common)
