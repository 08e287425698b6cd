import math

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Proj

from plugin_bridge.geo.angles import compass, compass_deg, signed
from plugin_bridge.geo.covariance import Covariance
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import Position
from plugin_bridge.geo.sailings import Sailing
from plugin_bridge.geo.units import Units, direction_text, duration_text

places = st.builds(Position, st.floats(-80, 80), st.floats(-180, 180))
directions = st.floats(0, math.tau)


@given(st.floats(-100, 100) | st.just(-1e-20))
def test_wrapped_angles_stay_in_range_and_point_the_same_way(angle):
    assert 0 <= compass(angle) < math.tau
    assert -math.pi <= signed(angle) < math.pi
    for wrapped in compass(angle), signed(angle):
        assert (math.sin(wrapped), math.cos(wrapped)) == pytest.approx(
            (math.sin(angle), math.cos(angle)), abs=1e-12
        )


def test_figures_read_as_a_navigator_writes_them():
    assert compass_deg(math.radians(359.999)) == 0
    assert direction_text(math.radians(359.7)) == "000°"
    assert direction_text(math.radians(45.26), 1) == "045.3°"
    assert duration_text(119.6) == "2:00"
    assert duration_text(4800) == "1 h 20 min"
    assert Units().distance(2296) == "1.24 NM"
    assert Units("m", 1.0).distance(2296.4) == "2296 m"
    assert str(Position(-59.9999999, 5.12323)) == "60°00.000'S 005°07.394'E"


@given(places, directions, st.floats(1, 2e5))
def test_range_and_bearing_agree_with_geographiclib(start, bearing, range_m):
    end = start.towards(bearing, range_m)
    truth = Geodesic.WGS84.Inverse(start.lat_deg, start.lon_deg, end.lat_deg, end.lon_deg)
    assert truth["s12"] == pytest.approx(range_m, abs=1e-6)
    assert signed(math.radians(truth["azi1"]) - start.range_bearing_to(end)[1]) == pytest.approx(
        0, abs=1e-7
    )


@given(places, directions, st.floats(0, 3e4))
def test_the_plane_round_trips_and_knows_where_north_is(origin, bearing, range_m):
    plane, place = LocalPlane(origin), origin.towards(bearing, range_m)
    point = plane.project(place.lat_deg, place.lon_deg)
    assert Position(*map(float, plane.unproject(point))).distance_to(place) < 1e-6
    east, north = np.subtract(plane.xy(place.towards(0, 10)), point)
    assert math.atan2(east, north) == pytest.approx(plane.north_rad(place), abs=1e-5)


@given(places, directions, st.floats(10, 3e5))
def test_a_rhumb_line_is_straight_on_mercator_and_as_long_as_its_pieces(start, bearing, range_m):
    sailing = Sailing(start, start.towards(bearing, range_m))
    lat, lon = sailing.points(np.linspace(0, sailing.length_m, 200))
    assert Position(lat[-1], lon[-1]).distance_to(sailing.end) < 1e-3
    x, y = Proj(proj="merc", ellps="WGS84", lon_0=start.lon_deg)(lon, lat)
    assert np.abs(signed(np.arctan2(np.diff(x), np.diff(y)) - sailing.course_rad())).max() < 1e-4
    pieces = (Geodesic.WGS84.Inverse(lat[i], lon[i], lat[i + 1], lon[i + 1]) for i in range(199))
    assert sum(piece["s12"] for piece in pieces) == pytest.approx(sailing.length_m, rel=1e-6)


@given(places, directions, st.booleans(), st.floats(-0.2, 1.2), st.floats(-2000, 2000))
def test_along_and_across_finds_a_point_laid_off_the_leg(start, bearing, great, share, across_m):
    sailing = Sailing(start, start.towards(bearing, 80_000), great)
    along_m = share * sailing.length_m
    place = sailing.point(along_m).towards(sailing.course_rad(along_m) + math.pi / 2, across_m)
    assert sailing.along_and_across(place) == pytest.approx((along_m, across_m), abs=0.2)


def test_the_95_percent_ellipse_holds_95_percent():
    covariance = Covariance(90.0, 30.0, -35.0)
    draws = np.random.default_rng(1).multivariate_normal([0, 0], covariance.matrix, 100_000)
    ellipse = covariance.ellipse_95
    sin, cos = math.sin(ellipse.major_rad), math.cos(ellipse.major_rad)
    along, across = draws @ [sin, cos], draws @ [cos, -sin]
    inside = np.hypot(along / ellipse.major_m, across / ellipse.minor_m) <= 1
    assert inside.mean() == pytest.approx(0.95, abs=0.003)
    assert covariance.sigma_m(ellipse.major_rad) == pytest.approx(along.std(), rel=0.01)
    outline = ellipse.outline_m()
    squared = np.einsum("ij,jk,ik->i", outline, np.linalg.inv(covariance.matrix), outline)
    assert squared == pytest.approx(5.9915, abs=1e-3)
