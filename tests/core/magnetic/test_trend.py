import csv

import numpy as np
import pytest
from scipy.stats import linregress

from caposaldo.core.errors import InputError, SolutionError
from caposaldo.core.magnetic import Outlook, Trend


def test_laquila_observatory_agrees_with_scipy_and_with_the_model(reference):
    with open(reference / "magnetic/italy_observatory_annual_means.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["code"] == "AQU" and float(row["year"]) > 1995]
    years, values = (np.array([float(row[name]) for row in rows]) for name in ("year", "D_deg"))
    trend, expected = Trend.fit(years, values), linregress(years - 2012, values)
    assert (trend.change_deg, trend.change_sigma_deg) == pytest.approx((expected.slope, expected.stderr))
    assert trend.at(2012) == pytest.approx((expected.intercept, expected.intercept_stderr))
    assert trend.residuals_deg == pytest.approx(values - expected.intercept - expected.slope * (years - 2012))
    outlook = Outlook(trend, 2012, (float(rows[0]["lon"]), float(rows[0]["lat"])))
    assert outlook.model_change_deg * 60 == pytest.approx(expected.slope * 60, abs=0.2)
    assert outlook.warnings() == []


def test_weights_agree_with_numpy():
    years, values, sigmas = np.array([(2002, 2006, 2010, 2015), (0.8, 1.2, 1.55, 2.1), (0.1, 0.02, 0.05, 0.2)])
    line, covariance = np.polyfit(years - 2000, values, 1, w=1 / sigmas, cov="unscaled")
    trend = Trend.fit(years, values, sigmas)
    assert (trend.change_deg, trend.change_sigma_deg**2) == pytest.approx((line[0], covariance[0, 0]))


def test_two_surveys_give_a_line_with_no_check():
    trend = Trend.fit([2002, 2010], [0.8, 1.6])
    assert trend.year_of_drift(15) == pytest.approx(2012.5)
    assert ["no check" in text or "years outside" in text for text in trend.warnings(2026)] == [True, True]
    assert dict(Outlook(trend, 2012).summary())["Declination on 2012-01-01"] == "1°48.0' E"


def test_a_trend_far_from_the_models_is_doubted():
    assert "global model" in Outlook(Trend.fit([2000, 2005, 2010], [1, 1.01, 1]), 2010, (12, 42)).warnings()[0]


def test_what_makes_no_trend():
    with pytest.raises(SolutionError, match="two different dates"):
        Trend.fit([2010, 2010], [1, 2])
    with pytest.raises(InputError, match="Years"):
        Trend.fit([10, 2010], [1, 2])
