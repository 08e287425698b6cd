"""The ship as the rudder is ordered, and how soon she answers it."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from plugin_bridge.geo.units import KNOT_MS
from plugin_bridge.model.current import Current
from plugin_bridge.trials.figure import Figure, local
from plugin_bridge.trials.helm import Hold
from plugin_bridge.trials.log import TrialLog, flow_ms
from plugin_bridge.trials.swing import LEAST_SPEED_MS, Moment, crossing_s, direction_rad

UNKNOWN_CURRENT_SIGMA_MS = 0.5 * KNOT_MS
_GYRO_SIGMA_RAD = math.radians(0.5)
_INITIAL_TURN_RAD = math.radians(10.0)


@dataclass(frozen=True, slots=True)
class Approach:
    """All through the water."""

    order: Moment
    water_m: complex
    sigma_m: float
    heading_rad: Figure
    course_rad: Figure
    speed_ms: Figure
    initial_turning_m: Figure | None
    """How far she runs before her heading has changed by 10°."""


def approach(log: TrialLog, hold: Hold, current: Current | None) -> Approach | None:
    if hold.order is None:
        return None
    flow = flow_ms(current) if current else 0j
    flow_sigma = UNKNOWN_CURRENT_SIGMA_MS if current is None else current.sigma_ms or 0.0
    time_s, order_s, headings = log.time_s, hold.order.time_s, direction_rad(log, flow)
    later = (time_s >= order_s) & (time_s <= hold.end_s + (hold.end_s - order_s))
    turned = hold.side * (headings[later] - np.interp(order_s, time_s, headings))
    answer_s = (crossing_s(time_s[later], turned, _INITIAL_TURN_RAD) or hold.end_s) - order_s
    if hold.order.sigma_s > answer_s:
        return None
    order_sigma_s, lead_s = hold.order.sigma_s, order_s - time_s[0]
    # Trial records are commonly cut at the order, and a steering gear takes a moment to start.
    if not hold.told and lead_s < 0.15 * answer_s:
        order_s, order_sigma_s = float(time_s[0]), math.hypot(order_sigma_s, lead_s / 2)
    water_m = log.place_m - flow * time_s
    run = local(time_s, water_m, order_s, (1.5 * answer_s, 0.4 * answer_s), 1)
    speed = Figure(abs(run.slope), math.hypot(run.slope_sigma, flow_sigma, 0.002 * abs(run.slope)))
    if speed.value < LEAST_SPEED_MS:
        return None
    near = local(time_s, headings, order_s, (0.4 * answer_s, 0.1 * answer_s), 1)
    heading = Figure(near.value.real, near.sigma)
    # Her track shows by how much the gyro is out, as well as the current is known.
    straight = log.between(order_s - 1.5 * answer_s, order_s + 0.4 * answer_s).time_s
    mean_rad = np.interp(straight, time_s, headings).mean() if len(straight) else heading.value
    out_rad = math.remainder(cmath.phase(run.slope) - mean_rad, math.tau)
    out_sigma = speed.sigma / speed.value
    if order_s - time_s[0] < 0.5 * answer_s:
        out_sigma = math.hypot(out_sigma, 2 * _GYRO_SIGMA_RAD)
    trust = _GYRO_SIGMA_RAD**2 / (_GYRO_SIGMA_RAD**2 + out_sigma**2)
    course = Figure(
        heading.value + trust * out_rad, math.hypot(near.sigma, math.sqrt(trust) * out_sigma)
    )
    if log.heading_rad is None:
        heading = course = Figure(mean_rad + out_rad, out_sigma)
    turned = hold.side * (headings[later] - heading.value)
    reached_s = crossing_s(time_s[later], turned, _INITIAL_TURN_RAD)
    initial = None
    if reached_s is not None and log.heading_rad is not None:
        there = local(time_s, water_m, reached_s, (0.3 * answer_s, 0.3 * answer_s), 2)
        late_s = math.hypot(
            order_sigma_s, answer_s * near.sigma / _INITIAL_TURN_RAD, 0.01 * answer_s
        )
        sigma_m = math.hypot(speed.value * late_s, flow_sigma * answer_s, there.sigma, run.sigma)
        initial = Figure(abs(there.value - run.value), sigma_m)
    return Approach(
        Moment(order_s, order_sigma_s), run.value, run.sigma, heading, course, speed, initial
    )
