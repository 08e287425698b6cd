"""Places on WGS 84, and the geodesics between them (which is what a radar measures)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from plugin_bridge.geo.angles import compass
from plugin_bridge.geo.arrays import Floats

WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True, slots=True)
class Position:
    """Kept in degrees, unlike other angles, so that a file's figures come back unchanged."""

    lat_deg: float
    lon_deg: float

    def range_bearing_to(self, other: "Position") -> tuple[float, float]:
        """Metres along the geodesic to `other`, and its true bearing from here."""
        bearing_deg, _, range_m = WGS84.inv(
            self.lon_deg, self.lat_deg, other.lon_deg, other.lat_deg
        )
        return range_m, compass(math.radians(bearing_deg))

    def distance_to(self, other: "Position") -> float:
        return self.range_bearing_to(other)[0]

    def towards(self, bearing_rad: float, range_m: float) -> "Position":
        """The place at this bearing and range from here."""
        lon, lat, _ = WGS84.fwd(self.lon_deg, self.lat_deg, math.degrees(bearing_rad), range_m)
        return Position(lat, lon)

    def moved(self, east_m: float, north_m: float) -> "Position":
        return self.towards(math.atan2(east_m, north_m), math.hypot(east_m, north_m))

    def offset_to(self, other: "Position") -> tuple[float, float]:
        """Metres east and north from here to `other`: the inverse of `moved`."""
        range_m, bearing_rad = self.range_bearing_to(other)
        return range_m * math.sin(bearing_rad), range_m * math.cos(bearing_rad)

    def __str__(self) -> str:
        """Such as `60°12.340'N 005°07.394'E`."""
        return f"{_minutes(self.lat_deg, 2, 'NS')} {_minutes(self.lon_deg, 3, 'EW')}"


def _minutes(angle_deg: float, width: int, sides: str) -> str:
    degrees, thousandths = divmod(round(abs(angle_deg) * 60_000), 60_000)
    return f"{degrees:0{width}d}°{thousandths / 1000:06.3f}'{sides[angle_deg < 0]}"


def _flattened(*values: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
    arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
    return arrays[0].shape, [array.flatten() for array in arrays]


def ranges_bearings(
    from_lat_deg: ArrayLike, from_lon_deg: ArrayLike, to_lat_deg: ArrayLike, to_lon_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """`Position.range_bearing_to` for arrays, which broadcast."""
    shape, (lon1, lat1, lon2, lat2) = _flattened(from_lon_deg, from_lat_deg, to_lon_deg, to_lat_deg)
    bearing_deg, _, range_m = WGS84.inv(lon1, lat1, lon2, lat2)
    bearing_rad: Floats = np.reshape(np.radians(bearing_deg), shape)
    return np.reshape(range_m, shape), compass(bearing_rad)


def destinations(
    lat_deg: ArrayLike, lon_deg: ArrayLike, bearing_rad: ArrayLike, range_m: ArrayLike
) -> tuple[Floats, Floats]:
    """`Position.towards` for arrays, which broadcast. Gives latitudes and longitudes."""
    shape, (lon1, lat1, bearing, distance) = _flattened(lon_deg, lat_deg, bearing_rad, range_m)
    lon2, lat2, _ = WGS84.fwd(lon1, lat1, np.degrees(bearing), distance)
    return np.reshape(lat2, shape), np.reshape(lon2, shape)
