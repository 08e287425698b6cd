"""Where water is too shallow, in a cell that has no contour as deep as the safety depth.

A harbour cell's deepest area may be charted as "9.1 to 182.8 m". By contours alone, a ship that
needs 10 m could go nowhere in it. So, as a navigator would, we turn to its soundings: a place is
safe only if the nearest charted depth is a deep sounding, or the edge of a deep dredged area.

With d the area's least depth and s the safety depth, a sounding is deep from 2s − d. An even slope
from the contour to it then reaches s by half way, which is where the nearest depth changes. This
trusts that soundings are chosen to show the shoals, and is weaker than a contour: the user is told.
An area with no deep sounding is all too shallow.
"""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from plugin_bridge.geo.arrays import Floats

# About 20 m: the edges of an area count as depths at this spacing.
_STEP_DEG = 2e-4
_TOUCHING_DEG = 1e-6
_MOST_STEPS = 50_000


def shallow_part(
    area: BaseGeometry,
    least_m: float,
    safety_m: float,
    soundings: Floats,
    deep_water: BaseGeometry,
    cell_edge: BaseGeometry,
) -> BaseGeometry:
    """`soundings` has rows of longitude, latitude and depth. The cell's edge says nothing."""
    inside = soundings[shapely.contains_xy(area, soundings[:, 0], soundings[:, 1])]
    is_deep = inside[:, 2] >= 2 * safety_m - least_m
    if not is_deep.any():
        return area
    step_deg = max(_STEP_DEG, area.length / _MOST_STEPS)
    rim = shapely.get_parts(shapely.extract_unique_points(area.segmentize(step_deg)))
    shapely.prepare([deep_water, cell_edge])
    rim = rim[~shapely.dwithin(cell_edge, rim, _TOUCHING_DEG)]
    points = np.vstack([inside[:, :2], shapely.get_coordinates(rim)])
    deep = np.concatenate([is_deep, shapely.dwithin(deep_water, rim, _TOUCHING_DEG)])
    # Shallow ones first, so that they are what is kept of two in one place.
    order = np.argsort(deep, kind="stable")
    points, first = np.unique(points[order].round(6), axis=0, return_index=True)
    deep = deep[order][first]
    if deep.all():
        return shapely.Polygon()
    scale = np.array([math.cos(math.radians(points[0, 1])), 1.0])
    cells = shapely.voronoi_polygons(
        shapely.multipoints(points * scale),
        extend_to=shapely.transform(area.envelope, lambda corners: corners * scale),
        ordered=True,
    )
    safe = shapely.union_all(shapely.make_valid(shapely.get_parts(cells)[deep]))
    safe = shapely.make_valid(shapely.transform(safe, lambda corners: corners / scale))
    return area.difference(safe)
