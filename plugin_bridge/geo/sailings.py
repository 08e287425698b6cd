"""A leg between two places on WGS 84, sailed as a rhumb line or as a great circle.

A rhumb line is straight in longitude and isometric latitude ψ, so its course is
atan2(Δλ, Δψ) and its length is Δm / cos(course), with m the distance along the meridian. Near
east or west that quotient is 0/0, and Δm/Δψ is taken as the radius of the middle parallel.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from plugin_bridge.geo.angles import compass, signed, signed_deg
from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.position import WGS84, Position, destinations

_E = math.sqrt(WGS84.es)
# Below this change of latitude (60 m) the middle parallel is exact to a part in 1e10.
_ALONG_PARALLEL_RAD = 1e-5


def _isometric(lat_rad: Floats) -> Floats:
    psi: Floats = np.arcsinh(np.tan(lat_rad)) - _E * np.arctanh(_E * np.sin(lat_rad))
    return psi


def _parallel_radius_m(from_lat_deg: float, to_lat_deg: ArrayLike, meridian_m: ArrayLike) -> Floats:
    """Δm/Δψ between two latitudes."""
    first, last = np.radians([from_lat_deg]), np.radians(to_lat_deg)
    middle = (first + last) / 2
    radius = WGS84.a * np.cos(middle) / np.sqrt(1 - WGS84.es * np.sin(middle) ** 2)
    near = np.abs(last - first) < _ALONG_PARALLEL_RAD
    change = np.where(near, 1.0, _isometric(last) - _isometric(first))
    quotient: Floats = np.where(near, radius, np.asarray(meridian_m) / change)
    return quotient


@dataclass(frozen=True)
class Sailing:
    """Distances along it count from `start`, and may run past either end."""

    start: Position
    end: Position
    great_circle: bool = False

    @cached_property
    def _length_and_course(self) -> tuple[float, float]:
        if self.great_circle:
            return self.start.range_bearing_to(self.end)
        lat1, lat2 = self.start.lat_deg, self.end.lat_deg
        north_m = math.copysign(WGS84.inv(0.0, lat1, 0.0, lat2)[2], lat2 - lat1)
        lon_change = math.radians(signed_deg(self.end.lon_deg - self.start.lon_deg))
        east_m = lon_change * float(_parallel_radius_m(lat1, lat2, north_m)[0])
        return math.hypot(east_m, north_m), compass(math.atan2(east_m, north_m))

    @property
    def length_m(self) -> float:
        return self._length_and_course[0]

    def points(self, along_m: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes at these distances."""
        along = np.atleast_1d(np.asarray(along_m, dtype=float))
        course = self._length_and_course[1]
        lat1, lon1 = self.start.lat_deg, self.start.lon_deg
        if self.great_circle:
            return destinations(lat1, lon1, course, along)
        north_m = along * math.cos(course)
        lat, _ = destinations(lat1, 0.0, 0.0, north_m)
        lon_change = along * math.sin(course) / _parallel_radius_m(lat1, lat, north_m)
        lon: Floats = lon1 + np.degrees(lon_change)
        return lat, signed_deg(lon)

    def point(self, along_m: float) -> Position:
        lat, lon = self.points(along_m)
        return Position(float(lat[0]), float(lon[0]))

    def course_rad(self, along_m: float = 0.0) -> float:
        """The true course at this distance."""
        course = self._length_and_course[1]
        if not self.great_circle:
            return course
        back_deg = WGS84.fwd(self.start.lon_deg, self.start.lat_deg, math.degrees(course), along_m)
        return compass(math.radians(back_deg[2] + 180.0))

    def along_and_across(self, position: Position) -> tuple[float, float]:
        """Metres along the leg to the point abeam of `position`, and metres to starboard."""
        along_m, across_m, foot = 0.0, 0.0, self.start
        for _ in range(12):
            range_m, bearing = foot.range_bearing_to(position)
            off_course = signed(bearing - self.course_rad(along_m))
            ahead_m, across_m = range_m * math.cos(off_course), range_m * math.sin(off_course)
            along_m += ahead_m
            # A step of 100 m leaves millimetres, even at 80° of latitude.
            if abs(ahead_m) < 100.0:
                break
            foot = self.point(along_m)
        return along_m, across_m
