"""The parameters and the writing that the raster algorithms share."""

from __future__ import annotations

from typing import Any

from ... import core
from ...core.i18n import tr
from .. import parameters
from ..run import Run

__all__ = ["resampling_parameters", "write_warped"]


def resampling_parameters() -> list[Any]:
    """``RESAMPLING``, in the order of ``core.raster.Resampling``, and ``PIXEL_SIZE``."""
    return [
        parameters.choice(
            "RESAMPLING",
            tr("Resampling"),
            [tr("Nearest neighbour"), tr("Bilinear"), tr("Cubic"), tr("Average")],
            help=tr(
                "Nearest neighbour keeps the values. Bilinear or cubic is smoother for photographs and heights; "
                "average suits larger pixels. A raster with a palette always takes nearest neighbour."
            ),
        ),
        parameters.number(
            "PIXEL_SIZE",
            tr("Pixel size, in the units of the target CRS"),
            minimum=0,
            help=tr("If empty, the detail of the input is kept. Give neighbours one size, and their pixels line up."),
            optional=True,
            advanced=True,
        ),
    ]


def write_warped(run: Run, job: core.raster.Conversion | core.raster.Georeference) -> None:
    """Write ``OUTPUT``, if it was asked for. Call it last."""
    if path := run.destination("OUTPUT"):
        warped = job.warp(
            path,
            resampling=run.choice("RESAMPLING", core.raster.Resampling),
            pixel_size=run.optional_number("PIXEL_SIZE") or None,
            progress=run.progress,
        )
        size = {"width": warped.width, "height": warped.height, "size": warped.placement.pixel_size}
        run.info(tr("Written: {width} by {height} pixels of {size:.6g} map units.", **size), *warped.notes)
        run.warn(*warped.warnings)
