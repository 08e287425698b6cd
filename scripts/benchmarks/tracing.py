"""Tracing an isoline, beside contourpy on the coarsest grid that is as true.

Both draw every branch in a square of 12 km on the ellipsoid, and the error of each is its worst
vertex or mid-chord. The grid's values come from the same geodesics. The last column gives the peer
a flat Earth as well, and counts neither the error of that nor turning its curve into positions.
"""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from contourpy import contour_generator

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import Position
from plugin_bridge.isolines.family import square_m
from plugin_bridge.isolines.field import lengths
from plugin_bridge.isolines.quantity import Isoline, Quantity
from plugin_bridge.isolines.trace import trace
from plugin_bridge.model.marks import Mark
from plugin_bridge.report.table import table

_PLANE = LocalPlane(Position(60.2, 5.1))
_REACH_M = 6000.0
_PLACES_M = np.array([(-1800.0, 300.0), (1500.0, -700.0), (400.0, 2200.0), (-900.0, -2500.0)])
_MARKS = [Mark(f"M{n}", _PLANE.position(*xy)) for n, xy in enumerate(_PLACES_M)]
_CURVES = {
    "circle": (1,),
    "ellipse": (1, 1),
    "hyperbola": (1, -1),
    "three foci": (1, 1, 1),
    "three foci, signed": (1, 1, -1),
    "four foci, signed": (1, 1, -1, -1),
}


def _error_m(isoline: Isoline, lines_m: list[Floats]) -> float:
    points_m = np.vstack([*lines_m, *((line[1:] + line[:-1]) / 2 for line in lines_m)])
    sights = isoline.quantity.sights(*_PLANE.unproject(points_m))
    miss = isoline.quantity.value(*sights) - isoline.value
    return float((np.abs(miss) / lengths(isoline.quantity.gradient(*sights))).max())


def _on_grid(isoline: Isoline, count: int, flat: bool = False) -> list[Floats]:
    grid_m, quantity = square_m(_REACH_M, count), isoline.quantity
    if flat:
        values = lengths(grid_m[:, :, None] - _PLACES_M[: len(quantity.marks)]) @ quantity.weights
    else:
        values = quantity.value(*quantity.sights(*_PLANE.unproject(grid_m)))
    axis_m = grid_m[0, :, 0]
    return [
        np.asarray(line) for line in contour_generator(axis_m, axis_m, values).lines(isoline.value)
    ]


def _least_ms(work: Callable[[], object], repeats: int) -> float:
    least_s = math.inf
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        least_s = min(least_s, time.process_time() - start_s)
    return 1000 * least_s


def main() -> None:
    rows = []
    for name, weights in _CURVES.items():
        quantity = Quantity.ranges(_MARKS[: len(weights)], weights)
        isoline = Isoline(quantity, quantity.value_at(_PLANE.position(-1100.0, 3000.0)))
        ours = partial(trace, isoline, _PLANE.origin, _REACH_M)
        error_m = _error_m(isoline, [_PLANE.project(c.lat_deg, c.lon_deg) for c in ours()])
        count = 32
        while _error_m(isoline, _on_grid(isoline, count, flat=True)) > error_m:
            count = math.ceil(1.08 * count)
        ours_ms = _least_ms(ours, 30)
        peer_ms = _least_ms(partial(_on_grid, isoline, count), 2)
        flat_ms = _least_ms(partial(_on_grid, isoline, count, flat=True), 15)
        rows.append([
            name, f"{error_m:.2f} m", f"{ours_ms:.2f} ms", f"{count}²", f"{peer_ms:.1f} ms",
            f"{peer_ms / ours_ms:.0f}×", "> 1×", f"{flat_ms / ours_ms:.1f}×",
        ])  # fmt: skip
    headings = ["Curve", "Error", "Isolane", "Grid", "contourpy", "Faster", "Target", "Than flat"]
    print(table(headings, rows, "lrrrrrrr"))


if __name__ == "__main__":
    main()
