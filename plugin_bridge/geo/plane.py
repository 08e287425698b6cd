"""A local plane of metres east and north: azimuthal equidistant on WGS 84.

Ranges and bearings from the origin are exact. Elsewhere, at distance d, lengths are stretched by
at most (d/R)²/6: 2 parts in a million at 20 km, 100 at 150 km. Away from the origin the plane's
north is not true north (0.25° apart at 10 km east of 70° N): see `north_rad`.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from plugin_bridge.geo.angles import signed
from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.position import WGS84, Position, destinations, ranges_bearings


@dataclass(frozen=True, slots=True)
class LocalPlane:
    origin: Position

    def xy(self, position: Position) -> tuple[float, float]:
        return self.origin.offset_to(position)

    def position(self, east_m: float, north_m: float) -> Position:
        return self.origin.moved(east_m, north_m)

    def project(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Points as an array whose last axis is (east, north)."""
        range_m, bearing = ranges_bearings(
            self.origin.lat_deg, self.origin.lon_deg, lat_deg, lon_deg
        )
        return np.stack([range_m * np.sin(bearing), range_m * np.cos(bearing)], axis=-1)

    def unproject(self, points_m: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes: the inverse of `project`."""
        points = np.asarray(points_m, dtype=float)
        east, north = points[..., 0], points[..., 1]
        return destinations(
            self.origin.lat_deg, self.origin.lon_deg, np.arctan2(east, north), np.hypot(east, north)
        )

    def north_rad(self, position: Position) -> float:
        """Add this to a true direction at `position` to get the direction in the plane."""
        out_deg, back_deg, range_m = WGS84.inv(
            self.origin.lon_deg, self.origin.lat_deg, position.lon_deg, position.lat_deg
        )
        return signed(math.radians(out_deg - back_deg + 180.0)) if range_m > 1e-3 else 0.0
