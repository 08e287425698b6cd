"""The standards of manoeuvrability of IMO resolution MSC.137(76), as far as a trial shows them.

They bind ships of 100 m or more, and all chemical tankers and gas carriers, when tried fully
laden in deep, calm water at close to full speed.
"""

import math
from dataclasses import dataclass
from typing import Literal

from plugin_bridge.model.ship import Ship
from plugin_bridge.trials.circle import Circle
from plugin_bridge.trials.figure import Figure
from plugin_bridge.trials.zigzag import Zigzag


@dataclass(frozen=True, slots=True)
class Verdict:
    criterion: str
    measured: Figure
    limit: float
    unit: Literal["lengths", "deg"]

    @property
    def result(self) -> Literal["pass", "fail", "too close to call"]:
        if abs(self.measured.value - self.limit) <= self.measured.error_95:
            return "too close to call"
        return "pass" if self.measured.value < self.limit else "fail"


def verdicts(manoeuvre: Circle | Zigzag, ship: Ship | None) -> list[Verdict]:
    """Those criteria for which this is the prescribed manoeuvre; none without her length."""
    rudder_rad, start = manoeuvre.hold.rudder_rad, manoeuvre.approach
    if ship is None or start is None or not manoeuvre.hold.steady:
        return []
    length_m = ship.length_m
    distances: list[tuple[str, Figure | None, float]] = []
    if _is(rudder_rad, 10.0):
        distances.append(("Initial turning", start.initial_turning_m, 2.5))
    hard_over = min(math.degrees(ship.max_rudder_rad), 35.0)
    if isinstance(manoeuvre, Circle) and (
        rudder_rad is None or math.degrees(abs(rudder_rad)) > hard_over - 3.0
    ):
        distances.append(("Advance", manoeuvre.advance_m, 4.5))
        distances.append(("Tactical diameter", manoeuvre.tactical_diameter_m, 5.0))
    found = [
        Verdict(name, Figure(figure.value / length_m, figure.sigma / length_m), limit, "lengths")
        for name, figure, limit in distances
        if figure is not None
    ]
    if isinstance(manoeuvre, Zigzag):
        limits = _overshoot_limits_deg(manoeuvre, length_m / start.speed_ms.value)
        for name, limit, swing in zip(("First", "Second"), limits, manoeuvre.swings, strict=False):
            angle = swing.overshoot_rad
            overshoot = Figure(math.degrees(angle.value), math.degrees(angle.sigma))
            found.append(Verdict(f"{name} overshoot", overshoot, limit, "deg"))
    return found


def _is(angle_rad: float | None, nominal_deg: float) -> bool:
    off_deg = math.inf if angle_rad is None else abs(abs(math.degrees(angle_rad)) - nominal_deg)
    return off_deg <= 1.0 + 0.05 * nominal_deg


def _overshoot_limits_deg(zigzag: Zigzag, length_s: float) -> tuple[float, ...]:
    angles = (zigzag.hold.rudder_rad, zigzag.check_rad)
    if all(_is(angle, 10.0) for angle in angles):
        length_s = min(max(length_s, 10.0), 30.0)
        return 5.0 + 0.5 * length_s, 17.5 + 0.75 * length_s
    return (25.0,) if all(_is(angle, 20.0) for angle in angles) else ()
