import csv
import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from caposaldo.core.errors import InputError, LimitError, SolutionError
from caposaldo.core.magnetic import (
    MAX_READINGS,
    READING_COLUMNS,
    Basis,
    Chart,
    Diurnal,
    Limits,
    Model,
    Reading,
    Site,
    read_readings,
    reduce_survey,
)
from caposaldo.core.text import AngleUnit, read_table

DAYS = {2002: dt.date(2002, 9, 12), 2010: dt.date(2010, 11, 22)}
DAY = dt.date(2020, 6, 1)
GEOD = Geod(ellps="GRS80")
PLACES = {"C": (12.0, 43.0)} | {f"S{i}": GEOD.fwd(12.0, 43.0, 72 * i + 3, 70)[:2] for i in range(5)}
SITE = Site.from_points([(name, *place) for name, place in PLACES.items()], "EPSG:6706")
QUIET = dict.fromkeys(PLACES, 3.2)


@pytest.fixture
def published(reference):
    def reduce(year, change=lambda reading: reading, **options):
        with open(reference / "magnetic/pad_stations_3004.csv") as file:
            points = [(row["id"], float(row["east"]), float(row["north"])) for row in csv.DictReader(file)]
        table = read_table(reference / f"magnetic/pad_{year}_readings.csv", READING_COLUMNS)
        readings = [change(reading) for reading in read_readings(table, AngleUnit.GON, DAYS[year])]
        return reduce_survey(readings, Site.from_points(points, "EPSG:3004"), "1000", DAYS[year], **options)

    return reduce


def simulate(truth, known=lambda station, target: True):
    """The field book that a perfect compass gives."""
    readings = []
    for station in truth:
        for target in truth.keys() - {station}:
            azimuth = GEOD.inv(*PLACES[station], *PLACES[target])[0] % 360
            magnetic = (azimuth - truth[station]) % 360
            given = azimuth if known(station, target) else None
            readings.append(Reading(station, target, magnetic, (magnetic + 180) % 360, given))
    readings.sort(key=lambda reading: (reading.station, reading.target))
    return [replace(reading, row=row) for row, reading in enumerate(readings, 2)]


def shifted(reading, degrees):
    return replace(reading, face1_deg=(reading.face1_deg + degrees) % 360, face2_deg=None)


def in_gon(survey):
    return {station.id: station.declination_deg / 0.9 for station in survey.stations}


def only_the_model_objects(survey):
    """The paper moved the pad, which is in a military zone, so the model is taken at another place."""
    return ["from IGRF-14" in warning for warning in survey.warnings] == [True]


def test_fregoneses_survey_of_2002(published):
    survey = published(2002, chart=Chart(28, 2000.0, 5.8))
    assert in_gon(survey)["1000"] == pytest.approx(0.895, abs=0.0005)
    assert survey.verdict.anomalous == ("7000",)
    pairs = {(pair.forward.station, pair.forward.target): pair for pair in survey.pairs}
    disturbed = [pair for ends, pair in pairs.items() if "7000" in ends]
    assert (len(pairs), [pair.grade for pair in disturbed]) == (15, [3] * 5)
    assert np.mean([pair.anomaly_deg / 0.9 for pair in disturbed]) == pytest.approx(-0.64, abs=0.005)
    assert (pairs["5000", "6000"].anomaly_deg / 0.9, pairs["5000", "6000"].grade) == (pytest.approx(0.096), 1)
    assert survey.chart.at(survey.date) * 60 == pytest.approx(43.7, abs=0.1)
    assert survey.convergence_deg / 0.9 == pytest.approx(0.55841, abs=1e-5)
    assert {station.basis for station in survey.stations[1:]} == {Basis.PAIRS}
    assert only_the_model_objects(survey)


def test_montis_survey_of_2010(published):
    survey = published(2010, chart=Chart(58, 2005.0, 5.8))
    means = {"1000": 1.7558, "3000": 1.7878, "4000": 1.9722, "5000": 2.9380, "6000": 1.9835, "7000": 1.8838}
    assert in_gon(survey) == pytest.approx(means, abs=0.0001)
    assert survey.verdict.anomalous == ("5000",)
    assert survey.chart.at(survey.date) * 60 == pytest.approx(92.2, abs=0.05)
    assert (survey.verdict.pad_class, survey.verdict.remainder_class) == (0, 2)
    assert only_the_model_objects(survey)
    alone = published(2010, mark_only=True)
    assert in_gon(alone) == pytest.approx(means | {"1000": 1.695}, abs=0.0005)
    assert (alone.mark.target, alone.verdict.anomalous) == ("2000", ("5000",))


def test_2010_from_coordinates_alone_holds_the_convergence(published):
    survey = published(2010, lambda reading: replace(reading, true_azimuth_deg=None))
    assert in_gon(survey)["5000"] == pytest.approx(2.9380, abs=0.03)  # the convergence is 0.56 gon
    assert survey.verdict.anomalous == ("5000",)
    assert survey.centre.basis is Basis.COORDINATES
    assert "come from the coordinates" in survey.warnings[0]


def test_coordinates_that_only_roughly_fit_are_reported(published):
    warnings = published(2002, lambda reading: replace(reading, true_azimuth_deg=None)).warnings
    assert "cannot be relied on" in warnings[5]


def test_the_threshold_is_editable(published):
    assert published(2002, limits=Limits(anomaly_arcmin=40)).verdict.anomalous == ()
    assert published(2010, limits=Limits(anomaly_arcmin=8)).verdict.anomalous == ("1000", "5000")


@given(
    st.floats(-20, 20),
    st.lists(st.floats(-1, 1), min_size=6, max_size=6),
    st.sampled_from([lambda *_: True, lambda *_: False, lambda *ends: ends == ("S2", "S4")]),
)
def test_any_field_is_recovered_from_all_azimuths_from_one_or_from_none(mean, departures, known):
    truth = {name: mean + departure for name, departure in zip(PLACES, departures)}
    survey = reduce_survey(simulate(truth, known), SITE, "C", DAY)
    # The meridians converge by 0.07' across the pad, which the pairs take for declination.
    assert {station.id: station.declination_deg for station in survey.stations} == pytest.approx(truth, abs=0.1 / 60)


@pytest.mark.parametrize(
    ("first", "second", "mean"), [(103.3520, 303.3530, 103.3525), (399.998, 200.004, 0.001), (0.002, 199.994, 399.998)]
)
def test_faces_are_averaged_across_zero(first, second, mean):
    survey = reduce_survey([Reading("C", "M", first * 0.9, second * 0.9, 1.0)], SITE, "C", DAY)
    assert survey.sights[0].magnetic_deg / 0.9 == pytest.approx(mean)
    assert (survey.verdict.pad_class, survey.centre.sigma_deg) == (0, None)
    assert "No verdict" in str(survey.verdict)


@pytest.mark.parametrize(("minutes", "grade"), [(5, 0), (5.01, 1), (-10, 1), (10.01, 2), (25, 2), (-25.01, 3)])
def test_grades(minutes, grade):
    readings = [Reading("C", "S0", 10 + minutes / 60, true_azimuth_deg=13), Reading("S0", "C", 190)]
    assert reduce_survey(readings, SITE, "C", DAY).pairs[0].grade == grade


@pytest.mark.parametrize(("minutes", "classes"), [(12, (1, 1)), (12.1, (2, 2)), (30, (2, 1)), (30.1, (0, 1))])
def test_classes_follow_half_the_range(minutes, classes):
    verdict = reduce_survey(simulate(QUIET | {"S1": 3.2 + minutes / 60}), SITE, "C", DAY).verdict
    assert (verdict.pad_class, verdict.remainder_class) == classes


def test_a_disturbed_centre_is_singled_out_even_when_it_holds_the_only_azimuth():
    readings = simulate(QUIET | {"C": 3.9}, lambda *ends: ends == ("C", "S0"))
    verdict = reduce_survey(readings, SITE, "C", DAY).verdict
    assert (verdict.anomalous, verdict.remainder_class) == (("C",), 0)


def test_sigma_matches_a_simulation():
    random, clean = np.random.default_rng(3), simulate(QUIET, lambda *ends: ends == ("C", "S0"))
    stations = [
        reduce_survey([shifted(each, random.normal(0, 0.02)) for each in clean], SITE, "C", DAY).stations[3]
        for _ in range(300)
    ]
    scatter = np.std([station.declination_deg for station in stations])
    assert np.mean([station.sigma_deg for station in stations]) == pytest.approx(scatter, rel=0.15)


def test_diurnal_variation_and_compass_correction_are_taken_out():
    nine = dt.datetime(2020, 6, 1, 9, tzinfo=dt.timezone.utc)
    diurnal = Diurnal((nine, nine + dt.timedelta(hours=2)), (1.0, -5.0))
    # At ten the needle stands 2' west of its quiet place, and the compass reads 3' too little.
    reading = Reading("C", "M", 100 - 3.2 + 2 / 60 - 3 / 60, None, 100.0, nine + dt.timedelta(hours=1))
    survey = reduce_survey([reading], SITE, "C", DAY, diurnal=diurnal, correction_arcmin=3)
    assert survey.declination_deg == pytest.approx(3.2)
    for time, message in ((None, "no time"), (nine - dt.timedelta(minutes=1), "outside the table")):
        with pytest.raises(InputError, match=message):
            reduce_survey([replace(reading, time=time)], SITE, "C", DAY, diurnal=diurnal)


@pytest.mark.parametrize("known", [lambda *_: True, lambda *ends: ends == ("C", "S0")])
def test_a_wrong_reading_is_named(known):
    readings = simulate(QUIET, known)
    readings[12] = shifted(readings[12], 0.9)
    assert any("14" in warning for warning in reduce_survey(readings, SITE, "C", DAY).warnings)
    readings[12] = shifted(readings[12], 9)
    with pytest.raises(InputError, match="14"):
        reduce_survey(readings, SITE, "C", DAY)


def test_a_wrong_true_azimuth_is_shown_up_by_the_pairs():
    readings = simulate(QUIET, lambda *ends: ends in (("C", "S0"), ("S1", "S2")))
    readings = [
        replace(r, true_azimuth_deg=r.true_azimuth_deg and r.true_azimuth_deg + 0.5 * (r.station == "S1"))
        for r in readings
    ]
    assert "C-S1 disagrees by 30.0'" in " ".join(reduce_survey(readings, SITE, "C", DAY).warnings)


def test_degrees_taken_for_gon_are_refused():
    readings = [Reading(r.station, r.target, r.face1_deg * 0.9) for r in simulate(QUIET)]
    with pytest.raises(InputError, match="angle unit"):
        reduce_survey(readings, SITE, "C", DAY)


def test_grid_bearings_given_as_true_azimuths_are_noticed(published):
    survey = published(2010, lambda r: replace(r, true_azimuth_deg=(r.true_azimuth_deg - 0.5026) % 360))
    assert "not grid bearings" in survey.warnings[0]


def test_doubts_from_the_model_and_the_chart():
    def warnings(truth=QUIET, **options):
        return " ".join(reduce_survey(simulate(truth), SITE, "C", DAY, **options).warnings)

    assert warnings() == ""
    assert "three times" in warnings(dict.fromkeys(PLACES, -3.2))
    assert "outside WMM2025" in warnings(model=Model.WMM2025)
    assert "arc minutes" in warnings(chart=Chart(3.2, 2020, 0.1))
    assert "stale" in warnings(chart=Chart(100, 2005, 6))


def test_names_that_do_not_match_are_refused():
    readings = simulate(QUIET)
    with pytest.raises(InputError, match="centre X is not a station"):
        reduce_survey(readings, SITE, "X", DAY)
    with pytest.raises(InputError, match="station Z is not among"):
        reduce_survey([*readings, Reading("Z", "C", 1)], SITE, "C", DAY)
    with pytest.raises(InputError, match="The mark must be"):
        reduce_survey(readings, SITE, "C", DAY, mark="M")
    with pytest.raises(SolutionError, match="true north: S0"):
        reduce_survey([Reading("C", "M", 1, None, 4), Reading("S0", "M", 1)], SITE, "C", DAY)
    with pytest.raises(InputError, match="Two stations"):
        Site.from_points([("A", 12, 43), ("A", 12, 44)], "EPSG:4326")
    with pytest.raises(InputError, match="cannot be in"):
        Site.from_points([("A", 2574717, 5058189)], "EPSG:4326")
    with pytest.raises(LimitError):
        reduce_survey(readings[:1] * (MAX_READINGS + 1), SITE, "C", DAY)
