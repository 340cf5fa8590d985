#!/usr/bin/env python3
"""Writes core/identify/regions.csv: Italy's regions, from the Natural Earth map (public domain) that QGIS ships.

Usage: scripts/italy_outline.py [path of world_map.gpkg]
"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

from osgeo import ogr

# In the order of their FIPS codes, IT01 to IT20.
REGIONS = [
    "Abruzzo",
    "Basilicata",
    "Calabria",
    "Campania",
    "Emilia-Romagna",
    "Friuli Venezia Giulia",
    "Lazio",
    "Liguria",
    "Lombardia",
    "Marche",
    "Molise",
    "Piemonte",
    "Puglia",
    "Sardegna",
    "Sicilia",
    "Toscana",
    "Trentino-Alto Adige",
    "Umbria",
    "Valle d'Aosta",
    "Veneto",
]
# The map gives these provinces the code of Piemonte.
LIGURIA = ("Genova", "Imperia", "La Spezia", "Savona")
# Islands too small for the map, as boxes: west, south, east, north.
ISLANDS = (
    ("Campania", 14.19, 40.53, 14.27, 40.57),  # Capri
    ("Lazio", 12.84, 40.85, 13.08, 40.99),  # Ponza, Palmarola, Zannone
    ("Puglia", 15.47, 42.10, 15.54, 42.15),  # Tremiti
    ("Puglia", 15.74, 42.22, 15.76, 42.23),  # Pianosa
    ("Sicilia", 12.31, 35.54, 12.33, 35.56),  # Lampione
    ("Sicilia", 15.05, 38.62, 15.12, 38.67),  # Panarea
    ("Toscana", 9.88, 43.41, 9.92, 43.44),  # Gorgona
    ("Toscana", 11.08, 42.23, 11.12, 42.27),  # Giannutri
)
TOLERANCE_DEGREES = 0.004


def main(path: str = "/usr/share/qgis/resources/data/world_map.gpkg") -> None:
    ogr.UseExceptions()
    dataset = ogr.Open(path)
    layer = dataset.GetLayerByName("states_provinces")
    layer.SetAttributeFilter("iso_a2 = 'IT'")
    shapes = {}
    for province in layer:
        region = "Liguria" if province["name"] in LIGURIA else REGIONS[int(province["fips"][2:]) - 1]
        shape = province.GetGeometryRef().Clone()
        shapes[region] = shapes[region].Union(shape) if region in shapes else shape
    with (Path(__file__).resolve().parent.parent / "core/identify/regions.csv").open("w", newline="") as file:
        file.write("# Outer rings of Italy's regions, as longitude and latitude pairs. Natural Earth, public domain.\n")
        writer = csv.writer(file, lineterminator="\n")
        for region in REGIONS:
            for polygon in ogr.ForceToMultiPolygon(shapes[region]):
                simple = polygon.SimplifyPreserveTopology(TOLERANCE_DEGREES)
                points = simple.GetGeometryRef(0).GetPoints()
                writer.writerow([region, " ".join(f"{x:.3f} {y:.3f}" for x, y in points)])
        for region, west, south, east, north in ISLANDS:
            writer.writerow([region, f"{west} {south} {east} {south} {east} {north} {west} {north} {west} {south}"])


if __name__ == "__main__":
    main(*sys.argv[1:])
