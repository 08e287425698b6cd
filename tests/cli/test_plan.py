import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from geographiclib.geodesic import Geodesic

from plugin_bridge.cli.main import COMMANDS

BERGEN = "routes/norway/NCA_Bergen_Marstein_Vatlestr_In_20250731.rtz"


def gpx(path, points, name="Route"):
    listed = "".join(
        f'<rtept lat="{lat:.9f}" lon="{lon:.9f}"><name>{name}</name></rtept>' for lat, lon in points
    )
    path.write_text(f"<gpx><rte><name>{name}</name>{listed}</rte></gpx>", "utf-8")
    return path


@pytest.mark.parametrize(("lat", "lon"), [(70, 179.99), (-45, -0.001)])
@pytest.mark.parametrize(("course_deg", "side"), [(340, 1), (200, -1), (95, 1)])
def test_a_published_turn_anywhere(isolane, tmp_path, check_overlay, lat, lon, course_deg, side):
    """Sheila Ann's 42° turn at 12 kn starts 811.7 m before the waypoint."""
    (tmp_path / "ship.toml").write_text(
        'format = 1\nlength_m = 225\nspeed_kn = 12\nrudder_deg = 10\n[turning]\nmodel = "nomoto2"\n'
        "at_speed_kn = 12\nat_rudder_deg = 10\nrate_deg_s = 0.19\nt1_s = 12\nt2_s = 4\n"
    )

    def along_rhumb(course_deg, distance_m):
        here = lat, lon
        for _ in range(3000):
            step = Geodesic.WGS84.Direct(*here, course_deg, distance_m / 3000)
            here = step["lat2"], step["lon2"]
        return here

    points = (
        along_rhumb(course_deg + 180, 3000),
        (lat, lon),
        along_rhumb(course_deg + 42 * side, 3000),
    )
    arguments = (
        "plan",
        gpx(tmp_path / "r.gpx", points),
        "--ship",
        tmp_path / "ship.toml",
        "--format",
    )
    (turn,) = isolane(*arguments, "json").json["turns"]
    assert (turn["waypoint"], turn["feasible"]) == (1, True)
    assert turn["change_deg"] == pytest.approx(42 * side, abs=0.01)
    assert turn["wheel_over_m"] == pytest.approx(811.7, abs=0.5)
    point = turn["wheel_over"]["lat"], turn["wheel_over"]["lon"]
    assert Geodesic.WGS84.Inverse(*point, *along_rhumb(course_deg + 180, 811.7))["s12"] < 0.5
    check_overlay(isolane(*arguments, "geojson").json)


def test_the_bergen_route_with_its_lights_and_land(isolane, data, check_overlay):
    files = (
        "--marks",
        data / "marks/bergen_lights.csv",
        "--dangers",
        data / "chart/bergen_land.geojson",
    )
    document = isolane("plan", data / BERGEN, *files, "--format", "geojson").json
    check_overlay(document)
    kinds = {feature["properties"]["kind"] for feature in document["features"]}
    assert {"track", "wheel-over", "landmark", "lane", "lane-limit", "leading-line"} <= kinds


def test_the_plan_lists_each_point_with_a_status(isolane, data):
    run = isolane("plan", data / BERGEN, "--format", "json")
    assert "generic" in run.err
    assert len(run.json["waypoints"]) == 21
    assert [turn["waypoint"] for turn in run.json["turns"]] == list(range(1, 20))
    statuses = [point["status"] for point in run.json["points"][:3]]
    assert statuses == ["turn-start", "pilot-boarding", "turn-end"]


def test_a_faster_ship_with_less_rudder_turns_sooner(isolane, examples):
    def first_m(*flags):
        turns = isolane("plan", examples / "route.rtz", "--format", "json", *flags).json["turns"]
        return next(turn["wheel_over_m"] for turn in turns if abs(turn["change_deg"]) > 15)

    assert first_m("--rudder", 12) > first_m("--rudder", 25)
    assert first_m("--rudder", 25, "--speed", 18) > first_m("--rudder", 25, "--speed", 6)
    assert not math.isclose(first_m("--current", "045/2"), first_m(), abs_tol=1)


@pytest.mark.parametrize("content", [None, b"", b"<route><waypoints", b"\0\1\2\xff"])
@pytest.mark.parametrize("flag", [None, "--ship", "--marks", "--dangers", "--chart"])
def test_a_missing_empty_or_malformed_file_is_named(isolane, examples, tmp_path, flag, content):
    bad = tmp_path / "bad.file"
    if content is not None:
        bad.write_bytes(content)
    run = isolane("plan", *((examples / "route.rtz", flag, bad) if flag else (bad,)))
    assert (run.code, run.out) == (2, "")
    assert "bad.file: " in run.err


@pytest.mark.parametrize(
    "flag",
    [
        "--speed=0",
        "--speed=nan",
        "--rudder=0",
        "--current=90",
        "--current=400/1",
        "--probability=1",
    ],
)
def test_an_impossible_flag_is_named(isolane, examples, flag):
    run = isolane("plan", examples / "route.rtz", flag)
    assert run.code == 2 and flag.split("=")[0] in run.err


def test_the_output_file_sets_the_format_but_never_replaces_an_input(isolane, tmp_path):
    route = gpx(tmp_path / "r.gpx", [(60, 5), (60.1, 5), (60.2, 5.2)])
    before = route.read_bytes()
    assert isolane("plan", route, "-o", tmp_path / "plan.json").out == ""
    assert len(json.loads((tmp_path / "plan.json").read_text())["waypoints"]) == 3
    assert isolane("plan", route, "-o", route).code == 2
    assert route.read_bytes() == before


def test_names_stay_text(isolane, tmp_path):
    name = "&lt;script&gt;[bold]=1+1 A*B,$C$ Ærøy"
    route = gpx(tmp_path / "r.gpx", [(60, 5), (60.1, 5), (60.2, 5.2)], name)
    (tmp_path / "m.csv").write_text("name,lat,lon\n<script>$x$,60.1,5.01\n", "utf-8")
    assert "<script>[bold]=1+1 A*B,$C$ Ærøy" in isolane("plan", route).out
    card = isolane("plan", route, "--marks", tmp_path / "m.csv", "--format", "html").out
    assert name in card and "<script" not in card


def test_help_lists_every_command(isolane):
    run = isolane("--help")
    assert run.code == 0 and all(f"  {name} " in run.out for name in COMMANDS)


def test_the_plan_names_its_chart_and_what_is_doubtful_in_it(isolane, data, tmp_path):
    for part in "000", "001", "003":
        shutil.copy(data / f"chart/US5WA22M/US5WA22M.{part}", tmp_path)
    route = gpx(tmp_path / "r.gpx", [(47.30, -122.47), (47.285, -122.44)])
    run = isolane("plan", route, "--chart", tmp_path / "US5WA22M.000", "--format", "json")
    findings = {finding["id"]: finding for finding in run.json["findings"]}
    assert "update 1" in findings["chart"]["message"] and findings["chart-doubtful"]["serious"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
def test_a_full_disk_behind_standard_output_is_named(examples):
    command = [sys.executable, "-m", "plugin_bridge", "plan", examples / "route.rtz"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("standard output: No space left on device\n")
