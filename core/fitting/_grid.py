"""A grid of shifts between two datums from double points: a Helmert trend and a spline through what it leaves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyproj

from ..errors import InputError
from ..i18n import tr, tr_noop
from ..text import format_number
from ._area import Area, outline_of
from ._arrows import Arrows
from ._cartesian import fit_spline
from ._checks import check_count
from ._fit import SIGNIFICANCE, Fit, Pairs, root_mean_square
from ._fitting import RESOLUTION, fit_transformation
from ._lattice import Lattice
from ._model import Model
from ._points import DoublePoints, Role
from ._result import TransformationFit, accuracy_line, metres, point_warnings
from ._sides import CrsLike, Side

__all__ = ["GridFit", "ShiftField", "fit_grid"]

_FEWEST_POINTS = 4
_NODES_AT_ONCE = 50_000
# An automatic spacing is refined until interpolation adds less than this share of the error, or less than 1 mm.
_NEGLIGIBLE = 0.1


@dataclass(frozen=True, eq=False)
class ShiftField:
    """The trend and the spline together. Places are rows of longitude and latitude on the source datum, in degrees."""

    trend: TransformationFit
    spline: Any
    area: Area
    geod: pyproj.Geod

    def corrections(self, places: np.ndarray) -> np.ndarray:
        """What the spline adds to the trend, in metres east and north."""
        return self.spline.apply(self.area.in_metres(*places.T))

    def shifts(self, places: np.ndarray) -> np.ndarray:
        """Target minus source, in degrees."""
        moved = np.column_stack(self.trend.transformation.transform(*places.T)[:2])
        return moved + self.corrections(places) / self.metres_a_degree(moved) - places

    def metres_a_degree(self, places: np.ndarray) -> np.ndarray:
        """The lengths of a degree of longitude and of latitude."""
        latitude = np.radians(places[:, 1])
        flattened = 1 - self.geod.es * np.sin(latitude) ** 2
        normal = math.radians(self.geod.a) / np.sqrt(flattened)
        return np.column_stack([normal * np.cos(latitude), normal * (1 - self.geod.es) / flattened])


@dataclass(frozen=True, eq=False)
class GridFit:
    """A ``field`` sampled on a ``lattice``: ``shifts`` holds degrees east and north, by row from the south and column.

    ``statistics`` are in metres east and north, and their residuals are those of the grid itself. ``places`` are the
    points' source longitudes and latitudes. ``interpolation_m`` is what the spacing of the nodes adds to the error.
    """

    points: DoublePoints
    source: Side
    target: Side
    places: np.ndarray
    field: ShiftField
    statistics: Fit[Any]
    lattice: Lattice
    shifts: np.ndarray
    interpolation_m: float
    significance: float

    @property
    def accuracy_m(self) -> float:
        """The error to expect among the points: leave-one-out, with that of the interpolation."""
        return math.hypot(self.statistics.accuracy, self.interpolation_m)

    @property
    def name(self) -> str:
        """One line that says what it is."""
        return tr(
            "Grid fitted on {count} points, from {source} to {target}",
            count=int(self.statistics.used.sum()),
            source=self.source.datum_name,
            target=self.target.datum_name,
        )

    def node_accuracies(self) -> np.ndarray:
        """The error to expect at each node, in metres. Outside the points it grows by itself every point spacing."""
        area = self.field.area
        spacing = area.span / math.sqrt(self.statistics.used.sum())
        outside = area.distances_outside(*self.lattice.nodes().T).reshape(self.lattice.shape)
        return self.accuracy_m * (1 + outside / spacing)

    def arrows(self, factor: float | None = None) -> Arrows:
        """The leave-one-out errors at the source places, ``factor`` times too long. The residuals may all be zero."""
        errors = self.statistics.leave_one_out
        return Arrows.between(
            self.points,
            self.statistics,
            self.source.graticule,
            (self.places, self.places + errors / self.field.metres_a_degree(self.places)),
            np.hypot(*errors.T),
            self.field.area.span,
            factor,
            tr_noop("Arrows show the leave-one-out errors, {factor} times their length."),
        )

    def lines(self) -> list[str]:
        """The result in a few lines, for a log."""
        return [
            self.name + ".",
            self.lattice.describe(),
            tr("The Helmert trend alone would give {value} m.", value=metres(self.field.trend.statistics.accuracy)),
            accuracy_line(self.accuracy_m),
        ]

    def warnings(self) -> list[str]:
        """What the user must not miss."""
        warnings = point_warnings(self.points, self.statistics) + self.field.trend.sense_warnings()
        if self.interpolation_m > max(self.statistics.accuracy / 2, 0.001):
            warnings.append(
                tr(
                    "The nodes are too far apart to follow the points, which costs {value} m. Choose a finer spacing.",
                    value=metres(self.interpolation_m),
                )
            )
        return warnings


def fit_grid(
    points: DoublePoints,
    source_crs: CrsLike,
    target_crs: CrsLike,
    *,
    spacing_arcsec: float | None = None,
    margin_m: float | None = None,
    smooth: bool = True,
    reject: bool = False,
    significance: float = SIGNIFICANCE,
    check_canceled: Callable[[], None] | None = None,
) -> GridFit:
    """Fit a horizontal grid to double points on two datums. Heights are ignored.

    The grid reaches ``margin_m`` beyond the points (a twentieth of their span by default). With ``smooth`` the spline
    passes as far from the points as gives the least leave-one-out error; without, it passes through them.
    """
    source, target = Side.of(source_crs), Side.of(target_crs)
    _check_datums(source, target)
    use = points.roles == Role.FIT
    check_count(int(use.sum()), _FEWEST_POINTS, tr("Grid"))
    with points.named_in_errors():
        first, second = (side.lon_lat(values) for side, values in ((source, points.source), (target, points.target)))
    # The trend always sheds its own outliers: one gross blunder would bend it more than the spline can make good.
    trend = fit_transformation(
        DoublePoints.of(first, second, ids=points.ids, sigma=points.sigma, roles=points.roles),
        Model.HELMERT,
        source.graticule,
        target.graticule,
        reject=True,
        significance=significance,
    )
    whole = Area(first[use][outline_of(first[use])], is_geographic=True)
    field = ShiftField(trend, None, whole, target.require_system().geod)
    left = (second - np.column_stack(trend.transformation.transform(*first.T)[:2])) * field.metres_a_degree(second)
    pairs = Pairs.of(whole.in_metres(*first.T), left, 2, sigma=points.sigma, ids=points.ids, use=use)
    fit = fit_spline(
        replace(pairs, resolution=RESOLUTION),
        smooth=smooth,
        reject=reject,
        significance=significance,
        check_canceled=check_canceled,
    )
    trusted = first[fit.used & ~fit.outliers]
    area = Area(trusted[outline_of(trusted)], is_geographic=True, centre=whole.middle)
    field = replace(field, spline=fit.parameters, area=area)
    margin = area.span / 20 if margin_m is None else margin_m
    if not 0 <= margin <= 100_000:
        raise InputError(tr("The margin is {value} m. Give from 0 to 100000.", value=format_number(margin, 0)))
    reach = margin / field.metres_a_degree(trusted).min(axis=0)
    bounds = trusted.min(axis=0) - reach, trusted.max(axis=0) + reach
    if spacing_arcsec is None:
        lattices = Lattice.candidates(*bounds, coarsest_m=area.span / math.sqrt(len(trusted)) / 4)
    else:
        lattices = [Lattice.covering(*bounds, spacing_arcsec)]
    exact, scale = field.shifts(first), field.metres_a_degree(first)
    for lattice in lattices:
        shifts = _sample(field, lattice, check_canceled)
        added = (lattice.interpolate(shifts, first) - exact) * scale
        interpolation = root_mean_square(added[fit.used])
        if interpolation <= max(_NEGLIGIBLE * fit.accuracy, 0.001):
            break
    fit = replace(fit, residuals=fit.residuals + np.nan_to_num(added))
    return GridFit(points, source, target, first, field, fit, lattice, shifts, interpolation, significance)


def _check_datums(source: Side, target: Side) -> None:
    if source.system is None or target.system is None:
        raise InputError(tr("A grid needs both CRSs. For local coordinates, use 'Fit a transformation'."))
    if source.shares_datum(target):
        raise InputError(
            tr(
                "{source} and {target} are on the same datum, and a grid shifts one datum to another. Check the CRSs.",
                source=source.name,
                target=target.name,
            )
        )


def _sample(field: ShiftField, lattice: Lattice, check_canceled: Callable[[], None] | None) -> np.ndarray:
    nodes, parts = lattice.nodes(), []
    for start in range(0, len(nodes), _NODES_AT_ONCE):
        if check_canceled:
            check_canceled()
        parts.append(field.shifts(nodes[start : start + _NODES_AT_ONCE]))
    return np.concatenate(parts).reshape(*lattice.shape, 2)
