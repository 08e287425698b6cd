"""GPX 1.1 for any plotter: the route, wheel-over points and marks, and the lines as tracks."""

from xml.etree.ElementTree import Element

from plugin_bridge import __version__
from plugin_bridge.formats.exports.content import (
    NAMESPACE,
    LineEntry,
    PlanContent,
    add,
    place,
    route_figures,
    xml_text,
)
from plugin_bridge.geo.position import Position

_HEAD = {
    "version": "1.1",
    "creator": f"Isolane {__version__}",
    "xmlns": "http://www.topografix.com/GPX/1/1",
    "xmlns:gpxx": "http://www.garmin.com/xmlschemas/GpxExtensions/v3",
    "xmlns:opencpn": "http://www.opencpn.org",
    "xmlns:isolane": NAMESPACE,
}
_LINE_DIGITS = 7  # a centimetre


def gpx_text(plan: PlanContent) -> str:
    root = Element("gpx", _HEAD)
    about = " ".join([plan.summary, *(finding.message for finding in plan.findings)])
    _describe(add(root, "metadata"), name=plan.route.name, desc=about)
    for index, turn in plan.turns.items():
        if turn.wheel_over is not None:
            _describe(
                add(root, "wpt", place(turn.wheel_over)),
                name=f"WO{index + 1} {turn.order}",
                desc=turn.description,
                sym="diamond",
                type="wheel-over",
            )
    for letter, mark in plan.marks.items():
        name = mark.name if letter == mark.name else f"{letter} {mark.name}"
        kind = "buoy" if mark.floating else "landmark"
        _describe(add(root, "wpt", place(mark.position)), name=name, sym="triangle", type=kind)
    _add_route(root, plan)
    for line in plan.lines:
        _add_line(root, line)
    return xml_text(root)


def _describe(element: Element, **texts: str) -> None:
    """The schema fixes their order: name, desc, sym, type."""
    for tag, text in texts.items():
        if text:
            add(element, tag, text=text)


def _add_route(root: Element, plan: PlanContent) -> None:
    route = add(root, "rte")
    _describe(route, name=plan.route.name, desc=plan.summary)
    for index, waypoint in enumerate(plan.route.waypoints):
        point = add(route, "rtept", place(waypoint.position))
        said = [plan.turns[index].description] if index in plan.turns else []
        said += [finding.message for finding in plan.findings if finding.waypoint == index]
        _describe(point, name=waypoint.name, desc=" ".join(said).strip())
        figures = route_figures(waypoint)
        leg = "great circle" if waypoint.leg.great_circle else None
        own = {**figures, "leg": leg, "status": waypoint.status}
        if any(value is not None for value in own.values()):
            extensions = add(point, "extensions")
            add(extensions, "isolane:planned", own)
            if figures["speed_kn"] is not None:
                add(extensions, "opencpn:rte_properties", {"planned_speed": figures["speed_kn"]})


def _add_line(root: Element, line: LineEntry) -> None:
    track = add(root, "trk")
    _describe(track, name=line.name, desc=line.isoline or "", type=line.kind)
    add(add(add(track, "extensions"), "gpxx:TrackExtension"), "gpxx:DisplayColor", text=line.colour)
    segment = add(track, "trkseg")
    lats, lons = (values.round(_LINE_DIGITS).tolist() for values in (line.lat_deg, line.lon_deg))
    for position in map(Position, lats, lons):
        add(segment, "trkpt", place(position))
