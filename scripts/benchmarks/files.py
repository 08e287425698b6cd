"""The file readers: their time at one size and at ten times that, beside a plain parser."""

import csv
import json
import math
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import gpxpy
import shapely

from plugin_bridge.formats.dangers import read_dangers
from plugin_bridge.formats.marks import read_marks
from plugin_bridge.formats.routes import read_route
from plugin_bridge.report.table import table

_SIZES = (1_000, 10_000)

Reader = Callable[[Path], object]


def _places(count: int) -> list[tuple[float, float]]:
    return [(round(60 + n / 1e4, 6), round(5 + math.sin(n) / 10, 6)) for n in range(count)]


def _rtz(count: int) -> str:
    points = "".join(
        f'<waypoint id="{n}" name="W{n}" radius="0.5"><position lat="{lat}" lon="{lon}"/>'
        '<leg portsideXTD="0.1" starboardXTD="0.1"/></waypoint>'
        for n, (lat, lon) in enumerate(_places(count))
    )
    return f'<route><routeInfo routeName="R"/><waypoints>{points}</waypoints></route>'


def _gpx(count: int) -> str:
    points = (
        f'<rtept lat="{lat}" lon="{lon}"><name>W</name></rtept>' for lat, lon in _places(count)
    )
    return f'<gpx version="1.1"><rte>{"".join(points)}</rte></gpx>'


def _csv(count: int) -> str:
    rows = (f"M{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(_places(count)))
    return "name,lat,lon\n" + "".join(rows)


def _geojson(count: int) -> str:
    islands = (shapely.Point(lon, lat).buffer(1e-3, 4) for lat, lon in _places(count))
    features = [{"type": "Feature", "geometry": shape.__geo_interface__} for shape in islands]
    return json.dumps({"type": "FeatureCollection", "features": features})


_CASES: tuple[tuple[str, Callable[[int], str], Reader, str, Reader], ...] = (
    ("RTZ waypoints", _rtz, read_route, "ElementTree", ElementTree.parse),
    ("GPX waypoints", _gpx, read_route, "gpxpy", lambda path: gpxpy.parse(path.read_text())),
    ("CSV marks", _csv, read_marks, "csv", lambda p: list(csv.DictReader(p.read_text().split()))),
    (
        "GeoJSON islands",
        _geojson,
        read_dangers,
        "GEOS",
        lambda p: shapely.from_geojson(p.read_text()),
    ),
)


def _cpu_s(read: Reader, path: Path) -> float:
    """The best of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        for name, make, read, peer_name, peer in _CASES:
            times = []
            for size in _SIZES:
                path.write_text(make(size))
                times.append(_cpu_s(read, path))
            peer_s = _cpu_s(peer, path)
            figures = (f"{time_s * 1000:.0f} ms" for time_s in times)
            rows.append(
                (
                    name,
                    *figures,
                    f"{times[1] / times[0]:.1f}",
                    f"{peer_name} {peer_s * 1000:.0f} ms",
                )
            )
    headings = ("File", "1,000", "10,000", "Ratio (target: about 10)", "Parsing 10,000 alone")
    print(table(headings, rows, "lrrrl"))


if __name__ == "__main__":
    main()
