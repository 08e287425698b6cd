import json
import math

import pytest

SHIP = """
format = 1
name = "Example"
length_m = 100
beam_m = 15
draught_m = 5
speed_kn = 20
rudder_deg = 15

[turning]
model = "nomoto1"
at_speed_kn = 20
at_rudder_deg = 15
rate_deg_s = 2.7
t1_s = 10.23
"""


@pytest.fixture
def turn(isolane, tmp_path):
    (tmp_path / "ship.toml").write_text(SHIP)
    return lambda *arguments: isolane("turn", "--ship", tmp_path / "ship.toml", *arguments)


def test_the_worked_example(turn):
    result = turn("--by", 90, "--heading", 15, "--format", "json").json
    assert result["rudder_s"] == pytest.approx(40.32, abs=0.01)
    assert result["counter_rudder_s"] == pytest.approx(6.99, abs=0.01)
    assert result["rudder_error_m"] == pytest.approx(19.40, abs=0.01)
    assert result["wheel_over_m"] == pytest.approx(result["advance_m"])
    first, *_, last = result["track"]
    assert [first[key] for key in ("t_s", "east_m", "north_m", "heading_deg")] == [0, 0, 0, 15]
    assert [last[key] for key in ("t_s", "east_m", "north_m", "heading_deg")] == pytest.approx(
        [47.31, 351.28, 233.73, 105], abs=0.02
    )


def test_port_is_the_mirror_of_starboard(turn):
    starboard, port = (turn("--by", by, "--format", "json").json for by in (40, -40))
    assert port["transfer_m"] == -starboard["transfer_m"] < 0
    assert port["wheel_over_m"] == starboard["wheel_over_m"]
    assert (port["helm_order"], port["track"][-1]["heading_deg"]) == ("Port 15", 320)


def test_in_a_current_the_heading_and_the_change_are_of_the_ground_track(turn):
    result = turn("--by", 90, "--current", "090/2", "--format", "json").json
    first, *_, last = result["track"]
    assert first["heading_deg"] == pytest.approx(360 - math.degrees(math.asin(0.1)), abs=0.01)
    assert last["heading_deg"] == pytest.approx(90, abs=0.01)


def test_by_radius_and_by_rate(turn):
    assert turn("--by", 90, "--radius", 0.5, "--format", "json").json["steady_radius_m"] == 926
    assert "Starboard 3, 30°/min" in turn("--by", 90, "--rate", 30).out


@pytest.mark.parametrize("by", [180, -180, 270, 360])
def test_a_reversal_has_a_track_but_no_wheel_over(turn, by):
    result = turn("--by", by, "--format", "json").json
    assert result["wheel_over_m"] is None
    assert math.remainder(result["track"][-1]["heading_deg"] - by, 360) == pytest.approx(
        0, abs=0.01
    )
    assert result["findings"][0]["id"] == "reversal"
    assert "none" in turn("--by", by).out


def test_no_change_is_no_turn(turn):
    result = turn("--by", 0, "--format", "json").json
    assert (result["rudder_s"], result["wheel_over_m"], len(result["track"])) == (0, 0, 1)
    assert turn("--by", 0).code == 0


def test_the_generic_ship_warns_and_owns_to_a_wide_error(isolane):
    run = isolane("turn", "--by", 90, "--format", "json")
    assert "generic" in run.err
    assert run.json["error_95_m"] > 150


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--by", "nan"), "--by"),
        (("--by", 400), "--by"),
        (("--by", 30, "--speed", 0), "--speed"),
        (("--by", 30, "--rudder", 0), "--rudder"),
        (("--by", 30, "--rudder", 50), "35° of rudder"),
        (("--by", 30, "--radius", 0.01), "radius of 94 m"),
        (("--by", 30, "--rudder", 10, "--rate", 20), "only one"),
        (("--by", 30, "--speed", 2, "--current", "090/3"), "too strong"),
    ],
)
def test_bad_input_is_named(turn, arguments, cause):
    run = turn(*arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


def test_a_near_reversal_has_no_wheel_over_and_the_output_file_sets_the_format(isolane, tmp_path):
    assert isolane("turn", "--by", 178, "-o", tmp_path / "turn.json").code == 0
    assert json.loads((tmp_path / "turn.json").read_text())["wheel_over_m"] is None
