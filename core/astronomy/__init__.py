"""Geodetic astronomy with no almanac: azimuths and fixes by the stars and the Sun; deflection of the vertical."""

from ._azimuth import MAX_POINTINGS, AzimuthPair, StarAzimuth, star_azimuth
from ._catalogue import Star, Sun, find_body, stars
from ._deflection import Deflection, GeoidProfile, deflection, geoid_profile
from ._field_book import AZIMUTH_COLUMNS, FIX_COLUMNS, read_pointings
from ._fix import MAX_FIX_POINTINGS, FixSight, StarFix, star_fix
from ._fix_model import MAX_SETS
from ._fix_quality import FixPlace
from ._pointings import Corrections, Pointing
from ._refraction import Atmosphere
from ._sky import SkyPosition, sky_position

__all__ = [
    "AZIMUTH_COLUMNS",
    "FIX_COLUMNS",
    "MAX_FIX_POINTINGS",
    "MAX_POINTINGS",
    "MAX_SETS",
    "Atmosphere",
    "AzimuthPair",
    "Corrections",
    "Deflection",
    "FixPlace",
    "FixSight",
    "GeoidProfile",
    "Pointing",
    "SkyPosition",
    "Star",
    "StarAzimuth",
    "StarFix",
    "Sun",
    "deflection",
    "find_body",
    "geoid_profile",
    "read_pointings",
    "sky_position",
    "star_azimuth",
    "star_fix",
    "stars",
]
