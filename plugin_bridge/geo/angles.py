"""Angles in radians. Directions are true and clockwise from north; starboard is positive."""

import math

from plugin_bridge.geo.arrays import Real


def signed(angle_rad: Real) -> Real:
    """The same angle in [−π, π)."""
    return compass(angle_rad + math.pi) - math.pi


def compass(angle_rad: Real) -> Real:
    """The same direction in [0, 2π)."""
    # Twice, because −1e-20 % 2π rounds up to 2π itself.
    return angle_rad % math.tau % math.tau


def compass_deg(angle_rad: float, digits: int = 2) -> float:
    """A direction in degrees for output, rounded so that it never reads 360."""
    return round(math.degrees(compass(angle_rad)), digits) % 360.0


def signed_deg(angle_deg: Real) -> Real:
    """The same longitude, or difference of longitude, in [−180, 180)."""
    return (angle_deg + 180.0) % 360.0 % 360.0 - 180.0


def east_north(direction_rad: float, size: float) -> tuple[float, float]:
    """The components of a vector given by direction and size."""
    return size * math.sin(direction_rad), size * math.cos(direction_rad)


def direction_and_size(east: float, north: float) -> tuple[float, float]:
    """The direction and size of a vector given by components."""
    return compass(math.atan2(east, north)), math.hypot(east, north)
