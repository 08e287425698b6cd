"""The steps in which a radar shows its readings, to which the plan's values are rounded."""

import math

from plugin_bridge.geo.units import MILE_M
from plugin_bridge.isolines.quantity import Quantity


def display_step(quantity: Quantity, gradient: float, spare_m: float) -> float:
    """A hundredth of a mile or half a degree; or a finer step, if that would be over `spare_m`."""
    coarse, fine = (
        (math.radians(0.5), math.radians(0.1))
        if quantity.angular
        else (MILE_M / 100, MILE_M / 1000)
    )
    return coarse if coarse <= gradient * spare_m else fine
