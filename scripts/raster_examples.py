"""Make examples/raster: the scan of a tavoletta with invented terrain, its control points, and two orthophotos.

The frame is that of F. 68 III SO in Gauss-Boaga. The paper is turned and shrunk more one way than the other.
Run with QGIS's Python: QT_QPA_PLATFORM=offscreen python scripts/raster_examples.py
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from osgeo import gdal, gdal_array, ogr
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QGuiApplication, QImage, QPainter, QPainterPath, QPen, QPolygonF, QTransform

FOLDER = Path(__file__).resolve().parent.parent / "examples" / "raster"
SIZE = (1860, 1840)
DOTS_PER_INCH = 100
PIXEL_M = 25_000 * 0.0254 / DOTS_PER_INCH
# Longitudes from Monte Mario, as printed.
WEST, EAST, SOUTH, NORTH = -5.0, -4.875, 44 + 40 / 60, 44.75
PROJECT = pyproj.Transformer.from_crs(4806, 3003, always_xy=True).transform
CENTRE = PROJECT((WEST + EAST) / 2, (SOUTH + NORTH) / 2)
# The sheet is printed square to its meridians, which lean a degree from the grid's.
TO_PAPER = QTransform().rotate(-1.04).scale(1 / PIXEL_M, -1 / PIXEL_M).translate(-CENTRE[0], -CENTRE[1])
TO_SCAN = QTransform().translate(SIZE[0] / 2, SIZE[1] / 2).rotate(0.8).scale(0.997, 0.991)
INK, BROWN, BLUE, PAPER = "#2b2622", "#b98552", "#3f7fb0", "#f3ecd8"


def paper(east: Any, north: Any) -> list[QPointF]:
    """Map positions on the paper, in pixels from its middle."""
    return [TO_PAPER.map(QPointF(float(x), float(y))) for x, y in zip(np.ravel(east), np.ravel(north))]


def scanned(east: Any, north: Any) -> np.ndarray:
    """Map positions as rows of column and row."""
    return np.array([(point.x(), point.y()) for point in map(TO_SCAN.map, paper(east, north))])


def outline(steps: int, margin: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """The frame from the north-west, clockwise, ``margin`` degrees of latitude outside the sheet."""
    west, east, south, north = WEST - 1.4 * margin, EAST + 1.4 * margin, SOUTH - margin, NORTH + margin
    along = np.arange(4 * steps) / steps
    return PROJECT(
        np.interp(along, range(5), [west, east, east, west, west]),
        np.interp(along, range(5), [north, north, south, south, north]),
    )


def river(east: np.ndarray) -> np.ndarray:
    return 900 * np.sin(east / 1900) + 260 * np.sin(east / 520) - 1300 + 0.2 * east


def contours() -> list[tuple[float, np.ndarray]]:
    """Heights and lines, in metres from the centre, of hills that fall to the river."""
    random = np.random.default_rng(68)
    north, east = np.mgrid[5400:-5400:-40, -5400:5400:40].astype(float)
    hills = sum(
        length * np.sin((east * np.cos(turn) + north * np.sin(turn)) / length + 7 * turn) / 32
        for length, turn in zip(np.geomspace(190, 1700, 16), random.uniform(0, np.pi, 16))
    )
    away = np.abs(north - river(east))
    surface = gdal_array.OpenArray(262 + (hills + 90 + away / 45) * (1 - np.exp(-((away / 2100) ** 2))))
    surface.SetGeoTransform((-5420, 40, 0, 5420, 0, -40))
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = store.CreateLayer("lines")
    layer.CreateField(ogr.FieldDefn("height", ogr.OFTReal))
    gdal.ContourGenerate(surface.GetRasterBand(1), 25, 0, [], 0, 0, layer, -1, 0)
    return [(line["height"], np.array(line.GetGeometryRef().GetPoints())[:, :2]) for line in layer]


def draw_line(painter: QPainter, east: Any, north: Any, colour: str, width: float) -> None:
    painter.setPen(QPen(QColor(colour), width))
    painter.drawPolyline(QPolygonF(paper(CENTRE[0] + np.asarray(east), CENTRE[1] + np.asarray(north))))


def draw_text(painter: QPainter, x: float, y: float, text: str, size: int, colour: str = INK) -> None:
    font = QFont("serif")
    font.setPixelSize(size)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(QRectF(x - 700, y - 40, 1400, 80), Qt.AlignmentFlag.AlignCenter, text)


def draw_land(painter: QPainter) -> None:
    for height, line in contours():
        draw_line(painter, *line.T, BROWN, 1.6 if height % 100 == 0 else 0.8)
    along = np.linspace(-5400, 5400, 400)
    draw_line(painter, along, river(along), BLUE, 5)
    roads = [(along, 1000 * np.sin(along / 2100) - 350 + 0.2 * along), (600 + 500 * np.sin(along / 1300), along)]
    for colour, width in ((INK, 5), (PAPER, 2.6)):
        for road in roads:
            draw_line(painter, *road, colour, width)
    random = np.random.default_rng(3)
    for name, east, north, houses in (
        ("BORGO ESEMPIO", 560, -150, 130),
        ("C. Prova", -3000, -1950, 16),
        ("Villafinta", 950, 3050, 45),
    ):
        (middle,) = paper(CENTRE[0] + east, CENTRE[1] + north)
        for across, down, side in random.normal([0, 0, 5], [houses**0.5 * 2.6, houses**0.5 * 1.8, 1.2], (houses, 3)):
            painter.fillRect(QRectF(middle.x() + across, middle.y() + down, side, 4), QColor(INK))
        draw_text(painter, middle.x() + 100, middle.y() - 25 - houses / 3, name, 20 + houses // 20)
    for kilometre in range(-6, 7):
        east, north = (round(value, -3) - value + 1000 * kilometre for value in CENTRE)
        draw_line(painter, [east, east], [-6000, 6000], INK, 0.8)
        draw_line(painter, [-6000, 6000], [north, north], INK, 0.8)


def draw_margin(painter: QPainter) -> None:
    for margin, width in ((0.0, 1.4), (0.0024, 3.5)):
        painter.setPen(QPen(QColor(INK), width))
        painter.drawPolygon(QPolygonF(paper(*outline(30, margin))))
    for corner, (longitude, latitude) in zip(
        paper(*outline(1)),
        (("-5°00'", "44°45'"), ("-4°52'30\"", "44°45'"), ("-4°52'30\"", "44°40'"), ("-5°00'", "44°40'")),
    ):
        draw_text(painter, corner.x(), corner.y() + 20 * np.sign(corner.y()), longitude, 14)
        draw_text(painter, corner.x() + 72 * np.sign(corner.x()), corner.y(), latitude, 14)
    for kilometre in range(-4, 5):
        east, north = (round(value, -3) + 1000 * kilometre for value in CENTRE)
        draw_text(painter, paper(east, CENTRE[1] - 4700)[0].x(), 746, f"{east / 1000:.0f}", 13)
        draw_text(painter, -799, paper(CENTRE[0] - 5000, north)[0].y(), f"{north / 1000:.0f}", 13)
    draw_text(painter, 0, -825, "BORGO ESEMPIO", 46)
    draw_text(painter, -690, -815, "Foglio 68", 28)
    draw_text(painter, 720, -815, "III S.O.", 28)
    draw_text(painter, 0, 805, "Scala 1:25 000", 24)
    draw_text(painter, 0, 845, "Carta di esempio: terreno e nomi sono inventati. Longitudini da Roma Monte Mario.", 17)


def write_scan() -> None:
    """Write the scan with a small palette."""
    image = QImage(*SIZE, QImage.Format.Format_RGB888)
    image.fill(QColor(PAPER))
    painter = QPainter(image)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setTransform(TO_SCAN)
    frame = QPainterPath()
    frame.addPolygon(QPolygonF(paper(*outline(30))))
    painter.setClipPath(frame)
    draw_land(painter)
    painter.setClipping(False)
    draw_margin(painter)
    painter.end()
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8).reshape(SIZE[1], SIZE[0], 3)
    ground = np.array(QColor(PAPER).getRgb()[:3])
    tints = [(ink, share) for ink in (INK, BROWN, BLUE) for share in (0.25, 0.5, 0.75, 1)]
    colours = [ground, *(ground + share * (QColor(ink).getRgb()[:3] - ground) for ink, share in tints)]
    indexes = np.argmin([np.abs(pixels - colour.astype(np.int16)).sum(axis=2, dtype=np.int16) for colour in colours], 0)
    palette = gdal.ColorTable()
    for index, colour in enumerate(colours):
        palette.SetColorEntry(index, (*map(int, colour), 255))
    scan = gdal_array.OpenArray(indexes.astype(np.uint8))
    scan.GetRasterBand(1).SetColorTable(palette)
    gdal.GetDriverByName("PNG").CreateCopy(str(FOLDER / "F68_III_SO.png"), scan, options=["ZLEVEL=9", "NBITS=4"])


def write_points() -> None:
    """Crossings of the kilometre grid as a person would click them. Point 6 is read 100 m wrong."""
    east, north = (np.ravel(each) for each in np.meshgrid([-4000, -1000, 1000, 4000], [4000, 0, -4000]))
    east, north = east + round(CENTRE[0], -3), north + round(CENTRE[1], -3)
    pixels = scanned(east, north) + np.random.default_rng(5).normal(0, 0.3, (len(east), 2))
    east[5] += 100
    lines = [f"{x:.0f},{y:.0f},{column:.1f},{-row:.1f},1,0,0,0\n" for x, y, (column, row) in zip(east, north, pixels)]
    head = f"#CRS: {pyproj.CRS(3003).to_wkt()}\nmapX,mapY,sourceX,sourceY,enable,dX,dY,residual\n"
    (FOLDER / "grid_crossings.points").write_text(head + "".join(lines), encoding="utf-8")
    to_map = (TO_PAPER * TO_SCAN).inverted()[0]
    numbers = (to_map.m11(), to_map.m12(), to_map.m21(), to_map.m22(), *to_map.map(0.5, 0.5))
    (FOLDER / "decimal_commas.pgw").write_text("".join(f"{number:.6f}\n" for number in numbers).replace(".", ","))
    print("corners:", "; ".join(f"{column:.1f},{row:.1f}" for column, row in scanned(*outline(1))))


def write_orthophotos() -> None:
    """Two neighbours of fields seen from above, 1 km a side, with world files in Gauss-Boaga and no CRS."""
    (FOLDER / "orthophotos").mkdir(exist_ok=True)
    row, column = np.mgrid[:250, :500]
    crops = np.array([(96, 122, 66), (150, 140, 88), (120, 142, 80), (134, 108, 78), (70, 98, 58)], np.uint8)
    fields = np.random.default_rng(1).integers(0, len(crops), (40, 40))
    pixels = crops[fields[(row + column // 5) // 28, (column - row // 5) // 41]].transpose(2, 0, 1)
    for index, name in enumerate(("west", "east")):
        tile = gdal_array.OpenArray(pixels[:, :, 250 * index : 250 * (index + 1)].copy())
        gdal.GetDriverByName("JPEG").CreateCopy(str(FOLDER / "orthophotos" / f"{name}.jpg"), tile)
        (FOLDER / "orthophotos" / f"{name}.jgw").write_text(f"4\n0\n0\n-4\n{1_380_002 + 1000 * index}\n4951998\n")


if __name__ == "__main__":
    gdal.UseExceptions()
    application = QGuiApplication([])
    write_scan()
    write_points()
    write_orthophotos()
