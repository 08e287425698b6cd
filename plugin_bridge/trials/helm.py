"""The helm orders in a log: from the rudder, or without one from the way she swings."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.trials.entry import order_by_swing
from plugin_bridge.trials.log import TrialLog, averaged
from plugin_bridge.trials.swing import Moment, crossing_s, direction_rad, slope, stretches

_LEAST_RUDDER_RAD = math.radians(2.5)
_LEAST_SWING_RAD = math.radians(10.0)


@dataclass(frozen=True, slots=True)
class Hold:
    """The rudder put over to one side and kept there."""

    side: int
    start_s: float
    end_s: float
    order: Moment | None
    """None: the log does not show it."""
    rudder_rad: float | None = None
    """Signed."""
    steady: bool = True
    gear_rad_s: float | None = None
    """How fast it went over; infinite if from one sample to the next."""
    told: bool = False
    """The crew gave the time of the order."""

    @property
    def timed(self) -> bool:
        """The order is known from the rudder or the crew, and not just from her swing."""
        return self.told or self.gear_rad_s is not None


def rudder_holds(log: TrialLog) -> list[Hold]:
    if log.rudder_rad is None:
        return []
    smooth = averaged(log.time_s, log.rudder_rad, log.time_s, 3 * log.interval_s)
    found = [
        _hold(log, log.rudder_rad * side, side, part)
        for side in (1, -1)
        for part in stretches(side * smooth > _LEAST_RUDDER_RAD)
        if part.stop - part.start >= 4
    ]
    return sorted(found, key=lambda hold: hold.start_s)


def _hold(log: TrialLog, over_rad: Floats, side: int, part: slice) -> Hold:
    time_s, angles = log.time_s, over_rad[part]
    # Weighted by the angle, so that a long approach with a little helm on does not set the level.
    ranked = np.sort(angles)
    level = float(ranked[np.searchsorted(np.cumsum(ranked**2), np.sum(ranked**2) / 2)])
    near = part.start + np.flatnonzero(np.abs(angles - level) <= 0.08 * level + math.radians(1.0))
    near = max(np.split(near, np.flatnonzero(np.diff(near) > len(near) / 4 + 3) + 1), key=len)
    first, last = int(near[0]), int(near[-1])
    level = float(np.median(over_rad[near]))
    steady = len(near) > 0.85 * (last - first + 1)
    low = np.flatnonzero(over_rad[:first] < 0.25 * level)
    if not len(low):
        # The log opens with the rudder over, which will do if she has not yet begun to swing.
        order = order_by_swing(log, side, (time_s[0], time_s[last]), 0.0)
        order = order and Moment(time_s[0], order.sigma_s)
        at_once = order and first == 0 and log.heading_rad is not None
        gear = math.inf if at_once else None
        return Hold(side, time_s[0], time_s[last], order, side * level, steady, gear)
    ramp = slice(low[-1], last + 1)
    quarter_s, most_s = (
        crossing_s(time_s[ramp], over_rad[ramp], share * level) or time_s[first]
        for share in (0.25, 0.75)
    )
    step_s = time_s[low[-1] + 1] - time_s[low[-1]]
    order_s = max(quarter_s - (most_s - quarter_s) / 2, time_s[0])
    gear_rad_s = 0.5 * level / max(most_s - quarter_s, 1e-6)
    if most_s < time_s[low[-1] + 1]:
        gear_rad_s, order_s = math.inf, quarter_s + step_s / 4
    order = Moment(order_s, step_s / 3 + 0.1 * (most_s - quarter_s))
    return Hold(side, order_s, time_s[last], order, side * level, steady, gear_rad_s)


def gear_speed_rad_s(logs: list[TrialLog]) -> float | None:
    """Infinite if the rudder moves at once. None if the logs do not show it."""
    speeds = [
        hold.gear_rad_s
        for log in logs
        for hold in rudder_holds(log)
        if hold.gear_rad_s
        and abs(hold.rudder_rad or 0.0) > math.radians(8.0)
        and (log.interval_s <= 2.0 or math.isfinite(hold.gear_rad_s))
    ]
    if not speeds:
        return None
    # A helmsman or an autopilot may move it more slowly than the gear can.
    timed = [speed for speed in speeds if math.isfinite(speed)]
    if len(timed) < len(speeds) / 2:
        return math.inf
    return float(np.median([speed for speed in timed if speed > 0.7 * np.percentile(timed, 85)]))


def swing_holds(log: TrialLog, ramp_s: float) -> list[Hold]:
    """Each sustained swing, taken for a rudder held over. It ends where she begins to ease."""
    time_s, heading_rad = log.time_s, direction_rad(log)
    width_s, fastest_rad_s = _fastest_swing(log, heading_rad)
    rate = slope(time_s, averaged(time_s, heading_rad, time_s, width_s), width_s)
    holds = []
    for side in (1, -1):
        brisk = (side * rate > 0.2 * fastest_rad_s).astype(float)
        swinging = averaged(time_s, brisk, time_s, 4 * width_s)
        for part in stretches(swinging > 0.5):
            time, turned = time_s[part], side * (heading_rad[part] - heading_rad[part.start])
            if turned[-1] < _LEAST_SWING_RAD / 2:
                continue
            usual = np.median(side * rate[part][turned >= turned[-1] / 2])
            settled = side * averaged(time, rate[part], time, min(4 * width_s, np.ptp(time) / 20))
            last = np.flatnonzero(settled >= min(0.85 * usual, settled.max()))[-1]
            eased = part.start + last < len(time_s) - 1
            end_s = max(time[last] - eased * width_s, time[len(time) // 2])
            order = order_by_swing(log, side, (time[0], time[-1]), ramp_s)
            if order and log.heading_rad is None:
                # Her track bends some time after her head has begun to swing.
                order = Moment(order.time_s, math.hypot(order.sigma_s, width_s))
            holds.append(Hold(side, order.time_s if order else time[0], end_s, order))
    return sorted(holds, key=lambda hold: hold.start_s)


def _fastest_swing(log: TrialLog, heading_rad: Floats) -> tuple[float, float]:
    """The shortest time in which she swings through 8° or so, and her rate over four such times."""
    time_s, width_s = log.time_s, 3 * log.interval_s
    while True:
        smooth = averaged(time_s, heading_rad, time_s, width_s)
        swing = np.abs(np.interp(time_s + 4 * width_s, time_s, smooth) - smooth).max()
        if swing > min(0.5, np.ptp(heading_rad) / 2) or width_s > 40.0:
            return width_s, max(float(swing), _LEAST_SWING_RAD / 2) / (4 * width_s)
        width_s *= 1.3


def rudder_from_orders(
    time_s: Floats, orders: list[tuple[float, float]], gear_rad_s: float | None
) -> Floats:
    """The rudder that follows these (time, angle) orders from midships."""
    times, angles = [min(time_s[0], orders[0][0]) - 1.0], [0.0]
    for (start_s, wanted), (next_s, _) in pairwise([*orders, (math.inf, 0.0)]):
        needed_s = max(abs(wanted - angles[-1]) / (gear_rad_s or math.inf), 1e-3)
        moving_s = min(needed_s, next_s - start_s)
        times += [start_s, start_s + moving_s]
        angles += [angles[-1], angles[-1] + (wanted - angles[-1]) * moving_s / needed_s]
    return np.interp(time_s, times, angles)
