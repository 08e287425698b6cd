"""The lane in a plan: as JSON, and as tables for the bridge."""

from plugin_bridge.engine import lane_words as words
from plugin_bridge.engine.lane_features import isoline_json, leading_json, limit_json, span_json
from plugin_bridge.geo.units import Units
from plugin_bridge.lane.findings import Places
from plugin_bridge.lane.scheme import SIDES, Gap, Lane, Limit
from plugin_bridge.model.route import Route
from plugin_bridge.report.json_values import position_json, rounded
from plugin_bridge.report.table import table

_UNITS = Units()


def lane_json(lane: Lane) -> dict[str, object]:
    return {
        "probability": lane.settings.probability,
        "sigmas": rounded(lane.settings.sigmas, 3),
        "guarantees": "safe water" if lane.dangers_known else "corridor",
        "most_marks": lane.settings.most_marks,
        "length_m": rounded(_length_m(lane), 1),
        "limits": [limit_json(limit) for limit in _limits(lane)],
        "gaps": [{"cause": gap.cause, **span_json(gap.start_m, gap.end_m)} for gap in lane.gaps],
        "leading_lines": [leading_json(leading) for leading in lane.leading],
        "cues": [
            {
                "waypoint": cue.waypoint,
                "isoline": isoline_json(cue.isoline),
                "rising": cue.rising,
                "error_95_m": rounded(cue.error_95_m, 1),
                "text": words.cue_text(lane, cue.waypoint, _UNITS),
            }
            for cue in lane.cues.values()
        ],
        "marks": [
            {
                "name": use.mark.name,
                "letter": lane.letters[use.mark.name],
                **position_json(use.mark.position),
                **span_json(use.start_m, use.end_m),
            }
            for use in lane.acquisitions
        ],
        "bases": _bases(lane),
    }


def lane_text(lane: Lane, route: Route) -> str:
    if not lane.patches and not lane.acquisitions:
        return "Lane: none. It needs marks that the radar can track from the route (--marks)."
    places = Places(route, lane.track)
    parts = [_summary(lane), f"Marks, in the order of acquiring\n{_marks_table(lane, places)}"]
    if lane.patches:
        parts.append(f"Limits\n{_limits_table(lane, places)}")
    if lane.leading:
        parts.append(f"Leading lines\n{_leading_table(lane, places)}")
    return "\n\n".join(parts)


def _limits(lane: Lane) -> list[Limit]:
    return sorted((x for side in SIDES for x in lane.limits[side]), key=lambda x: x.start_m)


def _length_m(lane: Lane) -> float:
    return sum(limit.end_m - limit.start_m for limit in lane.limits["port"])


def _bases(lane: Lane) -> list[dict[str, object]]:
    """Each set of marks that a limit is read from, and where it first comes into use."""
    first: dict[frozenset[str], Limit] = {}
    for limit in _limits(lane):
        if len(marks := limit.isoline.quantity.marks) > 1:
            first.setdefault(frozenset(mark.name for mark in marks), limit)
    return [
        {"marks": sorted(names), "start_along_m": rounded(x.start_m, 1), **position_json(x.gate[0])}
        for names, x in first.items()
    ]


def _summary(lane: Lane) -> str:
    if not lane.patches:
        return "Lane: none (see the findings). The marks below give the radar cues."
    count, length_m = len(_limits(lane)), _length_m(lane)
    whole_m = float(lane.track.along_m[-1])
    where = "in safe water" if lane.dangers_known else "in the corridor (no dangers were given)"
    return (
        f"Lane: {_UNITS.distance(length_m, 200)} of {_UNITS.distance(whole_m, 200)}, "
        f"in {count} pieces of {2 * length_m / count:,.0f} m on average.\n"
        f"With a reading at its limit, the hull is {where} with a probability of "
        f"{100 * lane.settings.probability:g} %.\n"
        "A letter alone is that mark's range. Readings are from midships; Run is along the track."
    )


def _run(along_m: float) -> str:
    return f"{along_m / _UNITS.distance_m:.2f}"


def _near(places: Places, along_m: float) -> str:
    waypoint, past_m = places.nearest(along_m)
    return f"WP{waypoint + 1} {past_m / _UNITS.distance_m:+z.2f}"


def _marks_table(lane: Lane, places: Places) -> str:
    """One row for each mark: one that is dropped and acquired again has several stretches."""
    rows: dict[str, list[str]] = {}
    for use in lane.acquisitions:
        name, stretch = use.mark.name, f"{_run(use.start_m)}–{_run(use.end_m)}"
        row = rows.setdefault(name, [lane.letters[name], name, _near(places, use.start_m), ""])
        row[3] += f", {stretch}" if row[3] else stretch
    return table(["", "Mark", "First at", "Tracked over run (NM)"], rows.values())


def _limits_table(lane: Lane, places: Places) -> str:
    entries: list[Limit | Gap] = [*_limits(lane), *lane.gaps]
    rows: dict[str, list[str]] = {}
    for entry in sorted(entries, key=lambda entry: entry.start_m):
        key = f"{entry.start_m:.0f}"
        row = rows.setdefault(key, [_run(entry.start_m), _near(places, entry.start_m), *[""] * 4])
        if isinstance(entry, Gap):
            row[2] = f"No lane: {words.CAUSES[entry.cause]}"
        else:
            at = 2 + 2 * SIDES.index(entry.side)
            room = f"{entry.offset_m.min():.0f} m"
            row[at : at + 2] = [words.limit_text(entry, lane.letters, _UNITS), room]
    headings = ["Run (NM)", "From", "Port: keep", "Room", "Starboard: keep", "Room"]
    return table(headings, rows.values(), "rllrlr")


def _leading_table(lane: Lane, places: Places) -> str:
    rows = [
        [
            f"{_run(leading.start_m)}–{_run(leading.end_m)}",
            _near(places, leading.start_m),
            words.leading_text(leading, lane.letters, _UNITS),
            words.rate_text(leading),
            f"{leading.off_track_m:.0f} m",
            f"{leading.sigma_m:.0f} m",
        ]
        for leading in lane.leading
    ]
    return table(["Run (NM)", "From", "Hold", "Rate of turn", "Off track", "σ"], rows, "rlllrr")
