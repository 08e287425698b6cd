import math
from dataclasses import replace

from plugin_bridge.geo.position import Position
from plugin_bridge.geo.units import KNOT_MS
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.route import Route, Waypoint
from plugin_bridge.model.ship import LinearTurning, Offset, ResponseTurning, Sensors, generic_ship

START = Position(60.0, 5.0)
MODELS = ("constant-rate", "nomoto1", "nomoto2", "response", "unstable")


def route_of(*legs, start=START):
    """From pairs of a course in degrees and a length in metres."""
    places = [start]
    for course_deg, length_m in legs:
        places.append(places[-1].towards(math.radians(course_deg), length_m))
    return Route("Test", tuple(Waypoint("", place) for place in places))


def ship_of(model="nomoto2", length_m=160.0, speed_kn=12.0, gear_deg_s=2.3):
    speed_ms = speed_kn * KNOT_MS
    length_s = length_m / speed_ms
    lags = {"constant-rate": (), "nomoto1": (1.5 * length_s,), "nomoto2": (length_s / 2,) * 2}
    if model in lags:
        turning = LinearTurning(0.4 / length_s, speed_ms, math.radians(15), *lags[model])
    elif model == "unstable":
        turning = ResponseTurning(damping=0.0, neutral_rudder_rad=0.02)
    else:
        turning = ResponseTurning()
    return replace(
        generic_ship(length_m),
        speed_ms=speed_ms,
        turning=turning,
        rudder_rate_rad_s=gear_deg_s and math.radians(gear_deg_s),
        sensors=Sensors(Offset(-60, 4), Offset(-55, 0), 15.0, math.radians(0.5)),
    )


def marks_along(count=20, spacing_m=700.0):
    return tuple(
        Mark(f"M{n}", START.moved((-1) ** n * (900 + 37 * n), n * spacing_m)) for n in range(count)
    )
