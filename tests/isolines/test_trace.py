import math

import numpy as np
import pytest
import shapely
from contourpy import contour_generator
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st

from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import Position
from plugin_bridge.isolines.quantity import Isoline, Quantity
from plugin_bridge.isolines.trace import trace
from plugin_bridge.model.marks import Mark

CENTRES = [Position(60.2, 5.1), Position(-70.0, 179.99), Position(0.0, -180.0)]
WEIGHTS = [(1,), (1, 1), (1, -1), (-1, 1), (1, 1, 1), (1, 1, -1), (1, -1, 1, -1), (1, 1, 1, -1)]


def marks_at(centre, *places):
    return [Mark(f"M{index}", centre.moved(*place)) for index, place in enumerate(places)]


def off_curve_m(isoline, lat, lon):
    """The distance from the curve, from GeographicLib's ranges and bearings."""
    quantity = isoline.quantity
    lines = [
        Geodesic.WGS84.Inverse(lat, lon, mark.position.lat_deg, mark.position.lon_deg)
        for mark in quantity.marks
    ]
    sights = np.array([line["s12"] for line in lines]), np.radians([line["azi1"] for line in lines])
    miss = quantity.excess(float(quantity.value(*sights)), isoline.value)
    return abs(miss) / np.hypot(*quantity.gradient(*sights))


def in_plane(curves, centre):
    plane = LocalPlane(centre)
    return shapely.MultiLineString([plane.project(c.lat_deg, c.lon_deg) for c in curves])


@given(st.sampled_from(CENTRES), st.sampled_from([*WEIGHTS, "bearing", "angle"]), st.integers(0))
def test_the_curve_through_a_point_is_found_and_holds_its_equation(centre, kind, seed):
    random = np.random.default_rng(seed)
    marks = marks_at(centre, *random.uniform(-6000, 6000, (4, 2)))
    if kind == "bearing":
        quantity = Quantity.bearing(marks[0])
    elif kind == "angle":
        quantity = Quantity.angle(*marks[:2])
    else:
        quantity = Quantity.ranges(marks[: len(kind)], kind)
    reach_m = random.choice([200.0, 3000.0, 12_000.0])
    point = random.uniform(-0.9, 0.9, 2) * reach_m
    isoline = Isoline(quantity, quantity.value_at(centre.moved(*point)))
    curves = trace(isoline, centre, reach_m)
    drawn = in_plane(curves, centre)
    assert drawn.distance(shapely.Point(point)) < 0.6
    assert np.abs(drawn.bounds).max() < reach_m + 1
    for curve in curves:
        for lat, lon in zip(curve.lat_deg[::7], curve.lon_deg[::7], strict=True):
            assert off_curve_m(isoline, lat, lon) < 0.02


# The last two have loops so thin that the coarse grid cuts them.
@pytest.mark.parametrize("seed", [*range(12), 55, 75])
def test_multifocal_branches_are_those_of_a_fine_grid(seed):
    random, centre = np.random.default_rng(seed), CENTRES[0]
    weights = WEIGHTS[4 + seed % 4]
    places = random.uniform(-2000, 2000, (len(weights), 2))
    quantity = Quantity.ranges(marks_at(centre, *places), weights)
    # A value near that at a focus gives small loops and narrow necks.
    value = quantity.value_at(centre.moved(*(places[seed % 3] + random.normal(0, 60, 2))))
    axis = np.linspace(-3000, 3000, 601)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1)
    values = np.linalg.norm(grid[:, :, None] - places, axis=-1) @ weights
    expected = shapely.MultiLineString(contour_generator(axis, axis, values).lines(value))
    drawn = in_plane(trace(Isoline(quantity, value), centre, 3000), centre)
    assert len(drawn.geoms) == len(expected.geoms)
    assert drawn.hausdorff_distance(expected) < 3.0


def test_a_circle_is_one_closed_ring_of_the_right_length():
    centre = CENTRES[1]
    (ring,) = trace(Isoline(Quantity.ranges(marks_at(centre, (100, 0))), 1000.0), centre, 2000)
    assert (ring.lat_deg[0], ring.lon_deg[0]) == (ring.lat_deg[-1], ring.lon_deg[-1])
    assert in_plane([ring], centre).length == pytest.approx(math.tau * 1000, abs=1.5)


def test_a_tiny_loop_about_the_fermat_point_is_found():
    centre = CENTRES[0]
    corners = [(130 + 900 * math.sin(a), 70 + 900 * math.cos(a)) for a in np.radians([5, 125, 245])]
    quantity = Quantity.ranges(marks_at(centre, *corners))
    # Near its minimum the sum rises by 3·r²/4R, so this loop has a radius of 10.95 m.
    (loop,) = trace(Isoline(quantity, 2700.1), centre, 10_000, tolerance_m=0.05)
    assert in_plane([loop], centre).length == pytest.approx(math.tau * 10.95, rel=0.02)


@pytest.mark.parametrize(
    ("weights", "value", "length_m"),
    [
        ((1, 1), 2000.0, 2000.0),
        ((1, 1), 2000.01, 4000.0),
        ((1, 1), 1990.0, 0.0),
        ((1, -1), 2000.0, 2000.0),
        ((1, -1), 0.0, 6000.0),
        ((1, -1), -2010.0, 0.0),
        ((1,), -5.0, 0.0),
        ((1,), 50_000.0, 0.0),
    ],
)
def test_extreme_and_impossible_values(weights, value, length_m):
    centre = CENTRES[0]
    marks = marks_at(centre, (-1000, 0), (1000, 0))[: len(weights)]
    curves = trace(Isoline(Quantity.ranges(marks, weights), value), centre, 3000)
    assert in_plane(curves, centre).length == pytest.approx(length_m, abs=2.0)


@pytest.mark.parametrize(
    ("angle_deg", "branches", "length_m"), [(0, 2, 4000), (180, 1, 2000), (90, 1, 1000 * math.pi)]
)
def test_an_angle_is_a_transit_a_base_or_an_arc(angle_deg, branches, length_m):
    centre = CENTRES[2]
    quantity = Quantity.angle(*marks_at(centre, (-1000, 0), (1000, 0)))
    curves = trace(Isoline(quantity, math.radians(angle_deg)), centre, 3000)
    assert len(curves) == branches
    assert in_plane(curves, centre).length == pytest.approx(length_m, abs=4.0)
