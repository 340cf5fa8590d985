"""Write core/astronomy/series.csv and terrestrial_time.csv. Needs pyerfa and ephem; takes about a minute.

Nutation (IAU 2006/2000A) and the Earth's heliocentric orbit (ERFA's epv00) are sampled over 1900-2100 and fitted with
sines and cosines, strongest first, until the largest error is under a goal. The fits hold inside that span only.
"""

from __future__ import annotations

import csv
from datetime import date, datetime
from pathlib import Path

import ephem
import erfa
import numpy as np

FOLDER = Path(__file__).resolve().parent.parent / "core" / "astronomy"
J2000 = 2451545.0
CENTURY_DAYS = 36525.0
OBLIQUITY_J2000 = 84381.406 * erfa.DAS2R


def strongest_frequency(centuries: np.ndarray, residuals: np.ndarray) -> tuple[float, float]:
    """The frequency (radians a century) and the amplitude of the highest peak of the spectrum."""
    window = np.hanning(len(centuries))
    size = 1 << 19
    spectrum = np.abs(np.fft.rfft(residuals * window, size))
    peak = int(np.argmax(spectrum[1:-1])) + 1
    left, middle, right = spectrum[peak - 1 : peak + 2]
    offset = np.clip(0.5 * (left - right) / (left - 2 * middle + right), -0.5, 0.5)
    frequency = 2 * np.pi * (peak + offset) / (size * (centuries[1] - centuries[0]))
    return round(float(frequency), 5), float(2 * middle / window.sum())


def fit(name: str, centuries: np.ndarray, values: np.ndarray, goal: float) -> list[list[object]]:
    """Rows ``quantity, power, frequency, cosine, sine`` whose sum stays within ``goal`` of ``values``."""
    terms = [(power, 0.0) for power in range(4)]
    design = np.array([centuries**power for power, _ in terms])
    normal = design @ design.T
    while True:
        coefficients = np.linalg.solve(normal, design @ values)
        coefficients += np.linalg.solve(normal, design @ (values - coefficients @ design))
        residuals = values - coefficients @ design
        if np.abs(residuals).max() < goal:
            break
        frequency, amplitude = strongest_frequency(centuries, residuals)
        # Powers of time let a strong term drift in amplitude and phase.
        powers = range(1 + sum(amplitude > factor * goal for factor in (1, 100, 3000)))
        terms += [(power, frequency) for power in powers]
        added = np.array([centuries**p * wave(frequency * centuries) for p in powers for wave in (np.cos, np.sin)])
        cross = design @ added.T
        normal = np.block([[normal, cross], [cross.T, added @ added.T]])
        design = np.vstack([design, added])
    print(f"{name}: {len(terms)} terms, largest error {np.abs(residuals).max():.2g}")
    remaining = iter(coefficients)
    return [
        [name, power, frequency, f"{next(remaining):.13g}", f"{next(remaining):.13g}" if frequency else 0]
        for power, frequency in terms
    ]


def series_rows() -> list[list[object]]:
    days = np.arange(-36600.0, 36970.0, 2.5)
    centuries = days / CENTURY_DAYS
    longitude, obliquity = erfa.nut06a(J2000, days)
    heliocentric, _, _ = erfa.ufunc.epv00(J2000, days)  # the wrapper warns for the weeks past 1900 and 2100
    earth_longitude, earth_latitude, distance = erfa.p2s(heliocentric["p"] @ erfa.rx(OBLIQUITY_J2000, np.eye(3)).T)
    return [
        *fit("nutation_longitude_arcsec", centuries, longitude / erfa.DAS2R, 0.02),
        *fit("nutation_obliquity_arcsec", centuries, obliquity / erfa.DAS2R, 0.008),
        *fit("earth_longitude_arcsec", centuries, np.unwrap(earth_longitude) / erfa.DAS2R, 0.25),
        *fit("earth_latitude_arcsec", centuries, earth_latitude / erfa.DAS2R, 0.1),
        *fit("earth_distance_au", centuries, distance, 1e-5),
    ]


def terrestrial_time_rows() -> list[list[object]]:
    """TT minus civil time from each date on: yearly values of Delta T, then the leap seconds."""
    rows = [[date(year, 1, 1), round(ephem.delta_t(datetime(year, 7, 1)), 1)] for year in range(1900, 1972)]
    for year, month, leap_seconds in erfa.leap_seconds.get():
        if year >= 1972:
            rows.append([date(year, month, 1), round(32.184 + leap_seconds, 3)])
    return rows


def write(name: str, credit: str, header: list[str], rows: list[list[object]]) -> None:
    with (FOLDER / name).open("w", newline="", encoding="utf-8") as file:
        file.write(f"# {credit}\n# Made by scripts/{Path(__file__).name}\n")
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    write(
        "series.csv",
        "Fitted over 1900-2100 to nut06a and epv00 of ERFA, which derives from the IAU's SOFA library.\n"
        "# Each row adds t^power (cosine cos(frequency t) + sine sin(frequency t)); t in Julian centuries from J2000.",
        ["quantity", "power", "frequency", "cosine", "sine"],
        series_rows(),
    )
    write(
        "terrestrial_time.csv",
        "Delta T as PyEphem tabulates it until 1971; from 1972 the IERS's leap seconds, as ERFA lists them.",
        ["since", "tt_minus_utc_s"],
        terrestrial_time_rows(),
    )
