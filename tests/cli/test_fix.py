import json
import math

import pytest

from plugin_bridge.api.fixing import solved
from plugin_bridge.geo.position import Position
from plugin_bridge.geo.units import MILE_M
from scripts.benchmarks.fix_speed import four_marks

SHIP, SEEN = four_marks(Position(60.0, 179.9), MILE_M, 2.0)
ROWS = [(one.mark.name, math.degrees(one.bearing_rad), one.range_m / MILE_M) for one in SEEN]
TEXT = "".join(f"{name},{bearing},{miles}\n" for name, bearing, miles in ROWS)


@pytest.fixture
def marks(tmp_path):
    places = [(one.mark.name, one.mark.position) for one in SEEN]
    rows = [f"{name},{place.lat_deg},{place.lon_deg}" for name, place in places]
    (tmp_path / "marks.csv").write_text("\n".join(["name,lat,lon", *rows]))
    return tmp_path / "marks.csv"


@pytest.fixture
def fix(isolane, marks, tmp_path):
    def run(rows, *flags):
        (tmp_path / "seen.csv").write_text("mark,bearing_deg,range_nm\n" + rows)
        return isolane("fix", tmp_path / "seen.csv", "--marks", marks, *flags)

    return run


@pytest.mark.parametrize(("method", "lines"), [("best", 8), ("reduced-lop", 26)])
def test_json(fix, method, lines):
    flags = "--range-sigma", 27.78, "--bearing-sigma", 0.5, "--method", method
    found = fix(TEXT, *flags, "--format", "json").json
    assert Position(found["lat"], found["lon"]).distance_to(SHIP) < 0.1
    assert found["range_bias_m"] == pytest.approx(MILE_M, abs=0.1)
    assert found["bearing_bias_deg"] == pytest.approx(2.0, abs=0.001)
    assert found["radial_error_m"] == pytest.approx(28.9, abs=0.4)
    assert len(found["lines"]) == lines


def test_the_table_shows_a_blunder(fix):
    run = fix(TEXT.replace(str(ROWS[1][1]), "120"))
    assert str(SHIP)[:7] in run.out
    assert "left out the bearing of B" in run.out


def test_every_line_drawn_passes_through_the_fix(fix, check_overlay):
    overlay = fix(TEXT, "--method", "reduced-lop", "--format", "geojson").json
    check_overlay(overlay)
    lines = [one for one in overlay["features"] if one["properties"]["kind"] == "line-of-position"]
    assert len({json.dumps(one["properties"]["isoline"]) for one in lines}) == 26
    places = {one.mark.name: one.mark.position for one in SEEN}
    for isoline in (one["properties"]["isoline"] for one in lines):
        if "weights" in isoline:
            terms = zip(isoline["weights"], isoline["marks"], strict=True)
            total_m = sum(weight * SHIP.distance_to(places[name]) for weight, name in terms)
            assert total_m == pytest.approx(isoline["value"], abs=0.1)


def test_two_positions_are_warned_of_and_near_chooses(fix):
    rows = "".join(
        f"{o.mark.name},,{SHIP.distance_to(o.mark.position) / MILE_M}\n" for o in SEEN[::2]
    )
    run = fix(rows, "--format", "json")
    assert "Two positions" in run.err
    assert len(run.json["candidates"]) == 2
    found = fix(rows, "--format", "json", "--near", f"{SHIP.lat_deg:.2f},{SHIP.lon_deg:.2f}").json
    assert Position(found["lat"], found["lon"]).distance_to(SHIP) < 1.0
    assert (found["range_bias_m"], found["bearing_bias_deg"]) == (None, None)


def test_a_heading_moves_the_fix_to_midships(fix, examples):
    from plugin_bridge.formats.ship_file import read_ship

    flags = "--ship", examples / "ship.toml", "--format", "json"
    found = fix(TEXT, *flags, "--heading", 90).json
    arm = read_ship(examples / "ship.toml").sensors.radar.east_north_m(math.pi / 2)
    assert Position(found["lat"], found["lon"]).offset_to(SHIP) == pytest.approx(arm, abs=0.1)
    assert "not of midships" in fix(TEXT, *flags).err


def test_rows_may_come_from_python(marks):
    assert solved(ROWS, marks=marks)[0].position.distance_to(SHIP) < 0.1


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        ("", (), "no rows"),
        ("A,45,\n", (), "two lines"),
        ("Z,45,5\n", (), "line 2: no mark is called"),
        ("A,45,5\nB,400,5\n", (), "line 3: a true bearing"),
        ("A,45,-5\n", (), "line 2: a range"),
        ("A,north,5\n", (), "line 2"),
        ("A,,1\nB,,1\n", (), "do not cross"),
        ("A,45,5\n", ("--range-sigma", 0), "--range-sigma"),
        ("A,45,5\n", ("--bearing-sigma", "nan"), "--bearing-sigma"),
        ("A,45,5\n", ("--near", "home"), "--near"),
        ("A,45,5\n", ("--method", "reduced-lop"), "--method best"),
    ],
)
def test_bad_input_is_named(fix, rows, flags, words):
    run = fix(rows, *flags)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
