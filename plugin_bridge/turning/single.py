"""One turn by itself, with no route."""

import math
from dataclasses import dataclass

from plugin_bridge.errors import InputError
from plugin_bridge.geo.units import KNOT_MS
from plugin_bridge.model.current import Current
from plugin_bridge.model.findings import Finding
from plugin_bridge.model.ship import Ship
from plugin_bridge.turning.band import Band, Uncertainty, turn_band
from plugin_bridge.turning.checks import outside_validity
from plugin_bridge.turning.crab import speed_made_good_ms
from plugin_bridge.turning.dynamics import dynamics
from plugin_bridge.turning.helm import Helm
from plugin_bridge.turning.legs import REVERSAL_RAD, within_her_rudder
from plugin_bridge.turning.manoeuvre import Manoeuvre, solve_turn


@dataclass(frozen=True, slots=True)
class SingleTurn:
    turn: Manoeuvre
    helm: Helm
    band: Band
    wheel_over_m: float | None
    """None for a reversal, whose new track crosses the old one too finely, or not at all."""
    rudder_error_rad: float
    rudder_shift_m: tuple[float, float] | None
    """How far east and north the end moves with that much more rudder; None if that is too
    little to turn her."""
    late_shift_m: tuple[float, float]
    """The same for a start one second late."""
    findings: tuple[Finding, ...]


def single_turn(
    ship: Ship,
    change_rad: float,
    helm: Helm,
    *,
    speed_ms: float,
    course_rad: float,
    current: Current,
    rudder_error_rad: float,
) -> SingleTurn:
    model, side = dynamics(ship, speed_ms), math.copysign(1.0, change_rad)
    rudder_rad = helm.rudder_rad(model, change_rad)
    if not within_her_rudder(ship, rudder_rad):
        most_rad = side * ship.max_rudder_rad
        raise InputError(
            f"that is more than she can do: her {math.degrees(ship.max_rudder_rad):g}° of rudder "
            f"give a radius of {abs(model.steady_radius_m(most_rad)):.0f} m and "
            f"{math.degrees(abs(model.greatest_rate_rad_s(most_rad))) * 60:.0f}°/min",
            f"--{helm.by}",
        )
    turn = solve_turn(model, course_rad, change_rad, rudder_rad, current)
    made_good_ms = speed_made_good_ms(course_rad, speed_ms, current)
    if turn is None or made_good_ms is None:
        if solve_turn(model, course_rad, change_rad, rudder_rad) is None:
            raise InputError("that is too little rudder to turn her", f"--{helm.by}")
        raise InputError(
            f"{current.drift_ms / KNOT_MS:g} kn is too strong for her to hold both tracks at "
            f"{speed_ms / KNOT_MS:g} kn, less what the turn takes off",
            "--current",
        )
    other = solve_turn(model, course_rad, change_rad, rudder_rad + side * rudder_error_rad, current)
    sigma = Uncertainty(position_m=ship.sensors.gnss_sigma_m)
    return SingleTurn(
        turn,
        helm,
        turn_band(turn, sigma, by_rate=helm.holds_rate(turn)),
        turn.wheel_over_m if abs(change_rad) <= REVERSAL_RAD else None,
        rudder_error_rad,
        (other.end_m[0] - turn.end_m[0], other.end_m[1] - turn.end_m[1]) if other else None,
        (made_good_ms * math.sin(course_rad), made_good_ms * math.cos(course_rad)),
        (*_reversal(turn), *outside_validity(ship, [("", turn)])),
    )


def _reversal(turn: Manoeuvre) -> list[Finding]:
    if abs(turn.change_rad) <= REVERSAL_RAD:
        return []
    message = "So large a turn has no useful wheel-over point. Plan it as two or more turns."
    return [Finding("reversal", message)]
