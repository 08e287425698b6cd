import pytest
from hypothesis import given
from hypothesis import strategies as st

from plugin_bridge.formats.coordinates import parse_coordinate, parse_position
from plugin_bridge.geo.position import Position


@pytest.mark.parametrize(
    "text",
    [
        "60.205", "60,205", "+60.205°", "60.205 N", "n60.205", "60°12.3'N", "60° 12,3′ N",
        "N 60 12.3", "60º12.3’N", "60-12.3N", "60:12:18", "60°12'18\"N", "60°12'18''N",
        "60 12 18 North", "60d12m18sN", "60 deg 12.3 min N", "60N12.3", "60°12'.3 N", "6012.3N",
        "601218N", "60.12.3N", "６０．２０５", "60Â°12.3'N", "6.0205E+01", "60°12·3′N",
        "60°12′·3N",
    ],
)  # fmt: skip
def test_ways_of_writing_one_latitude(text):
    assert parse_coordinate(text, "latitude") == pytest.approx(60.205, abs=1e-12)


@pytest.mark.parametrize(
    "text", ["-0.5", "−0,5", "0°30'W", "-0°30'", "-0 30 0", "W000 30.0", "00030.0W", "359.5"]
)
def test_the_sign_survives_zero_degrees(text):
    assert parse_coordinate(text, "longitude") == -0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("91", "between -90 and 90"),
        ("-122.4", "swapped"),
        ("5°07'E", "swapped"),
        ("60°61'N", "more than 60"),
        ("60.5 12", "decimals before"),
        ("-60N", "two sides"),
        ("6012.3", "between -90 and 90"),
        ("nan", "not a latitude"),
        ("1e999", "between"),
        ("6_0", "not a latitude"),
    ],
)
def test_a_doubtful_latitude_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_coordinate(text, "latitude")


@pytest.mark.parametrize(
    "text",
    ["-33.5,151.25", "-33,5 151,25", "(-33.5; 151.25)", "S33 30 E151 15", "33°30'S \n151°15'E"],
)
def test_both_in_one_text(text):
    assert parse_position(text) == Position(-33.5, 151.25)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_what_we_print_reads_back(lat, lon):
    position = parse_position(str(Position(lat, lon)))
    assert (position.lat_deg, position.lon_deg) == pytest.approx((lat, lon), abs=1e-5)
