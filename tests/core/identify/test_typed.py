"""One position, as people type or paste it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core.errors import InputError
from caposaldo.core.identify import Near, read_position
from caposaldo.core.text import format_dms

LONGITUDE, LATITUDE = 8 + 42 / 60 + 11.2 / 3600, 45 + 42 / 60 + 46.0 / 3600


def best(text, **options):
    return [each for each in read_position(text, **options) if each.rank == 1]


@pytest.mark.parametrize(
    "text",
    [
        *("45.712778, 8.703111", "45.712778,8.703111", "8.703111 45.712778", "45,712778 8,703111"),
        *("45,712778; 8,703111", "45,712778, 8,703111", "45,712778,8,703111", "45.712778\t8.703111\t307.9"),
        *("45.712778°N 8.703111°E", "N45.712778 E8.703111", "45.712778N8.703111E", "(45.712778, 8.703111)"),
        *("lat: 45.712778 lon: 8.703111", "Long. 8,703111 - Lat. 45,712778", "lat=45.712778&lon=8.703111"),
        *("45°42'46.0\"N 8°42'11.2\"E", "45°42′46,0″ N, 8°42′11,2″ E", "45º 42’ 46’’ 8º 42’ 11,2’’"),
        *("N 45 42 46.0 E 8 42 11.2", "45 42 46 8 42 11.2", "45:42:46 8:42:11.2", "45d42m46sN 8d42m11.2sE"),
        *("N 45° 42.76667' E 008° 42.18667'", "45 42.76667 8 42.18667", "45°42'46\" Nord 8°42'11,2\" Est"),
        *("POINT (8.703111 45.712778)", "SRID=4326;POINT Z(8.703111 45.712778 307.9)", "[8.703111, 45.712778]"),
        *("geo:45.712778,8.703111", "https://maps.example/@45.712778,8.703111,17z", "8.703111,45.712778,0"),
        *("https://maps.example/#map=17/45.712778/8.703111", "45.712778 8.703111 WGS84", '"45.712778","8.703111"'),
        *("454246.0N 0084211.2E", "4542.76667,N,00842.18667,E", "φ = 45°42'46\" λ = 8°42'11.2\""),
        *('{"lat": 45.712778, "lng": 8.703111}', "45.712778 - 8.703111", "45.712778, 8.703111."),
    ],
)
def test_spellings_of_degrees(text):
    found = best(text)
    assert found[0].authid == "EPSG:4326"
    for each in found:
        assert (each.x, each.y) == pytest.approx((LONGITUDE, LATITUDE), abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        *("1476918.17 5062199.75", "5062199,75 1476918,17", "1476918.17,5062199.75", "1476918,17,5062199,75"),
        *("1.476.918,17 5.062.199,75", "1,476,918.17; 5,062,199.75", "1 476 918,17 5 062 199,75"),
        *("E 1476918.17 N 5062199.75", "N=5062199.75 E=1476918.17", "Est: 1476918,17 m; Nord: 5062199,75 m"),
        *("1476918.17E 5062199.75N", "X=5062199.75 Y=1476918.17", "x: 1476918.17, y: 5062199.75, z: 261.5"),
        *("1476918.17 5062199.75 261.502", "EPSG:3003 1476918.17 5062199.75", "1476918.17,5062199.75 [EPSG:3003]"),
        *("Gauss-Boaga 1476918.17 5062199.75", "Gauss Boaga fuso ovest 1476918.17 5062199.75"),
        *("1476918.17\r\n5062199.75", "1'476'918.17 / 5'062'199.75"),
    ],
)
def test_spellings_of_metres(text):
    assert [(each.authid, each.x, each.y) for each in best(text)] == [("EPSG:3003", 1476918.17, 5062199.75)]


@pytest.mark.parametrize(
    "text",
    [
        "45°42'43,5946\" N 3°44'55,9523\" O",
        "45°42'43.5946\" -3°44'55.9523\"",
        "lat 45 42 43.5946 long 3 44 55.9523 W da Monte Mario",
    ],
)
def test_longitudes_from_monte_mario(text):
    (found,) = best(text)
    assert found.authid == "EPSG:4806"
    assert (found.x, found.longitude) == pytest.approx((-3.74887564, 8.70345769), abs=1e-8)


@pytest.mark.parametrize(
    ("text", "authids"),
    [
        ("476973 5062378", {"EPSG:32632", "EPSG:7791", "EPSG:25832", "EPSG:23032"}),
        ("476.973 5.062.378 ED50", {"EPSG:23032"}),
        ("32T 476973 5062378 WGS84", {"EPSG:32632"}),
        ("32 T 476973 mE 5062378 mN ED50", {"EPSG:23032"}),
        ("UTM fuso 32 ED 50 E 476973 N 5062378", {"EPSG:23032"}),
        ("RDN2008 UTM 32N 476973 5062378", {"EPSG:7791"}),
        ("32 T MR 76973 62378", {"EPSG:32632", "EPSG:23032"}),
        ("32TMR7697362378 ED50", {"EPSG:23032"}),
    ],
)
def test_words_narrow_the_choice_and_nothing_else_does(text, authids):
    found = best(text)
    assert {each.authid for each in found} == authids
    assert {(each.x, each.y) for each in found} == {(476973, 5062378)}


def test_a_near_point_picks_the_zone():
    assert {each.region for each in best("517000 4472000")} == {"Sardegna", "Campania"}
    assert {each.region for each in best("517000 4472000", near=Near(9.3, 40.3))} == {"Sardegna"}


def test_the_view_s_centre_never_settles_the_datum():
    assert len(best("476973.4 5062378.5", near=Near(LONGITUDE, LATITUDE))) == 4


def test_a_position_abroad_has_no_candidate_unless_it_says_what_it_is():
    assert read_position("48.8584, 2.2945 WGS84") == ()
    (found,) = best("lat -33.86 lon 151.21")
    assert (found.authid, found.x, found.y, found.region) == ("EPSG:4326", 151.21, -33.86, "")
    (found,) = best("EPSG:27700 530000 180000")
    assert (found.longitude, found.latitude) == pytest.approx((-0.127, 51.503), abs=0.002)


@pytest.mark.parametrize(
    "text", ["", "Roma", "45.7", "68 III SO", "N 45.7 N 8.7", "45°61' N 8°42' E", "1476918 45.7", "9" * 500]
)
def test_what_is_not_a_position_is_refused(text):
    with pytest.raises(InputError):
        read_position(text)


@given(st.floats(7.5, 12), st.floats(44.5, 45.8), st.sampled_from([" ", ", ", ";", "\t"]), st.booleans(), st.booleans())
def test_formatted_positions_read_back(longitude, latitude, separator, has_commas, is_north_first):
    for parts in ([f"{longitude:.7f}", f"{latitude:.7f}"], [format_dms(longitude, 4), format_dms(latitude, 4)]):
        parts = [part.replace(".", "," if has_commas else ".") for part in parts]
        found = best(separator.join(parts[::-1] if is_north_first else parts))[0]
        assert (found.x, found.y) == pytest.approx((longitude, latitude), abs=1e-7)


_PIECES = [
    "45",
    "8",
    "1476918",
    "5062199",
    ".",
    ",",
    " ",
    ";",
    "°",
    "'",
    '"',
    "N",
    "E",
    "-",
    "EPSG:",
    "3003",
    "4978",
    "lat",
]


@given(st.text() | st.lists(st.sampled_from(_PIECES), max_size=14).map("".join))
def test_fuzzed_text_raises_only_our_error(text):
    try:
        found = read_position(text)
    except InputError:
        return
    assert all(abs(each.latitude) <= 90 for each in found)
