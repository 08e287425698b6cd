"""The figures of a turning circle, as IMO MSC.137(76) defines them.

Advance and transfer are how far midships has gone along and across her first course, through
the water, from the rudder order to 90° of heading; the tactical diameter is across, at 180°.
Each error sums the log's noise and the errors of the current, the first course and the order.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.units import KNOT_MS
from plugin_bridge.model.current import Current
from plugin_bridge.model.findings import Finding
from plugin_bridge.trials.approach import (
    UNKNOWN_CURRENT_SIGMA_MS,
    Approach,
    approach,
    approach_by_track,
)
from plugin_bridge.trials.figure import Figure, local
from plugin_bridge.trials.helm import Hold
from plugin_bridge.trials.log import Places, TrialLog, current_of, flow_ms, noise
from plugin_bridge.trials.steady_circle import SteadyCircle, joint_circle, triangle_circle
from plugin_bridge.trials.swing import LEAST_SPEED_MS, crossing_s, direction_rad, velocity_ms

# The current at the entry is not quite the mean of that in the steady turn.
_WANDER_MS = 0.03 * KNOT_MS
_GIVEN_SIGMA_MS = 0.05 * KNOT_MS
# Without a heading, her course stands in for it, and lags it by up to this much.
_UNKNOWN_DRIFT_RAD = math.radians(10.0)


@dataclass(frozen=True)
class Circle:
    log: TrialLog
    hold: Hold
    turned_rad: float
    current: Current | None
    """None: neither given nor found, and taken to be slack."""
    current_given: bool
    approach: Approach | None = None
    steady: SteadyCircle | None = None
    triangle_radius_m: float | None = None
    advance_m: Figure | None = None
    transfer_m: Figure | None = None
    tactical_diameter_m: Figure | None = None
    time_to_90_s: float | None = None
    time_to_180_s: float | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def flow_ms(self) -> complex:
        return flow_ms(self.current) if self.current else 0j

    @property
    def water_m(self) -> Places:
        return np.asarray(self.log.place_m - self.flow_ms * self.log.time_s, dtype=complex)

    @property
    def steady_speed_ms(self) -> Figure | None:
        if self.steady is None:
            return None
        radius, rate = self.steady.radius_m, self.steady.rate_rad_s
        sigma = math.hypot(radius.sigma * rate.value, radius.value * rate.sigma)
        return Figure(radius.value * rate.value, sigma)

    @property
    def speed_loss(self) -> Figure | None:
        """The share of her approach speed that she has lost in the steady turn."""
        if self.approach is None or (last := self.steady_speed_ms) is None:
            return None
        first = self.approach.speed_ms
        kept = last.value / first.value
        return Figure(1 - kept, math.hypot(last.sigma, kept * first.sigma) / first.value)


def analyse_circle(log: TrialLog, hold: Hold, current: Current | None, ramp_s: float) -> Circle:
    """`ramp_s` is how long her rudder takes to go over, for a log that does not show it."""
    heading_rad = direction_rad(log)
    first_rad, last_rad = np.interp([hold.start_s, hold.end_s], log.time_s, heading_rad)
    if current is not None:
        current = replace(current, sigma_ms=current.sigma_ms or _GIVEN_SIGMA_MS)
    circle = Circle(log, hold, hold.side * (last_rad - first_rad), current, current is not None)
    turned_rad = hold.side * (heading_rad - first_rad)
    if log.antenna_m:
        circle = replace(circle, log=_at_midships(_with_steady_turn(circle, turned_rad)))
    circle = _with_steady_turn(circle, turned_rad)
    if circle.steady and log.antenna_m:
        # Her drift angle, which is unknown, swings the antenna in or out of her circle.
        radius, swung_m = circle.steady.radius_m, log.antenna_m.real * _UNKNOWN_DRIFT_RAD
        radius = Figure(radius.value, math.hypot(radius.sigma, swung_m))
        circle = replace(circle, steady=replace(circle.steady, radius_m=radius))
    circle = _with_entry(circle, ramp_s)
    return replace(circle, findings=(*circle.findings, *_lacks(circle), *_doubts(circle)))


def _at_midships(circle: Circle) -> TrialLog:
    """With no heading, she is taken to point along the track of midships through the water."""
    log = circle.log
    speed_ms = np.abs(velocity_ms(log, 20 * log.interval_s) - circle.flow_ms)
    # The antenna has her present heading for its course when it gets to where midships is now.
    then_s = log.time_s - log.antenna_m.real / np.maximum(speed_ms, LEAST_SPEED_MS)
    heading_rad = np.interp(then_s, log.time_s, direction_rad(log, circle.flow_ms))
    return replace(log, place_m=log.place_m - log.antenna_m * np.exp(1j * heading_rad))


def _with_steady_turn(circle: Circle, turned_rad: Floats) -> Circle:
    log, hold, given = circle.log, circle.hold, circle.current
    # The steady part begins at 180°, or as early as 90° if that leaves less than a whole turn.
    from_rad = np.clip(circle.turned_rad - math.tau, math.pi / 2, math.pi) if hold.order else 0.0
    inside = (log.time_s >= hold.start_s) & (log.time_s <= hold.end_s)
    from_s = crossing_s(log.time_s[inside], turned_rad[inside], float(from_rad))
    kept = inside & (log.time_s >= (math.inf if from_s is None else from_s))
    # A gap does not count towards the arc.
    arc_rad = np.minimum(np.diff(turned_rad[kept]), 0.8).sum()
    if from_s is None or kept.sum() < 12 or arc_rad < math.radians(150 if given else 225):
        return circle
    arc, swing_rad = log.between(from_s, hold.end_s), hold.side * turned_rad[kept]
    found = steady = joint_circle(arc, swing_rad)
    findings = []
    if given:
        steady = joint_circle(arc, swing_rad, flow_ms(given), given.sigma_ms)
        apart_ms = abs(found.flow_ms - steady.flow_ms)
        if apart_ms > 3 * math.hypot(found.flow_sigma_ms, steady.flow_sigma_ms):
            seen = current_of(found.flow_ms)
            words = f"{math.degrees(seen.set_rad):03.0f}/{seen.drift_ms / KNOT_MS:.2f}"
            message = f"The circle itself shows a current of {words}, not the one given."
            findings.append(Finding("current-differs", message))
    even_s = np.linspace(arc.time_s[0], arc.time_s[-1], len(arc.time_s))
    # The method wants even times. Interpolation would cut corners, so take the nearest samples.
    nearest = np.rint(np.interp(even_s, arc.time_s, np.arange(len(even_s)))).astype(int)
    water_m = (arc.place_m - steady.flow_ms * arc.time_s)[nearest]
    triangles = triangle_circle(water_m, round(len(even_s) * math.tau / np.ptp(swing_rad)))
    return replace(
        circle,
        steady=steady,
        current=given or current_of(steady.flow_ms, steady.flow_sigma_ms),
        triangle_radius_m=triangles[1] if triangles else None,
        findings=tuple(findings),
    )


def _with_entry(circle: Circle, ramp_s: float) -> Circle:
    if circle.log.heading_rad is None:
        start = approach_by_track(circle.log, circle.hold, circle.current, ramp_s)
    else:
        start = approach(circle.log, circle.hold, circle.current)
    if start is None:
        return circle
    circle = replace(circle, approach=start)
    if quarter := _reach(circle, start, math.pi / 2):
        time_s, advance_m, transfer_m = quarter
        circle = replace(circle, time_to_90_s=time_s, advance_m=advance_m, transfer_m=transfer_m)
    if half := _reach(circle, start, math.pi):
        circle = replace(circle, time_to_180_s=half[0], tactical_diameter_m=half[2])
    return circle


def _reach(
    circle: Circle, start: Approach, angle_rad: float
) -> tuple[float, Figure, Figure] | None:
    """The time to this change of heading, and her distance along and across the first course."""
    log, hold = circle.log, circle.hold
    inside = (log.time_s >= hold.start_s) & (log.time_s <= hold.end_s)
    time_s = log.time_s[inside]
    turned = hold.side * (direction_rad(log, circle.flow_ms)[inside] - start.heading_rad.value)
    at_s = crossing_s(time_s, turned, angle_rad)
    if at_s is None or np.abs(turned - angle_rad).min() > math.radians(15.0):
        return None
    span_s = 0.3 * (at_s - (crossing_s(time_s, turned, angle_rad - 1.2) or at_s))
    swing = local(time_s, turned, at_s, (span_s, span_s), 2)
    rate_rad_s = max(swing.slope.real, 1e-6)
    at_s += float(np.clip((angle_rad - swing.value.real) / rate_rad_s, -span_s, span_s))
    there = local(time_s, circle.water_m[inside], at_s, (1.5 * span_s, 1.5 * span_s), 3)
    taken_s, axis = at_s - start.order.time_s, cmath.exp(-1j * start.course_rad.value)
    reach = (there.value - start.water_m) * axis
    angle_sigma = math.hypot(swing.sigma, start.heading_rad.sigma)
    late_m = there.slope * axis / rate_rad_s * angle_sigma
    if log.heading_rad is None:
        earlier = np.interp(at_s - _UNKNOWN_DRIFT_RAD / rate_rad_s, time_s, circle.water_m[inside])
        bend_m = abs(there.slope) / rate_rad_s * _UNKNOWN_DRIFT_RAD**2 * (1 + 1j)
        late_m = _magnitudes((earlier - there.value) * axis) + bend_m
        late_m += abs(log.antenna_m) * _UNKNOWN_DRIFT_RAD * (1 + 1j)
    flow_sigma = circle.current.sigma_ms if circle.current else None
    drifted_m = taken_s * math.hypot(flow_sigma or UNKNOWN_CURRENT_SIGMA_MS, _WANDER_MS)
    everywhere = math.hypot(there.sigma, start.sigma_m, drifted_m)
    errors = (
        late_m,
        1j * reach * start.course_rad.sigma,
        start.speed_ms.value * start.order.sigma_s,
    )
    return (
        taken_s,
        Figure(reach.real, math.hypot(everywhere, *(error.real for error in errors))),
        Figure(hold.side * reach.imag, math.hypot(everywhere, *(error.imag for error in errors))),
    )


def _magnitudes(vector: complex) -> complex:
    return complex(abs(vector.real), abs(vector.imag))


def _lacks(circle: Circle) -> Iterator[Finding]:
    turned = f"{math.degrees(circle.turned_rad):.0f}°"
    wanted = {
        "advance": circle.advance_m,
        "transfer": circle.transfer_m,
        "tactical diameter": circle.tactical_diameter_m,
    }
    missing = ", ".join(name for name, figure in wanted.items() if figure is None)
    if circle.approach is None:
        cause = "the start of the turn is not in the log"
        yield Finding("no-approach", f"No {missing} or speed loss: {cause}.")
    elif missing and circle.turned_rad < math.pi:
        yield Finding("turn-too-short", f"No {missing}: the rudder was held for {turned} of turn.")
    elif missing:
        yield Finding("gap", f"No {missing}: the log has a gap at that heading.")
    if circle.steady is None:
        yield Finding(
            "no-steady-turn",
            f"No steady radius, drift angle or speed loss from {turned} of turn: hold the rudder"
            " for 540° or more.",
        )
    if circle.current is None:
        yield Finding(
            "current-unknown",
            "The current could not be found and is taken as slack: give --current if you know it.",
        )


def _doubts(circle: Circle) -> Iterator[Finding]:
    steady = circle.steady
    if steady and circle.turned_rad < math.radians(500.0):
        yield Finding(
            "short-circle",
            f"She turned only {math.degrees(circle.turned_rad):.0f}°, so the radius and the"
            " current are less sure than from 720°.",
            serious=False,
        )
    if steady and steady.scatter_m > 0.05 * steady.radius_m.value + 2 * noise(circle.log.place_m):
        yield Finding(
            "not-a-circle",
            f"Her track strays {steady.scatter_m:.0f} m from a circle: wind, a change of engine"
            " or rudder, or poor positions.",
        )
    if not circle.hold.steady:
        yield Finding(
            "rudder-not-held",
            "The rudder was not held at one angle, so this is not a standard trial.",
        )
