"""A quantity over a local plane: quick to evaluate, and able to settle points on an isoline.

In the plane a range is wrong by at most (d/R)²/6 of itself at distance d from the origin (4 cm in
20 km), and a bearing, turned to true north, by about (d/R)² radians.
`Field.on_ellipsoid` takes out what is left.
"""

import math

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import WGS84
from plugin_bridge.isolines.quantity import Quantity

# A point on a mark has no bearing; this keeps its gradient finite.
_NEAREST_M = 1e-6
_SETTLED_M = 0.01


def plane_sights(plane: LocalPlane, marks_m: Floats, points_m: Floats) -> tuple[Floats, Floats]:
    """Ranges and true bearings of marks (on the last axis) from points of the plane."""
    east = marks_m[:, 0] - points_m[..., 0, None]
    north = marks_m[:, 1] - points_m[..., 1, None]
    # The meridians meet at the tip of the cone that touches the Earth along the origin's parallel.
    lat_rad = math.radians(plane.origin.lat_deg)
    per_m = math.tan(lat_rad) * math.sqrt(1 - WGS84.es * math.sin(lat_rad) ** 2) / WGS84.a
    convergence = np.arctan2(per_m * points_m[..., :1], 1 - per_m * points_m[..., 1:])
    range_m = np.maximum(np.sqrt(east * east + north * north), _NEAREST_M)
    return range_m, np.arctan2(east, north) + convergence


def lengths(vectors: Floats) -> Floats:
    """The sizes of vectors that have (east, north) on the last axis."""
    size: Floats = np.hypot(vectors[..., 0], vectors[..., 1])
    return size


class Field:
    def __init__(self, quantity: Quantity, plane: LocalPlane) -> None:
        self.quantity = quantity
        self.plane = plane
        self.marks_m = np.array([plane.xy(mark.position) for mark in quantity.marks])

    def sights(self, points_m: Floats) -> tuple[Floats, Floats]:
        return plane_sights(self.plane, self.marks_m, points_m)

    def settle(self, value: float, points_m: Floats, along: Floats, most_m: Floats) -> Floats:
        """How far to move each point along its unit vector, within ±`most_m`, to read `value`."""
        moved = np.zeros(len(points_m))
        for _ in range(12):
            sights = self.sights(points_m + along * moved[:, None])
            miss = self.quantity.excess(self.quantity.value(*sights), value)
            slope = (self.quantity.gradient(*sights) * along).sum(axis=-1)
            step = miss * slope / (slope * slope + 1e-24)
            before, moved = moved, np.minimum(np.maximum(moved - step, -most_m), most_m)
            # Newton's method squares the error, so a step this small has already done the job.
            if np.abs(moved - before).max(initial=0.0) < 10 * _SETTLED_M:
                break
        return moved

    def on_ellipsoid(self, value: float, points_m: Floats) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of points near the isoline, moved on to it.

        Where the gradient vanishes (an ellipse shrunk to its base) a point stays where it is: it
        already reads right, and no move would bring it nearer.
        """
        for _ in range(6):
            lat, lon = self.plane.unproject(points_m)
            range_m, bearing = self.quantity.sights(lat, lon)
            range_m = np.maximum(range_m, _NEAREST_M)
            miss = self.quantity.excess(self.quantity.value(range_m, bearing), value)
            gradient = self.quantity.gradient(range_m, bearing)
            size = np.maximum(lengths(gradient), 1e-12)
            off_m = miss / size
            off_m[np.abs(off_m) > 0.25 * range_m.min(axis=-1)] = 0.0
            if np.abs(off_m).max(initial=0.0) < _SETTLED_M:
                break
            points_m = points_m - gradient * (off_m / size)[:, None]
        return lat, lon
