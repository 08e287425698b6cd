"""GPX 1.0 and 1.1: its routes, its tracks, and its loose waypoints when they are asked for."""

from datetime import UTC, datetime
from functools import partial
from itertools import pairwise
from xml.etree.ElementTree import Element

from plugin_bridge.formats.routes.offer import FIGURES, Builder, Offer, status_named
from plugin_bridge.formats.text import listed, warn
from plugin_bridge.formats.xml_input import attributes, child, child_text, children
from plugin_bridge.model.route import Route

# No ship makes 200 knots, and no jitter of a receiver makes a mile.
_WILD_MS, _WILD_M = 100.0, 1852.0


def offers(root: Element, source: object) -> list[Offer]:
    found = []
    for route in children(root, "rte"):
        name, points = child_text(route, "name"), list(children(route, "rtept"))
        speed = child_text(route, "extensions", "planned_speed")
        found.append(Offer(name, len(points), partial(_route, name, points, speed, source)))
    for track in children(root, "trk"):
        name, points = child_text(track, "name"), list(children(track, "trkseg", "trkpt"))
        found.append(Offer(name, len(points), partial(_track, name, points, source), rank=1))
    if loose := list(children(root, "wpt")):
        found.append(Offer("waypoints", len(loose), partial(_route, "", loose, "", source), rank=2))
    return found


def _route(name: str, points: list[Element], speed: str, source: object) -> Route:
    builder = Builder(source)
    for point in points:
        place, extensions = attributes(point), child(point, "extensions")
        own = attributes(child(extensions, "planned"))
        # OpenCPN's arrival_radius is when it calls a waypoint reached: it is no turn radius.
        leg_speed = attributes(child(extensions, "rte_properties")).get("planned_speed", "")
        figures = {"speed_kn": leg_speed if leg_speed.strip("0.,") else speed or None}
        builder.add(
            child_text(point, "name"),
            builder.position(place.get("lat"), place.get("lon")),
            figures | {figure: own[figure] for figure in FIGURES if figure in own},
            geometry=own.get("leg", ""),
            status=status_named(own.get("status", "")),
            id=child_text(extensions, "guid") or None,
        )
    return builder.route(name)


def _track(name: str, points: list[Element], source: object) -> Route:
    route = _route(name, points, "", source)
    fixes = zip(route.waypoints, map(_time_s, points), strict=True)
    jumps = [
        str(number)
        for number, ((start, start_s), (end, end_s)) in enumerate(pairwise(fixes), 2)
        if start_s is not None
        and end_s is not None
        and start.position.distance_to(end.position) > _WILD_M + _WILD_MS * abs(end_s - start_s)
    ]
    warn(f"a track was taken as the route: its {len(points)} points are the waypoints", source)
    if jumps:
        warn(f"the track jumps faster than any ship to point {listed(jumps)}: check it", source)
    return route


def _time_s(point: Element) -> float | None:
    try:
        time = datetime.fromisoformat(child_text(point, "time"))
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        return None
