"""Transformations fitted to double points, with their statistics."""

from ._cartesian import PlaneModel, fit_helmert, fit_plane
from ._fit import Fit
from ._helmert import HelmertParameters
from ._mappings import Homography, PlaneMapping

__all__ = [
    "Fit",
    "HelmertParameters",
    "Homography",
    "PlaneMapping",
    "PlaneModel",
    "fit_helmert",
    "fit_plane",
]
