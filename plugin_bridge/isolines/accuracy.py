"""The accuracy of a fix from one range and one bearing of each mark, over a square of the chart.

It is the Cramér–Rao bound: each reading adds g·gᵀ/σ² to the information, where g is its gradient
with respect to east, north, the range bias and the bearing bias, and each bias has its own sigma
as a prior. A mark beyond the radar's range adds nothing; land is not considered.
"""

from collections.abc import Sequence

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.isolines.field import Field
from plugin_bridge.isolines.quantity import Quantity
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.ship import Sensors

# So weak a prior on the position stands for none, and keeps the matrix invertible.
UNKNOWN_M = 1e4


def radial_error_m(
    marks: Sequence[Mark], plane: LocalPlane, points_m: Floats, sensors: Sensors
) -> Floats:
    """The root of the covariance's trace at each point; over `UNKNOWN_M` with no mark in range."""
    biases = np.array([sensors.range_bias_sigma_m, sensors.bearing_bias_sigma_rad])
    # Each bias is counted in its own sigmas, so that a sigma of zero needs no special case.
    prior = np.diag([UNKNOWN_M**-2, UNKNOWN_M**-2, 1.0, 1.0])
    information = np.tile(prior, (*points_m.shape[:-1], 1, 1))
    for mark in marks:
        quantities = Quantity.ranges([mark]), Quantity.bearing(mark)
        range_m, bearing_rad = Field(quantities[0], plane).sights(points_m)
        range_m = np.maximum(range_m, 1.0)
        for quantity, bias in zip(quantities, np.diag(biases), strict=True):
            gradient = quantity.gradient(range_m, bearing_rad)
            row = np.concatenate([gradient, np.broadcast_to(bias, gradient.shape)], axis=-1)
            row /= quantity.sigma(range_m, sensors, with_bias=False)[..., None]
            row *= range_m <= sensors.radar_range_m
            information += row[..., :, None] * row[..., None, :]
    covariance = np.linalg.inv(information)
    error_m: Floats = np.sqrt(covariance[..., 0, 0] + covariance[..., 1, 1])
    return error_m
