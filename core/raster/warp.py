"""Resampling a raster through any mapping with GDAL's warper, a tile at a time."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
import pyproj

from ..errors import InputError
from ..files import PathLike
from ..i18n import tr
from .bands import Bands
from .footprint import NODES, Footprint, inside
from .library import import_gdal, reading_raster
from .output import BLOCK, TIFF_SUFFIXES, GeoTiff, Progress, old_world_files, report_progress, staged_raster
from .patches import TOLERANCE, Cubic, Mapping, Patch, Samples, Window, lattice, patches
from .source import Raster, open_dataset
from .verification import check_whole
from .world_file import Placement

__all__ = ["Resampling", "Warped", "smooth_mapping", "warp", "warp_raster"]

_TILE_BYTES = 32 << 20
_CACHE_BYTES = 256 << 20
_LARGEST_TILE = 2048


class Resampling(enum.Enum):
    """How an output pixel takes its value. The values are GDAL's names."""

    NEAREST = "near"
    BILINEAR = "bilinear"
    CUBIC = "cubic"
    AVERAGE = "average"


@dataclass(frozen=True)
class Warped:
    """A raster that was written. ``notes`` and ``warnings`` are sentences for the log.

    ``has_masked_palette`` marks a palette with no free entry for empty pixels, which QGIS draws well only with a style.
    """

    width: int
    height: int
    placement: Placement
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    has_masked_palette: bool


def smooth_mapping(function: Callable[[np.ndarray, np.ndarray], Any]) -> Mapping:
    """A mapping of one piece, from a function of columns and rows that gives x and y, not finite where it fails."""

    def mapping(column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        x, y = function(column, row)[:2]
        good = np.isfinite(x) & np.isfinite(y)
        return np.where(good, x, np.nan), np.where(good, y, np.nan), np.where(good, 0, -1)

    return mapping


def warp_raster(
    source: PathLike | Raster,
    destination: PathLike,
    transform: str | Callable[[np.ndarray, np.ndarray], Any],
    target_crs: str | None,
    *,
    resampling: Resampling = Resampling.NEAREST,
    pixel_size: float | None = None,
    progress: Progress = None,
) -> Warped:
    """Warp a raster that has a position into a GeoTIFF, keeping its bands, palette, type and no-data.

    ``transform`` is a PROJ pipeline from the raster's x, y to the target's, east first and in the units of each CRS,
    or a function of x and y arrays that does the same. It is only ever run forwards. ``target_crs`` (WKT or an
    authority code) labels the output and moves nothing. ``pixel_size`` is in the target's units. ``progress`` takes
    the fraction done, and cancels by returning False or by raising ``CanceledError``.
    """
    raster = Raster.from_path(source)
    placement = raster.require_placement()
    try:
        function = pyproj.Transformer.from_pipeline(transform).transform if isinstance(transform, str) else transform
    except pyproj.exceptions.ProjError as error:
        raise InputError(tr("PROJ cannot run the pipeline: {reason}", reason=error)) from error
    footprint = Footprint(raster, smooth_mapping(lambda column, row: function(*placement.to_map(column, row))))
    footprint.check(progress, lambda *_: tr("It lies outside the area of the transformation."))
    return warp(footprint, destination, target_crs, resampling=resampling, pixel_size=pixel_size, progress=progress)


def warp(
    footprint: Footprint,
    destination: PathLike,
    crs: str | None,
    *,
    resampling: Resampling = Resampling.NEAREST,
    pixel_size: float | None = None,
    progress: Progress = None,
) -> Warped:
    """Warp a raster whose footprint has been checked."""
    raster, mapping, clip = footprint.raster, footprint.mapping, footprint.clip
    with staged_raster(raster, destination, TIFF_SUFFIXES) as path:
        dataset = open_dataset(raster.path)
        placement, extent = footprint.grid(pixel_size)
        bands = Bands.of(dataset, lambda: report_progress(progress, 0.0))
        notes = []
        if bands.is_indexed and resampling is not Resampling.NEAREST:
            resampling = Resampling.NEAREST
            notes.append(tr("The pixels are palette entries or classes, so nearest neighbour was used."))
        if bands.needs_mask:
            notes.append(tr("The raster has no no-data value: a mask inside the GeoTIFF marks the empty edges."))
        elif bands.no_data is not None and dataset.GetRasterBand(1).GetNoDataValue() is None:
            notes.append(tr("The raster has no no-data value: {value} marks the empty edges.", value=bands.no_data))

        def to_output(column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            x, y, piece = mapping(column, row)
            return (*placement.to_pixel(x, y), piece)

        width, height = footprint.natural_pixel()
        scale = (width / placement.x_per_column, -height / placement.y_per_row)
        painter = _Painter(raster, dataset, bands, resampling, scale)
        ring = None if clip is None else _ring_in_output(to_output, clip)
        output = GeoTiff(path, destination, dataset, bands, (extent.width, extent.height), placement, crs)
        try:
            _fill(output, painter, to_output, Samples.of(to_output, footprint.window, NODES), extent, ring, progress)
        finally:
            output.close()
        check_whole(path, destination, has_mask=bands.needs_mask)
        report_progress(progress, 1.0)
    warnings = old_world_files(destination, raster)
    return Warped(
        extent.width, extent.height, placement, tuple(notes), warnings, bands.has_palette and bands.needs_mask
    )


def _ring_in_output(mapping: Mapping, clip: np.ndarray) -> np.ndarray:
    u, v, piece = mapping(clip[:, 0], clip[:, 1])
    return np.column_stack([u, v])[piece >= 0]


def _fill(
    output: GeoTiff,
    painter: _Painter,
    mapping: Mapping,
    samples: Samples,
    extent: Window,
    ring: np.ndarray | None,
    progress: Progress,
) -> None:
    sources = {tile: samples.source_of(tile) for tile in extent.tiles(painter.tile_side)}
    # JPEG, PNG and striped TIFF read well only from the top down, whichever way the scan is turned.
    order = sorted((source.top, tile) for tile, source in sources.items() if source is not None)
    for done, (_, tile) in enumerate(order):
        pixels = painter.blank(tile)
        for patch in patches(mapping, tile, samples):
            report_progress(progress, done / len(order))
            painter.paint(pixels, tile, patch)
        if ring is not None:
            np.copyto(pixels, painter.blank(Window(0, 0, 1, 1)), where=~inside(ring, tile))
        output.write(tile.left, tile.top, pixels)


class _Painter:
    """Runs GDAL's warper on patches. ``scale`` is output pixels for a source pixel, across and down."""

    def __init__(
        self, raster: Raster, dataset: Any, bands: Bands, resampling: Resampling, scale: tuple[float, float]
    ) -> None:
        self._gdal, self._arrays = import_gdal(), import_gdal("gdal_array")
        self._path, self._dataset, self._bands = raster.path, dataset, bands
        self._cache_at_start = self._gdal.GetCacheUsed()
        self._type = np.dtype(self._arrays.GDALTypeCodeToNumericTypeCode(bands.data_type))
        self._arguments = ["-r", resampling.value, "-ovr", "NONE", "-nomd", "-wm", "128"]
        # The GCPs of the tile lead straight to the source's pixels, so GDAL sees no CRS and swaps no axes.
        for option in ("SRC_METHOD=NO_GEOTRANSFORM", "DST_METHOD=GCP_POLYNOMIAL", "MAX_GCP_ORDER=3"):
            self._arguments += ["-to", option]
        # Left to itself GDAL sizes the kernel tile by tile, and seams show.
        across, down = (1.0 if value > 0.95 else value for value in scale)
        start = "0" if bands.no_data is None else "NO_DATA"
        for option in (f"XSCALE={across}", f"YSCALE={down}", f"INIT_DEST={start}", "NUM_THREADS=ALL_CPUS"):
            self._arguments += ["-wo", option]
        side = min(_LARGEST_TILE, (_TILE_BYTES / bands.bytes_per_pixel) ** 0.5) * min(across, down)
        self.tile_side = BLOCK * max(1, int(side / BLOCK))

    def blank(self, window: Window) -> np.ndarray:
        """Empty pixels, by bands, rows and columns. Where the output has a mask, it is one more band."""
        bands = self._bands
        pixels = np.zeros((bands.count + bands.needs_mask, window.height, window.width), self._type)
        if bands.no_data:
            with np.errstate(invalid="ignore", over="ignore"):
                pixels[: bands.count - bands.has_alpha] = np.array(bands.no_data).astype(self._type)
        return pixels

    def paint(self, pixels: np.ndarray, tile: Window, patch: Patch) -> None:
        """Fill a patch's share of the pixels of a tile."""
        window = patch.cubic.window
        part = pixels[(slice(None), *window.within(tile))]
        if patch.pixels is None:
            self._warp(part, patch.cubic)
        else:
            whole = self.blank(window)
            self._warp(whole, patch.cubic)
            np.copyto(part, whole, where=patch.pixels)

    def _warp(self, pixels: np.ndarray, cubic: Cubic) -> None:
        gdal, bands, window = self._gdal, self._bands, cubic.window
        side = max(window.width, window.height)
        across, down = lattice(Window(0, 0, side, side), 5)
        sources = cubic(across + window.left, down + window.top)
        points = [gdal.GCP(*source, 0.0, u, v) for source, u, v in zip(sources.tolist(), across, down)]
        tolerance = "0" if cubic.has_inflection else str(TOLERANCE)
        with reading_raster(self._path):
            target = self._arrays.OpenArray(pixels)
            target.SetGCPs(points, "")
            if bands.no_data is not None:
                for number in range(1, bands.count + 1 - bands.has_alpha):
                    target.GetRasterBand(number).SetNoDataValue(bands.no_data)
            if bands.needs_mask or bands.has_alpha:
                target.GetRasterBand(len(pixels)).SetColorInterpretation(gdal.GCI_AlphaBand)
            if not gdal.Warp(target, self._dataset, options=[*self._arguments, "-et", tolerance]):
                raise RuntimeError(gdal.GetLastErrorMsg())
            target.FlushCache()
            if gdal.GetCacheUsed() - self._cache_at_start > _CACHE_BYTES:
                self._dataset.FlushCache()
