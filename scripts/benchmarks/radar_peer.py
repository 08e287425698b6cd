"""The radar fix's peer: a plain Kalman filter, told which echo is which, and where it starts.

Its states are position, current, range bias, gyro bias and log scale. It treats the radar's errors
as white, with their variance raised for the correlation between reports.
"""

import math

import numpy as np

from plugin_bridge.geo.angles import signed
from plugin_bridge.model.readings import Echo, Heading, WaterSpeed
from scripts.benchmarks.radar_passages import Passage

_CORRELATION = math.exp(-2.5 / 10.0)
_WHITENED = (1 + _CORRELATION) / (1 - _CORRELATION)
_WANDER = np.diag([0.05, 0.05, 0.01, 0.01, 0.0, 0.0, 0.0]) ** 2


def told_filter_errors_m(passage: Passage, noise: float = 1.0) -> list[float]:
    """Its error at each second."""
    marks = {mark.name: mark.position for mark in passage.marks}
    place, state = passage.truth[0], np.zeros(7)
    covariance = np.diag([30.0, 30.0, 1.0, 1.0, 30.0, math.radians(1.0), 0.03]) ** 2
    time_s, heading, rate, speed = 0.0, math.nan, 0.0, 0.0
    errors_m: list[float] = []
    for reading in passage.readings:
        if (dt_s := reading.time_s - time_s) > 0.0:
            if time_s == len(errors_m):
                errors_m.append(place.distance_to(passage.truth[len(errors_m)]))
            course = heading + rate * dt_s / 2 - state[5]
            ahead = speed * np.array([math.sin(course), math.cos(course)])
            place = place.moved(*((ahead * (1 - state[6]) + state[2:4]) * dt_s))
            change = np.eye(7)
            change[:2, 2:4] = dt_s * np.eye(2)
            change[:2, 5], change[:2, 6] = (-dt_s * ahead[1], dt_s * ahead[0]), -dt_s * ahead
            covariance = change @ covariance @ change.T + _WANDER * dt_s
            time_s, heading = reading.time_s, heading + rate * dt_s
        if isinstance(reading, Heading):
            rate += 0.0 if math.isnan(heading) else 0.3 * signed(reading.heading_rad - heading)
            heading = reading.heading_rad
        elif isinstance(reading, WaterSpeed):
            speed = reading.ahead_ms
        elif isinstance(reading, Echo) and (name := passage.names.get(reading.track)):
            assert reading.bearing_rad is not None
            scanner = place.moved(*passage.ship.sensors.radar.east_north_m(heading - state[5]))
            range_m, bearing = scanner.range_bearing_to(marks[name])
            sin, cos = math.sin(bearing), math.cos(bearing)
            design = np.array(
                [[-sin, -cos, 0, 0, 1, 0, 0], [-cos / range_m, sin / range_m, 0, 0, 0, 1, 0]]
            )
            misses = (
                reading.range_m - range_m - state[4],
                signed(reading.bearing_rad - bearing - state[5]),
            )
            errors = np.diag([15.0, math.hypot(math.radians(0.5), 3.0 / range_m)]) * noise
            spread = design @ covariance @ design.T + errors**2 * _WHITENED
            gain = covariance @ design.T @ np.linalg.inv(spread)
            state += gain @ misses
            covariance -= gain @ spread @ gain.T
            place, state[:2] = place.moved(*state[:2]), 0.0
    return errors_m
