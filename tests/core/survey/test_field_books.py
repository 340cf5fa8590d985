import math
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core import survey
from caposaldo.core.errors import CaposaldoError, InputError
from caposaldo.core.survey import LevelSetup, Sight, parse_gsi, read_gsi, reduce_levelling, reduce_rounds

EXAMPLE = Path(__file__).resolve().parents[3] / "examples/survey/network.gsi"
LEVEL = """410001+?......1
110002+000000A1 83..08+10000000
110003+000000A1 32...0+00020000 331.08+00150000
110004+0000kerb 32...0+00010000 333.08+00170000
110005+00000001 32...0+00022000 332.08+00120000
110006+00000001 32...0+00030000 331.08+00110000
110007+000000A2 32...0+00030000 332.08+00190000
"""


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        (
            "gsi16_gurob_dms_first60",
            60,
            ("GDEM5415", 35 + 45 / 60 + 10 / 3600, 91 + 17 / 60 + 51 / 3600, 13.825, 1.324),
        ),
        ("gsi16_network_two_face", 1400, ("BP03", 169.01313 * 0.9, 99.55914 * 0.9, 29.462, 1.538)),
        ("gsi8_RILIEVO", 23, ("100", 115.452 * 0.9, 98.853 * 0.9, math.nan, math.nan)),
        ("gsi8_ertola", 694, ("1", 34.9694 * 0.9, 93.6436 * 0.9, 30.485, math.nan)),
    ],
)
def test_real_total_station_files(reference, name, count, first):
    sights = read_gsi(reference / "fieldbooks" / f"{name}.gsi").sights
    sight = sights[0]
    assert (len(sights), sight.target) == (count, first[0])
    assert (sight.reading, sight.zenith, sight.slope, sight.instrument_height) == pytest.approx(first[1:], nan_ok=True)


def test_detail_points_agree_with_the_instruments_own_though_stations_go_unrecorded(reference):
    book = read_gsi(reference / "fieldbooks/gsi8_ertola.gsi")
    every = survey.detail_points(book.sights, {}, is_oriented=True).points
    # One sight has no distance; the others were read to fix a free station, on a circle not yet oriented.
    assert [each.sight.line for each in every if each.role == "direction"] == [132, 496, 497, 525, 526]
    points = [each for each in every if math.isfinite(each.sight.recorded[0])]
    misses = np.abs([np.subtract((each.east, each.north, each.height), each.sight.recorded) for each in points])
    strays = [each.sight.line for each, miss in zip(points, misses) if miss.max() > 0.002]
    assert len(points) > 680
    # On this one line the instrument used a height that the file does not record.
    assert strays == [493]
    assert "the station: 493." in " ".join(book.warnings)


def test_a_lone_station_is_the_origin_and_its_circle_gives_north(reference):
    details = survey.detail_points(read_gsi(reference / "fieldbooks/gsi8_RILIEVO.gsi").sights, {})
    for each in details.points[2:]:
        assert math.hypot(each.east, each.north) == pytest.approx(each.sight.horizontal, abs=0.0015)
    assert "taken as north" in " ".join(details.warnings)


def test_the_two_face_file_gives_a_free_network(reference):
    rounds = reduce_rounds(read_gsi(reference / "fieldbooks/gsi16_network_two_face.gsi").sights)
    assert (len(rounds.setups), {setup.sets for setup in rounds.setups}, rounds.warnings) == (22, {7}, ())
    network = survey.adjust_network([], rounds.observations)
    assert (len(network.points), network.plane.defect, network.heights.defect) == (22, 3, 1)
    assert (
        max(abs(each.residual) for each in network.residuals if each.observation.kind is survey.Kind.DISTANCE) < 0.002
    )
    assert max(each.semimajor for each in network.points.values()) < 0.001


def test_the_level_run_gives_the_instruments_own_heights(reference):
    path = reference / "fieldbooks/gsi16_level_BFFB_first112.gsi"
    own = [int(line.split()[-1][6:]) / 1e5 for line in path.read_text().splitlines() if " 83." in line]
    levelling = reduce_levelling(read_gsi(path).levels)
    assert [point.height for point in levelling.points] == pytest.approx(own, abs=2.5e-5)
    # The turning points' numbers are used again for other places.
    assert ["".join(each.points) for each in levelling.observations] == ["GF", "FG", "GE", "EG", "EF", "FE"]
    assert levelling.observations[0].length == pytest.approx(100.50126, abs=1e-4)


@pytest.mark.parametrize(
    ("words", "reading", "slope"),
    [
        ("21.102+10000000 31..00+00012345", 90, 12.345),
        ("21.103+09050000 31..06+00012345", 90.5, 1.2345),
        ("21.104+09030360 31..08+00012345", 90.51, 0.12345),
        ("21.105+16000000 31..01+00010000", 90, 3.048),
        ("21.102-10000000 31..07+00010000", 270, 0.3048),
        ("21.102+-------- 31..00+00000000", math.nan, math.nan),
    ],
)
def test_units(words, reading, slope):
    (sight,) = parse_gsi(f"110001+0000P 07 {words}").sights
    assert (sight.target, sight.reading, sight.slope) == (
        "P 07",
        pytest.approx(reading, nan_ok=True),
        pytest.approx(slope, nan_ok=True),
    )


@pytest.mark.parametrize(
    "words", ["31..00+0001234", "21.104+09070000", "21.102+50000000", "21.100+10000000", "31..00+000x2345"]
)
def test_a_damaged_word_names_its_line(words):
    with pytest.raises(InputError, match=r"book\.gsi, line 2"):
        parse_gsi(f"110001+00000001 21.102+10000000\r110002+00000002 {words}", "book.gsi")


def test_a_changed_instrument_height_begins_another_unnamed_station():
    book = parse_gsi("\n".join(f"110001+00000001 21.102+10000000 88..10+0000{mm}" for mm in (1500, 1500, 1620)))
    assert [sight.station for sight in book.sights] == ["STATION", "STATION", "STATION_2"]


def test_a_level_with_an_intermediate_sight():
    levelling = reduce_levelling(parse_gsi(LEVEL).levels)
    assert {point.id: point.height for point in levelling.points} == pytest.approx(
        {"A1": 100, "kerb": 99.8, "1": 100.3, "A2": 99.5}
    )
    assert [(*each.points, round(each.value, 9), each.length) for each in levelling.observations] == [
        ("A1", "kerb", -0.2, 30),
        ("A1", "A2", -0.5, 102),
    ]
    assert reduce_levelling(parse_gsi(LEVEL).levels, start_height=5).points[-1].height == pytest.approx(4.5)


def test_a_loop_on_one_benchmark_keeps_its_closure():
    setups = [
        LevelSetup(a, b, 1.5, fore, back_distance=20, fore_distance=20)
        for a, b, fore in (("A", "1", 1.0), ("1", "2", 1.2), ("2", "A", 2.296))
    ]
    (closure,) = survey.adjust_network([], reduce_levelling(setups).observations).closures
    assert (closure.misclosure, closure.length) == pytest.approx((0.004, 120))


@given(
    st.sampled_from([LEVEL, EXAMPLE.read_text()[:2500]]),
    st.lists(
        st.tuples(st.integers(0, 2500), st.text("0123456789+-.* \n?Aé", max_size=3), st.integers(0, 3)), max_size=4
    ),
    st.booleans(),
)
def test_damaged_files_raise_only_our_errors(text, edits, keeps_width):
    for at, new, cut in edits:
        at %= len(text)
        text = text[:at] + new + text[at + (len(new) if keeps_width else cut) :]
    with suppress(CaposaldoError):
        book = parse_gsi(text)
        reduced = reduce_levelling(book.levels) if book.levels else reduce_rounds(book.sights)
        assert survey.adjust_network(book.points, reduced.observations).dof >= 0


@given(st.text())
def test_any_text_is_refused_or_read(text):
    with suppress(InputError):
        assert parse_gsi(text).sights


def gon(target, reading, zenith=math.nan, **others):
    return Sight("S", target, reading * 0.9, zenith * 0.9, **others)


@pytest.mark.parametrize(("one", "two", "mean"), [(103.3520, 303.3530, 103.3525), (399.9990, 200.0030, 0.0010)])
def test_bessels_rule(one, two, mean):
    assert reduce_rounds([gon("A", one), gon("A", two)]).means[0].direction / 0.9 == pytest.approx(mean)


def test_instrument_errors_are_found_and_mend_a_lone_face():
    rounds = reduce_rounds([gon("A", 10.004, 100.002), gon("B", 50.004, 100.002), gon("A", 209.996, 300.002)])
    errors = rounds.setups[0].errors
    assert (errors.collimation / 0.9, errors.index / 0.9) == pytest.approx((0.004, 0.002))
    assert [value / 0.9 for mean in rounds.means for value in (mean.direction, mean.zenith)] == pytest.approx(
        [10, 100, 50, 100]
    )


@given(st.integers(0, 1000), st.integers(2, 5), st.integers(2, 6))
def test_sets_agree_with_the_tabular_method_of_iso_17123(seed, sets, targets):
    chance = np.random.default_rng(seed)
    table = np.linspace(0, 300, targets) + chance.normal(0, 0.001, (sets, targets))
    sights = [
        Sight("S", str(target), (table[row, target] + zero + 180 * face) % 360, 90 + 180 * face)
        for row, zero in enumerate(chance.choice([0, 0, 45, 200], sets))
        for face in (0, 1)
        for target in range(targets)[:: 1 - 2 * face]
    ]
    reduced = table - table[:, :1]
    differences = reduced.mean(axis=0) - reduced
    residuals = differences - differences.mean(axis=1, keepdims=True)
    rounds = reduce_rounds(sights)
    assert rounds.setups[0].sets == sets
    assert rounds.setups[0].direction_sigma == pytest.approx(
        math.sqrt((residuals**2).sum() / (sets - 1) / (targets - 1))
    )
    assert [(mean.direction - rounds.means[0].direction) % 360 for mean in rounds.means] == pytest.approx(
        reduced.mean(axis=0)
    )


def test_a_set_may_lack_a_target():
    sights = [gon("A", 0), gon("B", 50), gon("C", 120), gon("B", 150), gon("C", 220), gon("D", 300)]
    assert [mean.direction / 0.9 for mean in reduce_rounds(sights).means] == pytest.approx([0, 50, 120, 200])


def test_closing_the_horizon_counts_in_the_mean_or_warns():
    rounds = reduce_rounds([gon("A", 10), gon("B", 50), gon("A", 10.002)])
    assert (rounds.means[0].direction / 0.9, rounds.warnings) == (pytest.approx(10.001), ())
    assert "S → A" in reduce_rounds([gon("A", 10), gon("B", 50), gon("A", 12)]).warnings[0]


def test_degrees_read_as_gon_are_refused():
    with pytest.raises(InputError, match="unit of the angles"):
        reduce_rounds([gon("A", 10, 90), gon("A", 190, 270)])


def test_each_occupation_has_its_own_orientation():
    sights = [Sight(station, "X", 10.0) for station in "AABA"]
    assert Counter(each.station for each in reduce_rounds(sights).observations) == {"A": 2, "B": 1}
