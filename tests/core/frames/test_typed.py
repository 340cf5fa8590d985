"""Epochs, velocities and origins as typed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import InputError
from caposaldo.core.frames import parse_epoch, parse_origin, parse_velocity


@pytest.mark.parametrize("text", ["1.5 4 -0.5", "1,5 4 -0,5", "1.5,4,-0.5", "1.5, 4, -0.5", "1,5;4;-0,5"])
def test_spellings_of_a_velocity(text):
    assert parse_velocity(text) == (0.0015, 0.004, -0.0005)


@pytest.mark.parametrize("text", ["6378137; 0; 0", "6.378.137,0 0 0", "0 0 0", "0° E; 0° N; 0 m"])
def test_an_origin_may_be_geographic_or_geocentric(text):
    assert parse_origin(text).origin[0] == pytest.approx([6378137, 0, 0])


def test_an_origin_with_its_latitude_first_is_refused_if_marked():
    with pytest.raises(InputError, match="other axis"):
        parse_origin("41°30' N; 14°12' E; 400")


@given(st.text() | st.text("0123456789 .,;-e°", max_size=30))
def test_fuzzed_text_raises_only_our_error(text):
    for parse in (parse_epoch, parse_velocity, lambda text: parse_origin(text).origin):
        try:
            value = parse(text)
        except InputError:
            continue
        assert np.isfinite(value).all()
