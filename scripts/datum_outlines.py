"""Write core/datum/outlines.csv: mainland Italy, Sicily and Sardinia, widened by about 10 km.

The coasts are Natural Earth's (public domain), from the world map that QGIS ships. Usage:

    python scripts/datum_outlines.py /usr/share/qgis/resources/data/world_map.gpkg
"""

from __future__ import annotations

import sys
from pathlib import Path

from osgeo import ogr

MARGIN_DEG = 0.11
TOLERANCE_DEG = 0.025
# Islands this close to the coast, such as San Pietro and La Maddalena, count as part of it.
INSHORE_DEG = 0.13
CAPRI = "POLYGON ((14.20 40.535, 14.27 40.545, 14.20 40.565, 14.20 40.535))"  # too small for the world map


def main(world_map: str) -> None:
    ogr.UseExceptions()
    dataset = ogr.Open(world_map)
    countries = dataset.GetLayerByName("countries")
    countries.SetAttributeFilter("NAME = 'Italy'")
    italy = countries.GetNextFeature()
    parts = sorted((part.Clone() for part in italy.GetGeometryRef()), key=lambda part: -part.GetArea())
    lines = ["outline,lon,lat"]
    for name, part in zip(("mainland", "sicily", "sardinia"), parts):
        land = part.Clone()
        for islet in [*parts[3:], ogr.CreateGeometryFromWkt(CAPRI)]:
            if islet.Distance(part) < INSHORE_DEG:
                land = land.Union(islet)
        outline = land.Buffer(MARGIN_DEG).SimplifyPreserveTopology(TOLERANCE_DEG)
        lines += [f"{name},{lon:.2f},{lat:.2f}" for lon, lat in outline.GetGeometryRef(0).GetPoints()]
    (Path(__file__).resolve().parent.parent / "core/datum/outlines.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
