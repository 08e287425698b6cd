"""The continuous radar fix, as others see it."""

from collections.abc import Mapping
from dataclasses import dataclass

from plugin_bridge.geo.covariance import Covariance
from plugin_bridge.geo.position import Position
from plugin_bridge.model.current import Current


@dataclass(frozen=True, slots=True)
class RadarFix:
    """Midships at `time_s`. Biases are measured minus true, and None until they are known."""

    time_s: float
    position: Position
    covariance: Covariance
    marks: Mapping[int, str]
    """The name of the mark behind each target number in use. Empty in dead reckoning."""
    course_rad: float | None = None
    speed_ms: float | None = None
    current: Current | None = None
    range_bias_m: float | None = None
    bearing_bias_rad: float | None = None
