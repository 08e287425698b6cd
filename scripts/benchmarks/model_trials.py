"""Sea trials of the simulated ships, as a row each second with the columns of `HEADER`."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.trials.log import TrialLog
from scripts.benchmarks.model_ships import ModelShip

HEADER = "t_s,x_north_m,y_east_m,heading_deg,rudder_deg,speed_ms"
# The order in degrees, from the time, the heading in degrees and its rate.
Helm = Callable[[float, float, float], float]


def _sail(ship: ModelShip, helm: Helm, dt_s: float) -> Iterator[tuple[float, ...]]:
    """The midpoint rule, in steps of `dt_s`."""
    per_s, most_deg = ship.speed_ms / ship.length_m, ship.gear_deg_s * dt_s

    def slopes(state: list[float], rudder_deg: float) -> tuple[float, ...]:
        _, _, heading, u, v, r, p, heel = state
        sin, cos = math.sin(heading), math.cos(heading)
        rates = ship.rates((u, v, r, p, heel), math.radians(rudder_deg))
        return u * cos - v * sin, u * sin + v * cos, r, *rates

    state, rudder, time_s = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0], 0.0, 0.0
    while True:
        north, east, heading = state[0] * ship.length_m, state[1] * ship.length_m, state[2]
        speed_ms = math.hypot(state[3], state[4]) * ship.speed_ms
        yield time_s, north, east, math.degrees(heading), rudder, speed_ms
        order = helm(time_s, math.degrees(heading), math.degrees(state[5]) * per_s)
        move = min(max(order - rudder, -most_deg), most_deg)
        step = dt_s * per_s
        half = [a + b * step / 2 for a, b in zip(state, slopes(state, rudder), strict=True)]
        state = [a + b * step for a, b in zip(state, slopes(half, rudder + move / 2), strict=True)]
        rudder, time_s = rudder + move, time_s + dt_s


def record(ship: ModelShip, helm: Helm, done: Callable[[float, float], bool]) -> Floats:
    """Until `done(time, heading)`."""
    rows = []
    for row in islice(_sail(ship, helm, 0.25), 0, 80_000, 4):
        rows.append(row)
        if done(row[0], row[3]):
            break
    return np.array(rows)


def autopilot(ship: ModelShip, error_deg: float, rate_deg_s: float, most_deg: float = 15) -> float:
    order = 2.0 * error_deg - 3.0 * ship.length_m / ship.speed_ms * rate_deg_s
    return min(max(order, -most_deg), most_deg)


def circle(
    ship: ModelShip, rudder_deg: float, by_deg: float = 720, before_s: float = 0, after_s: float = 0
) -> Floats:
    """With a steered run of `before_s`, and a pull-out of `after_s`."""
    end_s = math.inf

    def helm(time_s: float, heading: float, rate: float) -> float:
        nonlocal end_s
        if abs(heading) >= by_deg:
            end_s = min(end_s, time_s)
        if time_s < before_s:
            return autopilot(ship, -heading, rate)
        return rudder_deg if time_s < end_s or not after_s else 0.0

    return record(ship, helm, lambda time_s, _: time_s >= end_s + after_s)


def zigzag(ship: ModelShip, angle_deg: float, before_s: float = 0, after_s: float = 0) -> Floats:
    """Five rudder orders, between steered runs of `before_s` and `after_s`."""
    order, orders, end_s = angle_deg, 1, math.inf

    def helm(time_s: float, heading: float, rate: float) -> float:
        nonlocal order, orders, end_s
        if not before_s <= time_s < end_s:
            return autopilot(ship, -heading, rate)
        if heading / order >= 1:
            order, orders = -order, orders + 1
        if orders == 5 and heading * order > 0:
            end_s = time_s
        return order

    return record(ship, helm, lambda time_s, _: time_s >= end_s + after_s)


def passage(ship: ModelShip, courses_deg: list[float], leg_lengths: float = 16) -> Floats:
    leg_s = leg_lengths * ship.length_m / ship.speed_ms

    def helm(time_s: float, heading: float, rate: float) -> float:
        leg = min(int(time_s / leg_s), len(courses_deg) - 1)
        return autopilot(ship, courses_deg[leg] - heading, rate, 12 + 4 * (leg % 3))

    return record(ship, helm, lambda time_s, _: time_s >= leg_s * len(courses_deg))


def wheel_over_m(ship: ModelShip, change_deg: float, rudder_deg: float) -> float:
    """For rudder, then the same counter-rudder until she is steady on the new heading."""
    from scipy.optimize import brentq

    side, length_s = math.copysign(1, change_deg), ship.length_m / ship.speed_ms
    dt_s = length_s / 40

    def end(counter_s: float) -> tuple[float, ...]:
        def helm(time_s: float, _heading: float, _rate: float) -> float:
            # The step in which the order changes is shared between the two orders.
            late = min(max((counter_s - time_s) / dt_s, 0.0), 1.0)
            if 0 < late < 1:
                return last[4] - side * (1 - late) * ship.gear_deg_s * dt_s
            return side * rudder_deg * (2 * late - 1)

        last: tuple[float, ...] = (0.0,) * 6
        for row in _sail(ship, helm, dt_s):
            if row[0] > counter_s and side * row[3] < side * last[3]:
                break
            last = row
        return last

    longest_s = length_s
    while side * end(longest_s)[3] < abs(change_deg):
        longest_s *= 2
    counter_s = brentq(lambda t: end(t)[3] - change_deg, dt_s, longest_s, xtol=length_s * 1e-3)
    _, north, east, *_ = end(float(counter_s))
    return north - east / math.tan(math.radians(change_deg))


def circle_truth(rows: Floats, before_s: int = 0) -> tuple[float, float, float]:
    """Advance, transfer and tactical diameter, straight from their definitions."""
    moved = rows[before_s:] - rows[before_s]
    track = (moved[:, 1] + 1j * moved[:, 2]) * np.exp(-1j * math.radians(rows[before_s, 3]))
    quarter, half = np.interp([90, 180], np.abs(moved[:, 3]), track)
    return quarter.real, abs(quarter.imag), abs(half.imag)


def at_sea(
    rows: Floats,
    current_ms: tuple[float, float] = (0.0, 0.0),
    gnss_m: float = 0.0,
    heading_deg: float = 0.0,
    seed: int = 0,
) -> Floats:
    """The same trial begun on another heading, in a current (east, north), with sensor noise."""
    normal, count = np.random.default_rng(seed).normal, len(rows)
    track = (rows[:, 1] + 1j * rows[:, 2]) * np.exp(1j * math.radians(heading_deg))
    track += complex(current_ms[1], current_ms[0]) * rows[:, 0]
    logged = rows.copy()
    logged[:, 1], logged[:, 2] = track.real, track.imag
    logged[:, 3] += heading_deg
    logged[:, 1:] += gnss_m * normal(0.0, [1.0, 1.0, 0.1, 0.1, 0.025], (count, 5))
    return logged


def as_log(rows: Floats, source: str = "trial") -> TrialLog:
    heading_rad, rudder_rad = np.radians(rows[:, 3:5]).T
    speed_ms = rows[:, 5] if rows.shape[1] > 5 else None
    return TrialLog(
        source, rows[:, 0], rows[:, 1] + 1j * rows[:, 2], heading_rad, rudder_rad, speed_ms
    )


def write_csv(path: Path, rows: Floats, without: tuple[str, ...] = ()) -> Path:
    names = HEADER.split(",")
    kept = [index for index, name in enumerate(names) if name not in without]
    header = ",".join(names[index] for index in kept)
    np.savetxt(path, rows[:, kept], fmt="%.3f", delimiter=",", header=header, comments="")
    return path
