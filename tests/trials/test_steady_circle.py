"""The published method and the joint fit, on an exact circle with noisy positions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plugin_bridge.geo.units import KNOT_MS
from plugin_bridge.trials.log import TrialLog
from plugin_bridge.trials.steady_circle import joint_circle, triangle_circle

# Seconds for one turn of 525 m radius, at 7.5 kn.
PER_TURN = 855
FLOW_MS = 0.8 * KNOT_MS * np.exp(0.7j)


def logged(seed, turns=1.0):
    rng = np.random.default_rng(seed)
    time_s = np.arange(round(turns * PER_TURN), dtype=float)
    angle = math.tau * time_s / PER_TURN + rng.uniform(0, math.tau)
    noise = rng.normal(0, 1.6, len(time_s)) + 1j * rng.normal(0, 1.2, len(time_s))
    return time_s, 525.0 * np.exp(1j * angle) + FLOW_MS * time_s + noise, angle


def triangle_error_m(flow_ms):
    errors = []
    for seed in range(100):
        time_s, place_m, _ = logged(seed)
        errors.append(triangle_circle(place_m - flow_ms * time_s, PER_TURN)[1] - 525.0)
    return math.sqrt(np.mean(np.square(errors)))


def test_triangles_are_as_good_as_the_current_is_known():
    assert triangle_error_m(FLOW_MS) < 0.5
    assert triangle_error_m(FLOW_MS + 0.1 * KNOT_MS) == pytest.approx(6.0, rel=0.2)
    assert triangle_error_m(0.0) == pytest.approx(39.0, rel=0.1)


def test_the_joint_fit_needs_no_current():
    radius_m, flow_ms = [], []
    for seed in range(25):
        time_s, place_m, angle = logged(seed, turns=1.5)
        found = joint_circle(TrialLog("", time_s, place_m), angle)
        radius_m.append(found.radius_m.value - 525.0)
        flow_ms.append(abs(found.flow_ms - FLOW_MS))
        assert abs(radius_m[-1]) < found.radius_m.error_95
    assert math.sqrt(np.mean(np.square(radius_m))) < 0.4
    assert math.sqrt(np.mean(np.square(flow_ms))) < 0.01 * KNOT_MS


@given(st.floats(5, 5000), st.complex_numbers(max_magnitude=1e4), st.sampled_from([1, -1]))
def test_triangles_find_any_exact_circle(radius_m, centre_m, side):
    points = centre_m + radius_m * np.exp(1j * side * np.arange(50) * math.tau / 41)
    found_centre_m, found_radius_m = triangle_circle(points, 41)
    assert found_radius_m == pytest.approx(radius_m)
    assert abs(found_centre_m - centre_m) < 1e-6


def test_no_triangles_in_half_a_turn_or_on_a_line():
    assert triangle_circle(np.exp(1j * np.linspace(0, 3, 30)), 60) is None
    assert triangle_circle(np.arange(90) + 0j, 60) is None
