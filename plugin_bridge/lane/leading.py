"""Leading isolines: readings that stay the same along a leg, or through a turn.

From the start of each leg and turn, every candidate is followed for as long as it keeps near the
track and sharp enough to steer by. Of those that last nearly the longest, the one is taken that
is truest, sharpest and simplest. They use the marks tracked for the limits where they can.
"""

import math
from collections.abc import Iterator

import numpy as np

from plugin_bridge.geo.angles import compass, signed
from plugin_bridge.geo.arrays import Bools, Floats
from plugin_bridge.isolines.field import Field, lengths
from plugin_bridge.isolines.quantity import Isoline
from plugin_bridge.lane.candidates import candidates
from plugin_bridge.lane.drawing import drawn
from plugin_bridge.lane.reach import Reach
from plugin_bridge.lane.scheme import Leading
from plugin_bridge.lane.sections import runs
from plugin_bridge.lane.steps import display_step

_LONGEST_CELLS = 120
_SHORTEST_M = 200.0
_OFF_TRACK_M = 15.0
# One that is blunter than this many times a plain range is no use to steer by.
_BLUNTEST = 2.0
# Metres of error that are worth a unit of intricacy, and a mark not tracked otherwise.
_INTRICACY_M = 600.0
_FRESH_MARK_M = 6.0


def leading_lines(reach: Reach, room_m: Floats, tracked: Bools) -> Iterator[Leading]:
    """`room_m` is, by section, the room on the lane's narrower side. `tracked` is added to."""
    sections = reach.sections
    in_lane = (room_m[:-1] > 0) & (room_m[1:] > 0)
    turning = sections.turning[:-1] & sections.turning[1:]
    for wanted in (in_lane & turning, in_lane & ~turning):
        for first, last in runs(wanted):
            while sections.along_m[last] - sections.along_m[first] >= _SHORTEST_M / 2:
                found = _next_line(reach, room_m, tracked, first, min(last, first + _LONGEST_CELLS))
                if found is None:
                    first = min(first + 4, last)
                    continue
                line, end = found
                tracked[first:end] |= reach.marks_of(line.isoline.quantity)
                first = end
                yield line


def _next_line(
    reach: Reach, room_m: Floats, tracked: Bools, first: int, last: int
) -> tuple[Leading, int] | None:
    sections, settings, sensors = reach.sections, reach.settings, reach.sensors
    part, cells = slice(first, last + 1), slice(first, last)
    pool = reach.pool(part, tracked[cells].max(axis=0))
    among = candidates(len(pool.chosen), settings.kinds, min(settings.most_marks, 3))
    points_m = sections.points_m[part]
    readings = pool.readings(points_m)
    slopes = (pool.readings(points_m + 10 * sections.normals[part]) - readings) / np.float32(10)
    bluntest_m = _BLUNTEST * math.hypot(sensors.range_sigma_m, sensors.range_bias_sigma_m)
    allowed_m = np.minimum.accumulate(np.minimum(_OFF_TRACK_M, room_m[part] / 2))[:, None]
    # Most candidates cross the track at once.
    moved = np.abs((readings[min(3, last - first)] - readings[0]) @ among.weights)
    among = among[moved < 2 * _OFF_TRACK_M * np.abs(slopes[0] @ among.weights)]

    values, slope = readings @ among.weights, slopes @ among.weights
    slope = np.maximum(np.minimum.accumulate(slope * np.sign(slope[0])), np.float32(1e-12))
    off_m = (np.maximum.accumulate(values) - np.minimum.accumulate(values)) / slope / 2
    sigma_m = pool.sigmas(points_m, among) / slope
    fresh = (~tracked[cells][:, pool.chosen]).astype(np.float32) @ among.uses
    hidden = (~reach.sight.usable_on_track[cells][:, pool.chosen]).astype(np.float32) @ among.uses
    fit = ((off_m <= 0.8 * allowed_m) & (sigma_m < bluntest_m))[1:] & (hidden == 0)
    fit &= fresh + tracked[cells].sum(axis=1, keepdims=True) <= settings.most_marks
    lasts = np.logical_and.accumulate(fit).sum(axis=0)
    longest = int(lasts.max(initial=0))
    whole = longest == last - first
    if not whole and sections.along_m[first + longest] - sections.along_m[first] < _SHORTEST_M:
        return None
    good = np.flatnonzero(lasts >= (longest if whole else 0.8 * longest))
    cost_m = (off_m + sigma_m)[lasts[good], good] + _INTRICACY_M * among.intricacy[good]
    column = good[np.argmin(cost_m + _FRESH_MARK_M * fresh[0, good])]
    end = first + int(lasts[column])
    field = Field(pool.quantity(among.weights[:, column], (end - first) // 2)[0], sections.plane)
    line = _settled(reach, field, room_m, first, end)
    return None if line is None else (line, end)


def _settled(reach: Reach, field: Field, room_m: Floats, first: int, last: int) -> Leading | None:
    sections, quantity, part = reach.sections, field.quantity, slice(first, last + 1)
    points_m, normals = sections.points_m[part], sections.normals[part]
    sights = field.sights(points_m)
    values, gradient = quantity.value(*sights), lengths(quantity.gradient(*sights))
    rise = quantity.excess(values, values[0])
    step = display_step(quantity, float(gradient.min()), 5.0)
    value = step * round(float(values[0] + (rise.max() + rise.min()) / 2) / step)
    off_m = field.settle(value, points_m, normals, np.full(len(points_m), 2 * _OFF_TRACK_M))
    if (np.abs(off_m) >= np.minimum(room_m[part], 1.5 * _OFF_TRACK_M)).any():
        return None
    line_m = points_m + normals * off_m[:, None]
    # The isoline turns as its gradient does.
    across_rad = np.arctan2(*quantity.gradient(*field.sights(line_m)).T)
    time_s = (np.diff(sections.along_m[part]) / sections.speed_ms[first:last]).sum()
    return Leading(
        isoline=Isoline(quantity, compass(value) if quantity.angular else value),
        curve=drawn(field, value, line_m),
        start_m=float(sections.along_m[first]),
        end_m=float(sections.along_m[last]),
        off_track_m=float(np.abs(off_m).max()),
        sigma_m=float((quantity.sigma(sights[0], reach.sensors) / gradient).max()),
        rate_rad_s=float(signed(np.diff(across_rad)).sum() / time_s),
        turning=bool(sections.turning[first] and sections.turning[first + 1]),
    )
