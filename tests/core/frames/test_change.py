"""Frame changes against EUREF's Technical Note 1, an EPN station and the EPSG dataset."""

import csv
import itertools
import pickle
import subprocess
import sys

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import CoordinateError, InputError
from caposaldo.core.frames import FRAMES, Frame, FrameChange, LocalFrame, to_east_north_up, to_geocentric, to_geographic

ISERNIA = [4629174.837, 1177057.043, 4213508.469]
# EUREF Technical Note 1: one station in ITRF2020 at 2010.0, and in ETRF2000 at 2020.0.
ITRF2020 = [4027893.6750, 307045.9069, 4919475.1721]
ETRF2000_AT_2020 = [4027894.0033, 307045.5889, 4919474.9047]


def test_every_published_pair_agrees_to_a_millimetre(reference):
    with (reference / "datum/frames.csv").open() as file:
        rows = list(csv.DictReader(file))
    pairs = [(a, b) for a, b in itertools.permutations(rows, 2) if a["epoch"] == b["epoch"]]
    assert len(pairs) == 66
    for source, target in pairs:
        start, end = ([float(row[axis]) for axis in "XYZ"] for row in (source, target))
        speeds = [[float(row["V" + axis]) for axis in "XYZ"] if row["VX"] else None for row in (source, target)]
        change = FrameChange.between(source["frame"], target["frame"])
        result = change.transform(start, float(source["epoch"]), velocities=speeds[0])
        assert result.geocentric[0] == pytest.approx(end, abs=0.001), change.name
        if speeds[0]:
            assert result.velocities[0] == pytest.approx(speeds[1], abs=0.00002), change.name


@pytest.mark.parametrize(
    ("velocity", "in_target"), [([-0.01361, 0.01686, 0.01024], False), ([-0.0002, -0.0005, -0.00036], True)]
)
def test_velocities_carry_a_point_to_another_epoch(velocity, in_target):
    result = FrameChange.between("ITRF2020", "ETRF2000").transform(
        ITRF2020, 2010, velocities=velocity, velocities_in_target=in_target, target_epoch=2020
    )
    assert result.geocentric[0] == pytest.approx(ETRF2000_AT_2020, abs=0.0002)
    assert result.epoch.tolist() == [2020]


@pytest.mark.parametrize(
    ("source", "target", "code"),
    [
        *(("ITRF2014", "ETRF2000", 8405), ("ITRF2008", "ETRF2000", 7951), ("ITRF2005", "ETRF2000", 7950)),
        *(("ITRF2000", "ETRF2000", 7941), ("ITRF2005", "ETRF2005", 5900), ("ITRF2008", "ITRF2020", 9992)),
        *(("ITRF2005", "ITRF2020", 9993), ("ITRF2000", "ITRF2020", 9994), ("ITRF2008", "ITRF2014", 7790)),
    ],
)
def test_parameters_match_the_epsg_dataset(source, target, code):
    known = pyproj.Transformer.from_pipeline(f"EPSG:{code}").transform(*ISERNIA, 2031.5)[:3]
    assert FrameChange.between(source, target).transform(ISERNIA, 2031.5).geocentric[0] == pytest.approx(
        known, abs=1e-5
    )


@given(*[st.sampled_from(FRAMES)] * 3, st.floats(1990, 2040))
def test_any_way_round_comes_back(first, second, third, epoch):
    point = ISERNIA
    for source, target in ((first, second), (second, third), (third, first)):
        point = FrameChange(source, target).transform(point, epoch).geocentric
    assert point[0] == pytest.approx(ISERNIA, abs=0.0001)


def test_each_point_may_have_its_own_epoch():
    change = pickle.loads(pickle.dumps(FrameChange.between("ITRF2020", "ETRF2000")))
    result = change.transform([ITRF2020, [4027893.5389, 307046.0755, 4919475.2745]], [2010, 2020])
    assert result.geocentric[0] == pytest.approx([4027894.0053, 307045.5939, 4919474.9083], abs=0.0002)
    assert result.geocentric[1] == pytest.approx(ETRF2000_AT_2020, abs=0.0002)


@pytest.mark.parametrize(
    ("point", "options", "message"),
    [
        (ISERNIA, {"epoch": 22.8}, "not an epoch"),
        ([476891.857, 5062180.044, 307.95], {"epoch": 2022}, "from the Earth's surface"),
        ([1, np.nan, 3], {"epoch": 2022}, "missing"),
        (ISERNIA, {"epoch": 2022, "target_epoch": 2008}, "needs velocities"),
        (ISERNIA, {"epoch": 2022, "velocities": [-18, 19, 14]}, "millimetres"),
        (ISERNIA, {"epoch": [2022, 2023]}, "one for each"),
    ],
)
def test_bad_input_is_refused(point, options, message):
    with pytest.raises(InputError, match=message):
        FrameChange.between("ITRF2014", "ETRF2000").transform(point, **options)


def test_a_velocity_in_the_wrong_frame_is_pointed_out():
    change = FrameChange.between("ITRF2014", "ETRF2000")
    assert change.transform(ISERNIA, 2022, velocities=[-0.018, 0.019, 0.014]).warnings == ()
    assert "stable Europe" in change.transform(ISERNIA, 2022, velocities=[-0.002, 0, 0.002]).warnings[0]


def test_an_etrf_outside_europe_is_pointed_out():
    result = FrameChange.between("ITRF2014", "ETRF2000").transform(to_geocentric([41.9, 12.5, 0]), 2022)
    assert "outside Europe" in result.warnings[0]


def test_etrf2000_today_is_not_called_rdn2008():
    change = FrameChange.between("ITRF2020", "ETRF2000")
    assert "0.08 m" in change.epoch_warnings(2024, 2024)[0]
    assert change.epoch_warnings(2008, 2008) == []


@given(st.text(max_size=12))
def test_an_unknown_frame_lists_the_known_ones(name):
    with pytest.raises(InputError, match="ITRF2020"):
        Frame.named(name + "?")


def test_frame_names_load_without_numpy():
    code = (
        "import sys; from caposaldo.core.frames import FRAMES, Frame;"
        "sys.exit('numpy' in sys.modules or 'pyproj' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_gigs_geocentric_points(reference):
    known = np.loadtxt(reference / "geodesy/5201_geocentric.csv", delimiter=",", skiprows=1)
    assert np.abs(to_geocentric(known[:, 3:]) - known[:, :3]).max() < 0.01
    assert np.abs(to_geographic(known[:, :3])[:, 1] - known[:, 4]).max() < 1e-7


def test_local_coordinates_agree_with_projs_topocentric():
    local = LocalFrame(14.2, 41.5, 400)
    known = pyproj.Transformer.from_pipeline("+proj=topocentric +ellps=GRS80 +lon_0=14.2 +lat_0=41.5 +h_0=400")
    assert local.from_geocentric(ISERNIA)[0] == pytest.approx(known.transform(*ISERNIA), abs=1e-6)
    assert local.to_geocentric(known.transform(*ISERNIA))[0] == pytest.approx(ISERNIA, abs=1e-6)


def test_a_vector_along_the_axis_points_north_at_the_equator():
    assert to_east_north_up([0, 0, 1], to_geocentric([30, 0, 0]))[0] == pytest.approx([0, 1, 0])


def test_metres_given_as_degrees_are_refused():
    with pytest.raises(CoordinateError, match="not a longitude"):
        to_geocentric(ISERNIA)
