"""Tracing: every branch of an isoline within a square of the chart, on the ellipsoid.

A coarse outline of the branches is refined in a local plane until no chord is further from the
curve than the tolerance, cut to the square, and then each vertex is settled on the ellipsoid to a
centimetre. An impossible value gives no branch; an ellipse shrunk to its base gives the base, and
a hyperbola shrunk to the base's extension gives that ray.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import Position
from plugin_bridge.isolines.field import Field, lengths
from plugin_bridge.isolines.quantity import Isoline
from plugin_bridge.isolines.skeleton import skeleton

# A chart joins vertices by rhumb lines, which part from the plane's chords by L²·tan(lat)/8R:
# 5 cm for this length at 70° of latitude.
LONGEST_CHORD_M = 1000.0


@dataclass(frozen=True, eq=False)
class Curve:
    """Vertices in order. A closed curve repeats its first."""

    lat_deg: Floats
    lon_deg: Floats


def trace(
    isoline: Isoline, centre: Position, reach_m: float, tolerance_m: float = 0.5
) -> list[Curve]:
    """The branches within `reach_m` east, west, north and south of `centre`."""
    field = Field(isoline.quantity, LocalPlane(centre))
    outlines = skeleton(field, isoline.value, reach_m)
    lines = [refined(field, isoline.value, outline, tolerance_m, reach_m) for outline in outlines]
    parts = [part for line in _distinct(lines, tolerance_m) for part in _clipped(line, reach_m)]
    return [Curve(*field.on_ellipsoid(isoline.value, part)) for part in parts]


def refined(
    field: Field, value: float, line: Floats, tolerance_m: float, reach_m: float = np.inf
) -> Floats:
    """A polyline on the isoline, with vertices added until its chords are within the tolerance.

    Chords that cannot touch the square ±`reach_m` are left alone.
    """
    rough = np.arange(len(line) - 1)
    for _ in range(24):
        chord = line[rough + 1] - line[rough]
        middle, length_m = line[rough] + chord / 2, lengths(chord)
        near = (np.abs(middle).max(axis=1) < reach_m + length_m) & (length_m > tolerance_m)
        if not near.any():
            break
        rough, chord, middle, length_m = rough[near], chord[near], middle[near], length_m[near]
        normal = chord[:, ::-1] * [1.0, -1.0] / length_m[:, None]
        # A chord across a hairpin is much shorter than the hairpin is deep.
        sag_m = field.settle(value, middle, normal, 20 * length_m)
        split = (np.abs(sag_m) > tolerance_m / 2) | (length_m > LONGEST_CHORD_M)
        rough = rough[split]
        line = np.insert(line, rough + 1, (middle + normal * sag_m[:, None])[split], axis=0)
        # Halving a chord quarters its sag, so most halves need no second look.
        again = ((np.abs(sag_m) > 2 * tolerance_m) | (length_m > 2 * LONGEST_CHORD_M))[split]
        rough = ((rough + np.arange(len(rough)))[again, None] + [0, 1]).ravel()
    return line


def _distinct(lines: list[Floats], tolerance_m: float) -> list[Floats]:
    """A grid can cut a thin loop in two, and each part is then refined into the same curve."""
    if len(lines) < 2:
        return lines
    kept = sorted(map(shapely.LineString, lines), key=lambda line: -line.length)
    for line in list(kept):
        others = [other for other in kept if other is not line]
        points = shapely.points(shapely.get_coordinates(line))
        if (
            others
            and shapely.dwithin(shapely.MultiLineString(others), points, 2 * tolerance_m).all()
        ):
            kept = others
    return [shapely.get_coordinates(line) for line in kept]


def _clipped(line: Floats, reach_m: float) -> list[Floats]:
    if np.abs(line).max() <= reach_m:
        return [line]
    inside = shapely.clip_by_rect(shapely.LineString(line), -reach_m, -reach_m, reach_m, reach_m)
    # A ring may have been cut where it happens to start.
    parts = shapely.get_parts(shapely.line_merge(inside, directed=True))
    return [shapely.get_coordinates(part) for part in parts]
