"""How a turn is asked for, and the rudder that this comes to."""

import math
from dataclasses import dataclass
from typing import Literal

from plugin_bridge.turning.dynamics import Dynamics


@dataclass(frozen=True, slots=True)
class Helm:
    by: Literal["rudder", "rate", "radius"]
    size: float
    """In radians, radians a second or metres; above zero. Rate and radius are those at which
    she would settle, through the water."""

    def rudder_rad(self, model: Dynamics, change_rad: float) -> float:
        """Signed. It may be more rudder than she has, or infinite."""
        size = math.copysign(self.size, change_rad)
        if self.by == "rate":
            return model.rudder_for_rate_rad(size)
        return model.rudder_for_radius_rad(size) if self.by == "radius" else size
