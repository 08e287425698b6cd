"""A family of isolines: evenly spaced values of one quantity that cross a square of the chart."""

import math

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.units import MILE_M
from plugin_bridge.isolines.field import Field
from plugin_bridge.isolines.quantity import Quantity

_USUAL_COUNT = 16


def square_m(reach_m: float, count: int) -> Floats:
    """A grid of (east, north) over ±`reach_m`, by row from the south."""
    axis_m = np.linspace(-reach_m, reach_m, count)
    return np.stack(np.meshgrid(axis_m, axis_m), axis=-1)


def value_span(quantity: Quantity, plane: LocalPlane, reach_m: float) -> tuple[float, float]:
    """The least and the most that it reads in the square; for an angle, all round."""
    if quantity.angular:
        return 0.0, math.tau - 1e-9
    field = Field(quantity, plane)
    inside = field.marks_m[np.abs(field.marks_m).max(axis=1) < reach_m]
    values = quantity.value(
        *field.sights(np.vstack([square_m(reach_m, 65).reshape(-1, 2), inside]))
    )
    return float(values.min()), float(values.max())


def usual_step(quantity: Quantity, span: tuple[float, float]) -> float:
    """A round number of degrees or miles that gives a readable number of curves."""
    if quantity.angular:
        return math.radians(15.0)
    least_nm = max((span[1] - span[0]) / MILE_M / _USUAL_COUNT, 0.001)
    decade = 10.0 ** math.floor(math.log10(least_nm))
    return MILE_M * min(size * decade for size in (1, 2, 5, 10) if size * decade >= least_nm)


def multiples(span: tuple[float, float], step: float) -> range:
    """Of `step`, within the span."""
    return range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)
