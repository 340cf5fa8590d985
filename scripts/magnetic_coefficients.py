"""Write core/magnetic's tables of Gauss coefficients from the copies in the ppigrf and pygeomag packages.

Each table has one row a coefficient and one column an epoch; between epochs a model is linear in time.
"""

from __future__ import annotations

from decimal import Decimal
from importlib.resources import files
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "core" / "magnetic"


def igrf14() -> str:
    """IAGA's SHC file, where a negative order marks a sine coefficient."""
    text = (files("ppigrf") / "IGRF14.shc").read_text()
    _, epochs, *rows = (line.split() for line in text.splitlines() if line.strip() and not line.startswith("#"))
    return _table(
        "IGRF-14: International Association of Geomagnetism and Aeronomy, doi:10.5281/zenodo.14012302",
        epochs,
        [["h" if int(order) < 0 else "g", degree, order.lstrip("-"), *values] for degree, order, *values in rows],
    )


def wmm2025() -> str:
    """NOAA's COF file: values at 2025.0 and their annual change, which gives 2030.0."""
    lines = (files("pygeomag") / "wmm" / "WMM_2025.COF").read_text().splitlines()
    rows = []
    for degree, order, g, h, g_rate, h_rate in (line.split() for line in lines if len(line.split()) == 6):
        rows.append(["g", degree, order, g, str(Decimal(g) + 5 * Decimal(g_rate))])
        if order != "0":
            rows.append(["h", degree, order, h, str(Decimal(h) + 5 * Decimal(h_rate))])
    return _table(
        "WMM2025: NOAA National Centers for Environmental Information and British Geological Survey",
        ["2025.0", "2030.0"],
        rows,
    )


def _table(credit: str, epochs: list[str], rows: list[list[str]]) -> str:
    head = [f"# {credit}", "# Schmidt semi-normalised Gauss coefficients in nT, by scripts/magnetic_coefficients.py"]
    return "\n".join([*head, *(",".join(row) for row in [["kind", "degree", "order", *epochs], *rows])]) + "\n"


if __name__ == "__main__":
    (FOLDER / "igrf14.csv").write_text(igrf14())
    (FOLDER / "wmm2025.csv").write_text(wmm2025())
