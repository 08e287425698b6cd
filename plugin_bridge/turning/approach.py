"""A turn as seen from the ship: how far to its wheel-over line, and where it will end.

A turn carries her `reach = wheel-over distance × sin(change)` towards the next leg. The
wheel-over line is parallel to that leg and that far short of it, so a turn begun anywhere on the
line ends on the leg. Off the track the line is met earlier or later, by offset / tan(change),
and an error in position counts by 1 / sin(change): both grow without bound for small changes.
"""

import math
from dataclasses import dataclass, replace

from plugin_bridge.geo.angles import signed
from plugin_bridge.geo.position import Position
from plugin_bridge.model.current import Current
from plugin_bridge.model.ship import ResponseTurning
from plugin_bridge.turning.band import Band, Uncertainty, turn_band
from plugin_bridge.turning.crab import crab_rad
from plugin_bridge.turning.dynamics import Motion, dynamics
from plugin_bridge.turning.legs import Corner
from plugin_bridge.turning.manoeuvre import Manoeuvre, solve_turn


@dataclass(frozen=True, slots=True)
class Way:
    """How she is moving. Course and speed are over the ground."""

    course_rad: float
    speed_ms: float
    water_speed_ms: float
    current: Current
    rate_rad_s: float
    heading_rad: float | None
    rudder_rad: float | None


@dataclass(frozen=True, eq=False)
class Prediction:
    """The rest of a turn, from where she is."""

    origin: Position
    turn: Manoeuvre
    band: Band
    starboard_m: float
    """Where it ends, from the next leg."""


def on_inbound_m(corner: Corner, position: Position) -> tuple[float, float]:
    """Metres to starboard of the inbound leg, and metres ahead of the waypoint."""
    range_m, bearing_rad = corner.position.range_bearing_to(position)
    off_rad = bearing_rad - corner.course_rad
    return range_m * math.sin(off_rad), range_m * math.cos(off_rad)


def off_outbound_m(corner: Corner, starboard_m: float, ahead_m: float) -> float:
    """To starboard of the outbound leg, for a place given as by `on_inbound_m`."""
    return starboard_m * math.cos(corner.change_rad) - ahead_m * math.sin(corner.change_rad)


def run_to_line_m(corner: Corner, turn: Manoeuvre, starboard_m: float, ahead_m: float) -> float:
    """Along `turn`'s own first course, which need not be the leg's; negative once past."""
    return (
        off_outbound_m(corner, starboard_m, ahead_m) / math.sin(turn.change_rad) - turn.wheel_over_m
    )


def from_course(corner: Corner, off_course_rad: float) -> Corner:
    """The same corner for a ship that comes to it so far to starboard of the leg's course."""
    return replace(
        corner,
        course_rad=corner.course_rad + off_course_rad,
        change_rad=corner.change_rad - off_course_rad,
    )


def still_to_turn_rad(corner: Corner, course_rad: float) -> float:
    """Towards the side of the turn; negative once she is past the new course."""
    half_rad = corner.change_rad / 2
    turned_rad = signed(course_rad - corner.course_rad - half_rad) + half_rad
    return (corner.change_rad - turned_rad) * math.copysign(1.0, corner.change_rad)


def predict(
    corner: Corner,
    begun: Manoeuvre,
    position: Position,
    way: Way,
    rudder_rad: float,
    sigma: Uncertainty,
) -> Prediction | None:
    """She holds this rudder for the rest of `begun`, and is met on the new course."""
    # Her engine is still set for the speed that she had, of which the turn has taken some.
    speed_ms = max(begun.model.speed_ms, way.water_speed_ms)
    slows = isinstance(begun.model.ship.turning, ResponseTurning)
    model = dynamics(begun.model.ship, speed_ms if slows else way.water_speed_ms)
    change_rad = math.copysign(
        max(still_to_turn_rad(corner, way.course_rad), 1e-3), corner.change_rad
    )
    course_rad = corner.course_rad + corner.change_rad - change_rad
    heading_rad = way.heading_rad
    if heading_rad is None:
        heading_rad = way.course_rad + crab_rad(way.course_rad, way.water_speed_ms, way.current)
    start = Motion(
        0.0, 0.0, course_rad + signed(heading_rad - course_rad), way.rate_rad_s,
        rudder_rad if way.rudder_rad is None else way.rudder_rad, way.water_speed_ms,
        lag_rad_s=way.rate_rad_s,
    )  # fmt: skip
    turn = solve_turn(model, course_rad, change_rad, rudder_rad, way.current, start)
    if turn is None or not turn.duration_s:
        return None
    starboard_m = off_outbound_m(corner, *on_inbound_m(corner, position.moved(*turn.end_m)))
    band = turn_band(turn, sigma, by_rate=corner.helm.holds_rate(begun))
    return Prediction(position, turn, band, starboard_m)
