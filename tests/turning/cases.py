"""Ships and routes for the tests of turning."""

import math
from dataclasses import replace
from math import radians

from plugin_bridge.geo.position import Position
from plugin_bridge.geo.sailings import Sailing
from plugin_bridge.geo.units import KNOT_MS
from plugin_bridge.model.route import Leg, Route, Waypoint
from plugin_bridge.model.ship import LinearTurning, Ship, generic_ship

# Turns observed on two ships: change, rate (°/s), T1, T2, then Δt1, Δt2 and wheel-over at 12 kn.
OBSERVED = [
    (28, 0.88, 9.61, 1.69, 38.56, 8.40, 161.8),
    (35, 1.28, 8.89, 1.54, 33.55, 7.73, 143.6),
    (42, 0.19, 12, 4, 230.08, 12.69, 811.7),
    (64, 0.17, 12, 4, 385.50, 12.69, 1398.2),
    (62, 0.24, 12, 4, 267.36, 12.69, 983.3),
]


def linear_ship(rate_deg_s=0.88, t1_s=9.61, t2_s=1.69, speed_kn=12, gear_deg_s=None):
    speed_ms = speed_kn * KNOT_MS
    turning = LinearTurning(radians(rate_deg_s), speed_ms, radians(15), t1_s, t2_s)
    gear_rad_s = gear_deg_s and radians(gear_deg_s)
    return Ship("Test", 160, 24, 7.5, speed_ms, radians(15), turning, gear_rad_s)


COASTER = linear_ship()
CIRCLING = linear_ship(t1_s=None, t2_s=None)
TANKER = replace(generic_ship(320), speed_ms=15 * KNOT_MS, generic=False)
SHIPS = {
    "constant-rate": CIRCLING,
    "constant-rate with gear": linear_ship(t1_s=None, t2_s=None, gear_deg_s=2.3),
    "nomoto1": linear_ship(t2_s=None),
    "nomoto2": COASTER,
    "nomoto2 with gear and equal lags": linear_ship(t1_s=12, t2_s=12, gear_deg_s=2.3),
    "response": generic_ship(),
    "biting response": replace(TANKER, turning=replace(TANKER.turning, rudder_bite=1.5)),
    "lopsided response": replace(
        TANKER, turning=replace(TANKER.turning, damping=0.0, neutral_rudder_rad=radians(1.5))
    ),
}
BERGEN = Position(60.2, 5.1)


def rhumb(start, course_deg, length_m):
    """The end of a rhumb line, by many short geodesics."""
    for _ in range(20):
        half = start.towards(radians(course_deg), length_m / 40)
        turned_rad = math.remainder(
            half.range_bearing_to(start)[1] - math.pi - radians(course_deg), math.tau
        )
        start = start.towards(radians(course_deg) - turned_rad, length_m / 20)
    return start


def route_of(*legs, start=BERGEN, leg=None, **waypoint):
    """Legs as (course in degrees, metres)."""
    places = [start]
    for course_deg, length_m in legs:
        places.append(rhumb(places[-1], course_deg, length_m) if length_m else places[-1])
    return Route("Test", tuple(Waypoint("", place, leg or Leg(), **waypoint) for place in places))


def changed(route, index, **changes):
    waypoints = list(route.waypoints)
    waypoints[index] = replace(waypoints[index], **changes)
    return replace(route, waypoints=tuple(waypoints))


def off_leg_m(route, into, position):
    leg = Sailing(*(waypoint.position for waypoint in route.waypoints[into - 1 : into + 1]))
    return leg.along_and_across(position)[1]
