import json

import numpy as np
import pyproj
import pytest
import shapely

from plugin_bridge.errors import InputError
from plugin_bridge.formats.dangers import read_dangers
from plugin_bridge.geo.position import Position
from tests.formats.samples import collection, feature, noting, saved

SQUARE = [[5, 60], [6, 60], [6, 61], [5, 61], [5, 60]]


@pytest.fixture
def read(tmp_path):
    return lambda *features, name="d", **members: read_dangers(
        saved(tmp_path, collection(*features, **members), name)
    )


def covers(hazards, lon, lat):
    return any(danger.shape.intersects(shapely.Point(lon, lat)) for danger in hazards.dangers)


def test_every_geometry_is_a_danger_and_holes_are_water(read):
    hole = [[5.4, 60.4], [5.6, 60.4], [5.5, 60.6]]
    hazards = read(
        feature("MultiPolygon", [[SQUARE, hole], [[[7, 60], [8, 60], [8, 61]]]]),
        feature("LineString", [[9, 60], [9, 61]], name="Mole", kind="breakwater"),
        feature("Point", [10, 60, -3], type="wreck"),
    )
    assert [(d.name, d.kind, d.shape.geom_type) for d in hazards.dangers] == [
        ("danger 1", "danger", "Polygon"),
        ("danger 1", "danger", "Polygon"),
        ("Mole", "structure", "LineString"),
        ("wreck 3", "wreck", "Point"),
    ]
    assert covers(hazards, 5.1, 60.1)
    assert not covers(hazards, 5.5, 60.5)
    assert hazards.coverage is None


@pytest.mark.parametrize(
    ("properties", "file", "kind"),
    [
        ({"name": "land"}, "d", "land"),
        ({"natural": "coastline"}, "d", "land"),
        ({}, "oslo_land.geojson", "land"),
        ({"name": "Island Shoal"}, "land.geojson", "shoal"),
        ({"name": "Portland anchorage"}, "finland.geojson", "danger"),
    ],
)
def test_only_land_hides_marks(read, properties, file, kind):
    assert read(feature("Polygon", [SQUARE], **properties), name=file).dangers[0].kind == kind


@pytest.mark.parametrize(("west", "east"), [(179, -179), (179, 181), (-181, -179)])
def test_a_danger_across_180_is_cut_there(read, west, east):
    hazards = read(feature("Polygon", [[[west, 0], [east, 0], [east, 1], [west, 1], [west, 0]]]))
    bounds = sorted(danger.shape.bounds for danger in hazards.dangers)
    assert bounds == [(-180, 0, -179, 1), (179, 0, 180, 1)]


def test_a_polygon_that_crosses_itself_keeps_both_halves(read):
    hazards = read(feature("Polygon", [[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]]))
    assert all(danger.shape.is_valid for danger in hazards.dangers)
    assert covers(hazards, 0.2, 1)
    assert covers(hazards, 1.8, 1)


def test_a_point_with_a_radius_covers_its_circle(read):
    hazards = read(feature("Point", [180, 70], radius=500))
    for bearing in np.linspace(0, 6.28, 50):
        inside, outside = (Position(70, 180).towards(bearing, reach) for reach in (499.9, 502))
        assert covers(hazards, inside.lon_deg, inside.lat_deg)
        assert not covers(hazards, outside.lon_deg, outside.lat_deg)


def test_coverage_is_no_danger(read):
    hazards = read(feature("Polygon", [SQUARE], kind="coverage"), feature("Point", [5.5, 60.5]))
    assert len(hazards.dangers) == 1
    assert hazards.coverage.equals(shapely.Polygon(SQUARE))


def test_another_reference_system_is_converted_when_named_and_refused_when_not(read):
    rock = feature("Point", pyproj.Proj(32632)(5.2, 60.3))
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    with noting() as said:
        shape = read(rock, crs=crs).dangers[0].shape
    assert (shape.x, shape.y) == pytest.approx((5.2, 60.3))
    assert "converted" in said[0]
    with pytest.raises(InputError, match=r"feature 1: .* is not in degrees"):
        read(rock)


def test_a_file_with_nothing_in_it_says_so(read):
    with noting() as said:
        assert read({"type": "Feature", "geometry": None}).dangers == ()
    assert "no geometry" in said[0]
    assert "holds no dangers" in said[1]


def test_a_cut_file_is_refused_whole(tmp_path):
    with pytest.raises(InputError, match="cut off"):
        read_dangers(saved(tmp_path, collection(feature("Polygon", [SQUARE]))[:-9]))


def test_real_land_agrees_with_geos(data):
    path = data / "chart" / "bergen_land.geojson"
    features = json.loads(path.read_text())["features"]
    expected = shapely.union_all([shapely.from_geojson(json.dumps(item)) for item in features])
    dangers = read_dangers(path).dangers
    assert {danger.kind for danger in dangers} == {"land"}
    assert shapely.union_all([danger.shape for danger in dangers]).equals(expected)
