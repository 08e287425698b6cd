"""The uncertainty of a position, as a covariance and as its 95 % ellipse."""

import math
from dataclasses import dataclass

import numpy as np

from plugin_bridge.geo.arrays import Floats

# Standard deviations that hold 95 % of a normal error, in one dimension and in two.
SIGMAS_95 = 1.959964
SIGMAS_95_2D = math.sqrt(-2.0 * math.log(0.05))


@dataclass(frozen=True, slots=True)
class Ellipse:
    """Semi-axes, and the direction of the major one in [0, π)."""

    major_m: float
    minor_m: float
    major_rad: float

    def outline_m(self, points: int = 48) -> Floats:
        """A closed ring of (east, north) about the centre."""
        angle = np.append(np.linspace(0.0, math.tau, points, endpoint=False), 0.0)
        along, across = self.major_m * np.cos(angle), self.minor_m * np.sin(angle)
        sin, cos = math.sin(self.major_rad), math.cos(self.major_rad)
        return np.column_stack([along * sin - across * cos, along * cos + across * sin])


@dataclass(frozen=True, slots=True)
class Covariance:
    east_m2: float
    north_m2: float
    cross_m2: float = 0.0

    @staticmethod
    def of(matrix: Floats) -> "Covariance":
        """From a matrix whose first two rows are east and north."""
        return Covariance(float(matrix[0, 0]), float(matrix[1, 1]), float(matrix[0, 1]))

    @property
    def matrix(self) -> Floats:
        return np.array([[self.east_m2, self.cross_m2], [self.cross_m2, self.north_m2]])

    @property
    def radial_error_m(self) -> float:
        return math.sqrt(self.east_m2 + self.north_m2)

    def sigma_m(self, direction_rad: float) -> float:
        """The standard deviation in one direction."""
        sin, cos = math.sin(direction_rad), math.cos(direction_rad)
        variance = self.east_m2 * sin**2 + self.north_m2 * cos**2 + 2 * self.cross_m2 * sin * cos
        return math.sqrt(max(variance, 0.0))

    @property
    def ellipse_95(self) -> Ellipse:
        mean = (self.east_m2 + self.north_m2) / 2
        spread = math.hypot((self.north_m2 - self.east_m2) / 2, self.cross_m2)
        return Ellipse(
            SIGMAS_95_2D * math.sqrt(mean + spread),
            SIGMAS_95_2D * math.sqrt(max(mean - spread, 0.0)),
            math.atan2(2 * self.cross_m2, self.north_m2 - self.east_m2) / 2 % math.pi,
        )
