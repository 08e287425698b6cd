"""How a turn is asked for, and the rudder that this comes to."""

import math
from dataclasses import dataclass
from typing import Literal

from plugin_bridge.turning.dynamics import Dynamics
from plugin_bridge.turning.manoeuvre import Manoeuvre


@dataclass(frozen=True, slots=True)
class Helm:
    by: Literal["rudder", "rate", "radius"]
    size: float
    """In radians, radians a second or metres; above zero. The rate is the greatest that she works
    up to, and the radius the one at which she would settle, through the water."""

    def rudder_rad(self, model: Dynamics, change_rad: float) -> float:
        """Signed. It may be more rudder than she has, or infinite."""
        size = math.copysign(self.size, change_rad)
        if self.by == "rate":
            return _rudder_for_greatest_rate_rad(model, size)
        return model.rudder_for_radius_rad(size) if self.by == "radius" else size

    def holds_rate(self, turn: Manoeuvre) -> bool:
        """The helmsman is given a rate to hold, unless the turn is over before she reaches it."""
        if self.by != "radius":
            return self.by == "rate"
        steady_rad_s = turn.model.steady_rate_rad_s(turn.rudder_rad)
        return abs(turn.counter.rate_rad_s) > 0.8 * abs(steady_rad_s)


def _rudder_for_greatest_rate_rad(model: Dynamics, rate_rad_s: float) -> float:
    rudder_rad, most_rad = model.rudder_for_rate_rad(rate_rad_s), model.ship.max_rudder_rad
    # The share of her rate that she keeps changes slowly with the rudder.
    for _ in range(4):
        tried_rad = min(max(rudder_rad, -most_rad), most_rad)
        if greatest_rad_s := model.greatest_rate_rad_s(tried_rad):
            kept = model.steady_rate_rad_s(tried_rad) / greatest_rad_s
            rudder_rad = model.rudder_for_rate_rad(rate_rad_s * kept)
    return rudder_rad
