import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import Position
from plugin_bridge.isolines.accuracy import UNKNOWN_M, radial_error_m
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.ship import Sensors

PLANE = LocalPlane(Position(10.0, 20.0))
PLACES_M = np.array([(1500.0, 300.0), (-900.0, 2000.0), (200.0, -3000.0)])
MARKS = [Mark(f"M{n}", PLANE.position(*xy)) for n, xy in enumerate(PLACES_M)]


def test_one_mark_gives_the_closed_form():
    sensors, range_m = Sensors(), math.hypot(*PLACES_M[0])
    along = sensors.range_sigma_m**2 + sensors.range_bias_sigma_m**2
    across = range_m**2 * (sensors.bearing_sigma_rad**2 + sensors.bearing_bias_sigma_rad**2)
    error_m = radial_error_m(MARKS[:1], PLANE, np.zeros((1, 2)), sensors)
    assert error_m[0] == pytest.approx(math.sqrt(along + across + 2 * 4.0**2), rel=1e-4)


def test_it_is_the_scatter_of_simulated_fixes():
    sensors, random = Sensors(), np.random.default_rng(0)
    sigmas = np.repeat([sensors.range_sigma_m, sensors.bearing_sigma_rad], 3)
    biases = np.array([sensors.range_bias_sigma_m, sensors.bearing_bias_sigma_rad])

    def readings(places_m, state):
        east, north = (places_m - state[:2]).T
        return np.append(np.hypot(east, north), np.arctan2(east, north)) + np.repeat(
            state[2:] * biases, 3
        )

    squares = []
    for _ in range(400):
        echoes_m = PLACES_M + random.normal(0, 4, (3, 2))
        seen = readings(echoes_m, np.append([0, 0], random.normal(size=2))) + random.normal(
            0, sigmas
        )

        def misfit(state, seen=seen):
            miss = readings(PLACES_M, state) - seen
            return np.append(miss / sigmas, state[2:])

        squares.append((least_squares(misfit, np.zeros(4), method="lm").x[:2] ** 2).sum())
    stated_m = radial_error_m(MARKS, PLANE, np.zeros((1, 2)), sensors)[0]
    assert math.sqrt(np.mean(squares)) == pytest.approx(stated_m, rel=0.08)


def test_marks_out_of_range_give_no_fix():
    sensors = replace(Sensors(), radar_range_m=1000.0)
    assert radial_error_m(MARKS, PLANE, np.zeros((1, 2)), sensors)[0] > UNKNOWN_M
