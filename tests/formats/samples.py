"""Small files of each kind, for the readers' tests."""

import io
import json
import warnings
import zipfile
from contextlib import contextmanager

HOSTILE = ["<script>alert(1)</script>", "=1+1", "A*B,$C", "Ærøy", 'a "b" & c', "'=x", "@a", "-2"]


@contextmanager
def noting():
    """Gives a list that holds the text of each warning once the block is left."""
    said = []
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        yield said
    said += [str(item.message) for item in raised]


def rtz(waypoints, after="", head='xmlns="http://www.cirm.org/RTZ/1/1" version="1.1"', info=""):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<route {head}><routeInfo routeName="Test">{info}'
        f"</routeInfo><waypoints>{waypoints}</waypoints>{after}</route>"
    ).encode()


def waypoint(id_, lat, lon, inner="", more=""):
    return f'<waypoint id="{id_}" {more}><position lat="{lat}" lon="{lon}"/>{inner}</waypoint>'


TWO = waypoint(1, 60.1, 5.1) + waypoint(2, 60.2, 5.2)


def gpx(inner):
    return f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{inner}</gpx>'.encode()


def gpx_route(name, *points):
    inner = "".join(f'<rtept lat="{lat}" lon="{lon}"/>' for lat, lon in points)
    return f"<rte><name>{name}</name>{inner}</rte>"


def feature(kind, coordinates, /, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}).encode()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def places(route):
    return [(point.position.lat_deg, point.position.lon_deg) for point in route.waypoints]


def saved(folder, content, name="file"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
