"""An invented fjord of any length, as files, for the benchmarks of whole commands."""

import math
import random
from pathlib import Path

from plugin_bridge.formats.routes import read_route
from plugin_bridge.geo.position import Position
from plugin_bridge.worker import isolane_pb2 as wire

ROOT = Path(__file__).resolve().parents[2]
SHIP = ROOT / "examples" / "ship.toml"
LEG_M = 2000.0


def write_fjord(folder: Path, waypoints: int, marks: int) -> tuple[Path, Path]:
    """A winding route, and marks on both its shores. Gives the two files."""
    chance = random.Random(1)
    places, courses = [Position(60.0, 5.0)], []
    for index in range(waypoints - 1):
        courses.append(math.radians(90 + (-1) ** index * chance.uniform(5, 25)))
        places.append(places[-1].towards(courses[-1], LEG_M))
    shore = []
    for index in range(marks):
        leg, share = divmod((index + chance.random()) / marks * len(courses), 1)
        course = courses[int(leg)]
        abeam = places[int(leg)].towards(course, share * LEG_M)
        shore.append(abeam.towards(course + (-1) ** index * math.pi / 2, chance.uniform(600, 2500)))
    paths = folder / f"route-{waypoints}.csv", folder / f"marks-{waypoints}-{marks}.csv"
    for path, letter, points in zip(paths, "WM", (places, shore), strict=True):
        rows = (f"{letter}{n},{p.lat_deg:.7f},{p.lon_deg:.7f}\n" for n, p in enumerate(points))
        path.write_text("name,lat,lon\n" + "".join(rows))
    return paths


def routes_message(route: Path) -> wire.Routes:
    """The route, active, as the plugin would tell of it."""
    message = wire.Routes()
    message.active.guid = "active"
    for each in read_route(route).waypoints:
        place = each.position
        message.active.points.add(guid=each.name, lat=place.lat_deg, lon=place.lon_deg)
    return message
