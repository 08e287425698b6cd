"""Shapes in degrees of longitude and latitude, made simple, valid and cut at 180°."""

import math

import numpy as np
import shapely
import shapely.affinity
from shapely.geometry.base import BaseGeometry

from plugin_bridge.geo.arrays import Floats

_SIMPLE = (shapely.Polygon, shapely.LineString, shapely.Point)
_WORLD = shapely.box(-180, -90, 180, 90)
# An outline n times as long as it is wide may cross itself n² times. A fjord coast has n near 30.
_MOST_WINDING = 150


def continuous(points: Floats, near_deg: float | None = None) -> Floats:
    """Points whose longitude runs on past 180°, where an edge takes the short way across it."""
    if near_deg is None and points[:, 0].max() - points[:, 0].min() < 180.0:
        return points
    steps = np.diff(points[:, 0], prepend=points[0, 0])
    turns = np.round(steps / 360.0)
    # Edges from −180 to 180, and no others so long, are the rim of a map of the world.
    if (np.abs(steps[turns != 0]) == 360.0).all():
        turns[:] = 0.0
    lon = points[:, 0] - 360.0 * np.cumsum(turns)
    if near_deg is not None:
        lon += 360.0 * round((near_deg - lon[0]) / 360.0)
    return np.column_stack([lon, points[:, 1]])


def simple_parts(shape: BaseGeometry) -> list[BaseGeometry]:
    """Valid polygons, lines and points that cover all that `shape` does, or ValueError."""
    if shape.is_empty:
        return []
    west, south, east, north = shape.bounds
    beyond = west < -180.0 or east > 180.0
    valid = shape.is_valid
    if valid and not beyond and isinstance(shape, _SIMPLE):
        return [shape]
    size_deg = math.hypot(east - west, north - south)
    if (beyond or not valid) and shape.length > _MOST_WINDING * size_deg:
        raise ValueError("its outline is a tangle that crosses itself too often to mend")
    if not valid:
        # By structure: a ring that laps itself still covers what it encloses twice.
        mended = shapely.make_valid(shape, method="structure")
        shape = shapely.make_valid(shape) if mended.is_empty else mended
    sheets = [shape]
    if beyond:
        shifts = (-360.0, 0.0, 360.0)
        moved = (shapely.make_valid(shapely.affinity.translate(shape, shift)) for shift in shifts)
        sheets = [sheet.intersection(_WORLD) for sheet in moved]
    # Twice, since a collection may hold a multiple geometry.
    return [part for part in shapely.get_parts(shapely.get_parts(sheets)) if not part.is_empty]
