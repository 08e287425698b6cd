import math
import pickle
import re
from dataclasses import replace
from math import radians

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st

from plugin_bridge.errors import InputError
from plugin_bridge.geo.angles import signed
from plugin_bridge.geo.position import Position, ranges_bearings
from plugin_bridge.geo.units import KNOT_MS, MILE_M
from plugin_bridge.model.current import Current
from plugin_bridge.model.route import Leg, Route, Waypoint
from plugin_bridge.model.ship import Validity, generic_ship
from plugin_bridge.turning.plan import plan_turns
from tests.turning.cases import (
    CIRCLING,
    COASTER,
    OBSERVED,
    SHIPS,
    changed,
    linear_ship,
    off_leg_m,
    rhumb,
    route_of,
)

PLACES = [(60.2, 5.1), (-33.9, 151.2), (0.0, 179.999), (70.0, -179.99), (-70.0, 0.0)]


def ids(plan):
    return [finding.id for finding in plan.findings]


def remedy(plan, pattern):
    return float(re.search(pattern + " would do", plan.findings[0].message)[1])


def place_on(track, along_m):
    at = np.abs(track.along_m - along_m).argmin()
    return Position(track.lat_deg[at], track.lon_deg[at])


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("course_deg", [350, 10, 85, 170, 190, 275])
def test_wheel_over_points_anywhere_on_earth(place, course_deg):
    waypoint = Position(*place)
    start = rhumb(waypoint, course_deg + 180, 20_000)
    for change_deg, rate, t1_s, t2_s, _, _, wheel_over_m in OBSERVED:
        expected = rhumb(waypoint, course_deg + 180, wheel_over_m)
        for side in (1, -1):
            end = rhumb(waypoint, course_deg + side * change_deg, 20_000)
            route = Route("", tuple(Waypoint("", each) for each in (start, waypoint, end)))
            (turn,) = plan_turns(route, linear_ship(rate, t1_s, t2_s)).turns
            assert math.degrees(turn.change_rad) == pytest.approx(side * change_deg, abs=1e-3)
            assert turn.wheel_over.distance_to(expected) < 0.15
            assert abs(off_leg_m(route, 2, turn.end)) < 0.01


def test_great_circles_turn_by_their_courses_at_the_waypoint():
    places = [(35.0, 141.0), (48.0, -125.0), (21.0, -157.0)]
    leg = Leg(great_circle=True)
    route = Route("", tuple(Waypoint("", Position(*place), leg) for place in places))
    first, second = (Geodesic.WGS84.InverseLine(*a, *b) for a, b in (places[:2], places[1:]))
    plan = plan_turns(route, COASTER)
    (turn,) = plan.turns
    change_deg = (second.azi1 - first.Position(first.s13)["azi2"] + 180) % 360 - 180
    assert math.degrees(turn.change_rad) == pytest.approx(change_deg, abs=1e-6)
    point = first.Position(first.s13 - turn.wheel_over_m)
    assert turn.wheel_over.distance_to(Position(point["lat2"], point["lon2"])) < 0.01
    track = plan.track
    assert len(track.along_m) < 3000
    for at in range(0, 1200, 50):
        true = first.Position(track.along_m[at : at + 2].mean())
        lon_deg = track.lon_deg[at] + math.remainder(np.diff(track.lon_deg)[at], 360) / 2
        between = Position(track.lat_deg[at : at + 2].mean(), lon_deg)
        assert between.distance_to(Position(true["lat2"], true["lon2"])) < 1.0


def test_a_radius_becomes_the_rudder_that_achieves_it():
    route = route_of((0, 5000), (70, 5000), radius_m=0.5 * MILE_M)
    (turn,) = plan_turns(route, CIRCLING).turns
    assert turn.wheel_over_m == pytest.approx(926 * math.tan(radians(35)), abs=0.01)
    assert math.degrees(turn.rudder_rad) == pytest.approx(15 * 401.94 / 926, rel=1e-3)
    assert plan_turns(route, generic_ship()).turns[0].radius_m == pytest.approx(926)


def test_a_rate_is_the_greatest_that_she_works_up_to():
    route = route_of((0, 5000), (-120, 5000), rate_rad_s=radians(0.7))
    (turn,) = plan_turns(route, generic_ship()).turns
    rates_deg_s = np.degrees(turn.manoeuvre.path(200, 10).rate_rad_s)
    assert rates_deg_s.min() == pytest.approx(-0.7, rel=0.01)


def test_whose_figure_counts():
    def rudder_deg(flag_deg=None, **waypoint):
        route = route_of((0, 9000), (-40, 9000), **waypoint)
        plan = plan_turns(route, COASTER, rudder_rad=flag_deg and radians(flag_deg))
        return math.degrees(plan.turns[0].rudder_rad)

    assert rudder_deg() == rudder_deg(radius_m=0.0) == pytest.approx(-15)
    assert rudder_deg(20, radius_m=900) == pytest.approx(-20)
    assert rudder_deg(20, radius_m=900, rate_rad_s=radians(0.44)) == pytest.approx(-7.5)
    assert rudder_deg(20, rudder_rad=radians(10), rate_rad_s=0.01) == pytest.approx(-10)


def test_each_leg_has_its_own_speed_and_current():
    route = route_of((0, 5000), (90, 5000), (0, 5000), (90, 5000))
    route = changed(route, 1, leg=Leg(speed_ms=4.0, current=Current(radians(90), 1.0)))
    route = changed(route, 3, leg=Leg(speed_limit_ms=3.0))
    plan = plan_turns(route, COASTER)
    assert [turn.speed_ms for turn in plan.turns] == [4.0, COASTER.speed_ms, 3.0]
    assert signed(plan.track.heading_rad[0]) == pytest.approx(-math.asin(1 / 4), abs=1e-6)
    at_s = np.interp(plan.turns[0].start_along_m, plan.track.along_m, plan.track.time_s)
    assert at_s == pytest.approx(plan.turns[0].start_along_m / math.sqrt(15), abs=0.1)
    slack = plan_turns(route, COASTER, speed_ms=5.0, current=Current(0.0, 0.0))
    assert slack.turns[0].wheel_over_m == pytest.approx(slack.turns[2].wheel_over_m, abs=0.01)


def test_the_turn_is_planned_across_repeated_waypoints():
    plain = plan_turns(route_of((0, 3000), (60, 3000)), COASTER)
    plan = plan_turns(route_of((0, 0), (0, 3000), (0, 0), (123, 0.5), (60, 3000), (0, 0)), COASTER)
    assert [turn.waypoint for turn in plan.turns] == [1, 2, 3, 4, 5]
    assert all(turn.feasible for turn in plan.turns)
    assert [turn.slight for turn in plan.turns] == [True, False, True, True, True]
    assert plan.turns[1].wheel_over.distance_to(plain.turns[0].wheel_over) < 0.1
    assert ids(plan) == ["repeated-waypoint"] * 4


def test_a_route_that_goes_nowhere_is_refused():
    with pytest.raises(InputError, match="two different waypoints"):
        plan_turns(route_of((0, 0), (0, 0)), COASTER)


def test_a_waypoint_on_a_straight_line_takes_no_room():
    plain = plan_turns(route_of((20, 3000), (80, 3000)), COASTER)
    plan = plan_turns(route_of((20, 2900), (20, 100), (80, 50), (80.2, 2950)), COASTER)
    assert not plan.findings
    assert [turn.slight for turn in plan.turns] == [True, False, True]
    assert plan.turns[1].wheel_over.distance_to(plain.turns[0].wheel_over) < 0.1


def test_overlapping_turns_are_both_refused_and_the_remedy_works():
    route = route_of((0, 3000), (60, 350), (0, 3000), (-30, 3000))
    plan = plan_turns(route, COASTER)
    assert ids(plan) == ["turns-overlap"]
    assert [turn.feasible for turn in plan.turns] == [False, False, True]
    assert plan.turns[0].wheel_over is plan.turns[1].wheel_over_m is None
    refused_m = plan.track.along_m[~plan.track.feasible]
    assert refused_m[0] < 2800 and 3500 < refused_m[-1] < 4000
    rudder_deg = remedy(plan, r"(\d+)° of rudder")
    assert not plan_turns(route, COASTER, rudder_rad=radians(rudder_deg)).findings
    assert plan_turns(route, COASTER, rudder_rad=radians(rudder_deg - 5)).findings


def test_where_rudder_is_not_enough_less_speed_may_be():
    ship, route = linear_ship(gear_deg_s=2.3), route_of((0, 3000), (60, 350), (0, 3000))
    speed_ms = remedy(plan_turns(route, ship), r"35° of rudder at (\d+) kn") * KNOT_MS
    assert not plan_turns(route, ship, rudder_rad=radians(35), speed_ms=speed_ms).findings


@pytest.mark.parametrize("legs", [((0, 60), (90, 3000)), ((0, 3000), (90, 60))])
def test_a_turn_must_fit_within_the_route(legs):
    plan = plan_turns(route_of(*legs), COASTER)
    assert ids(plan) == ["leg-too-short"]
    assert "not enough" in plan.findings[0].message
    assert not plan.turns[0].feasible


@pytest.mark.parametrize("ship", [COASTER, generic_ship()])
def test_too_tight_a_radius_names_one_that_would_do(ship):
    plan = plan_turns(route_of((0, 3000), (90, 3000), radius_m=30), ship)
    assert ids(plan) == ["too-much-rudder"]
    assert not plan.turns[0].feasible
    radius_m = remedy(plan, r"([\d.]+) NM") * MILE_M
    assert not plan_turns(route_of((0, 3000), (90, 3000), radius_m=radius_m), ship).findings


def test_too_fast_a_rate_names_a_rate_and_a_speed_that_would_do():
    route = route_of((0, 3000), (90, 3000), rate_rad_s=radians(3))
    plan = plan_turns(route, COASTER)
    assert "123°/min would do, or 18 kn" in plan.findings[0].message
    assert not plan_turns(route, COASTER, speed_ms=18 * KNOT_MS).findings


def test_too_little_rudder_is_named():
    route, ship = route_of((0, 9000), (30, 9000)), SHIPS["lopsided response"]
    assert ids(plan_turns(route, ship, rudder_rad=radians(1))) == ["too-little-rudder"]


def test_a_reversal_leaves_its_neighbours_standing():
    plan = plan_turns(route_of((30, 3000), (0, 3000), (180, 3000), (150, 3000)), COASTER)
    assert ids(plan) == ["reversal"]
    assert [turn.feasible for turn in plan.turns] == [True, False, True]
    apart_m = float(re.search(r"([\d.]+) NM apart", plan.findings[0].message)[1]) * MILE_M
    assert not plan_turns(route_of((0, 3000), (90, apart_m), (180, 3000)), COASTER).findings


@pytest.mark.parametrize("set_deg", [90, 180])
def test_a_current_too_strong_names_the_speed_that_would_do(set_deg):
    route, current = route_of((0, 3000), (10, 3000)), Current(radians(set_deg), 5 * KNOT_MS)
    plan = plan_turns(route, COASTER, speed_ms=4 * KNOT_MS, current=current)
    assert ids(plan) == ["current-too-strong"] * 2
    assert not plan.turns[0].feasible
    assert not plan.track.feasible.any()
    speed_ms = remedy(plan, r"(\d+) kn") * KNOT_MS
    assert not plan_turns(route, COASTER, speed_ms=speed_ms, current=current).findings


def test_speed_lost_in_the_turn_may_leave_her_unable_to_hold_the_next_leg():
    route, current = route_of((0, 9000), (90, 9000)), Current(0.0, 9 * KNOT_MS)
    plan = plan_turns(route, generic_ship(), current=current)
    assert ids(plan) == ["current-too-strong"]
    speed_ms = remedy(plan, r"(\d+) kn") * KNOT_MS
    assert not plan_turns(route, generic_ship(), speed_ms=speed_ms, current=current).findings


def test_planning_outside_the_fitted_range_warns():
    ship = replace(COASTER, validity=Validity((radians(10), radians(35)), (4.0, 8.0)))
    route = route_of((0, 9000), (40, 9000))
    assert not plan_turns(route, ship).findings
    plan = plan_turns(route, ship, rudder_rad=radians(5), speed_ms=2.0)
    assert ids(plan) == ["outside-validity"] * 2
    assert plan.turns[0].feasible


@pytest.mark.parametrize("ship", SHIPS.values(), ids=SHIPS)
def test_a_plan_can_be_sent_to_another_process(ship):
    plan = plan_turns(route_of((0, 9000), (40, 9000)), ship)
    sent, kept = (each.turns[0].manoeuvre for each in (pickle.loads(pickle.dumps(plan)), plan))
    assert (sent.path(5, 2).east_m == kept.path(5, 2).east_m).all()


@given(
    ship=st.sampled_from(list(SHIPS.values())),
    place=st.sampled_from(PLACES),
    legs=st.lists(
        st.tuples(
            st.sampled_from([0, 0.2, 180]) | st.floats(-120, 120),
            st.sampled_from([0, 7, 200]) | st.floats(500, 9000),
        ),
        max_size=7,
    ),
    current=st.none() | st.builds(Current, st.floats(0, math.tau), st.floats(0, 6)),
)
def test_any_route_gives_one_unbroken_track(ship, place, legs, current):
    courses_deg = np.cumsum([change for change, _ in legs]).tolist()
    lengths_m = [length for _, length in legs]
    route = route_of((0, 3000), *zip(courses_deg, lengths_m, strict=True), start=Position(*place))
    plan = plan_turns(route, ship, current=current)
    track = plan.track
    assert [turn.waypoint for turn in plan.turns] == list(range(1, len(route.waypoints) - 1))
    assert track.along_m[0] == 0
    assert (np.diff(track.along_m) > 0).all() and (np.diff(track.time_s) > 0).all()
    assert (np.diff(track.leg) >= 0).all()
    lat, lon = track.lat_deg, track.lon_deg
    steps_m, _ = ranges_bearings(lat[:-1], lon[:-1], lat[1:], lon[1:])
    assert steps_m == pytest.approx(np.diff(track.along_m), abs=1.1, rel=1e-4)
    assert ((track.band_m > 0) == track.turning).all()
    assert all(turn.feasible for turn in plan.turns) or any(each.serious for each in plan.findings)
    for turn in plan.turns:
        if turn.feasible and not turn.slight:
            assert place_on(track, turn.start_along_m).distance_to(turn.wheel_over) < 1.1
            assert place_on(track, turn.end_along_m).distance_to(turn.end) < 1.1
        elif not turn.feasible:
            assert turn.wheel_over is None
            assert not track.feasible.all()
