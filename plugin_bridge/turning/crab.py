"""Holding a ground track in a current.

She heads up into the current by the crab angle asin(across / speed), where `across` is the part
of the current that sets her off the track. What is left of her speed, and the rest of the
current, carry her along it.
"""

import math

from plugin_bridge.model.current import Current

# With less than this share of her speed made good, any figure would hang on the current's error.
_LEAST_HEADWAY = 0.05


def crab_rad(course_rad: float, speed_ms: float, current: Current) -> float:
    """Heading less course; a right angle where the current is too strong."""
    across_ms = current.drift_ms * math.sin(current.set_rad - course_rad)
    return -math.asin(max(-1.0, min(1.0, across_ms / speed_ms)))


def speed_made_good_ms(course_rad: float, speed_ms: float, current: Current) -> float | None:
    """None if she cannot hold the track, or makes no headway along it."""
    off_rad = current.set_rad - course_rad
    ahead_m2s2 = speed_ms**2 - (current.drift_ms * math.sin(off_rad)) ** 2
    if ahead_m2s2 <= 0.0:
        return None
    made_good_ms = math.sqrt(ahead_m2s2) + current.drift_ms * math.cos(off_rad)
    return made_good_ms if made_good_ms > _LEAST_HEADWAY * speed_ms else None
