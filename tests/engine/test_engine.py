import math

import pytest

from plugin_bridge.engine import events
from plugin_bridge.engine.engine import Engine
from plugin_bridge.engine.lane_watch import LaneWatch
from plugin_bridge.engine.passage import Brief, plan_passage
from plugin_bridge.formats.marks import read_marks
from plugin_bridge.formats.nmea.writer import sentence
from plugin_bridge.formats.routes import read_route
from plugin_bridge.formats.ship_file import read_ship
from plugin_bridge.model.ship import generic_ship


@pytest.fixture(scope="module")
def brief(examples):
    ship, marks = read_ship(examples / "ship.toml"), read_marks(examples / "marks.csv")
    return Brief(read_route(examples / "route.rtz"), ship, marks)


def fail(*arguments):
    raise ZeroDivisionError


def test_a_fault_in_the_lanes_design_leaves_the_turns(brief, monkeypatch):
    monkeypatch.setattr("plugin_bridge.lane.design.design_lane", fail)
    passage = plan_passage(brief)
    assert passage.lane is None and passage.findings[0].id == "lane-failed"
    assert any(turn.wheel_over for turn in passage.turns.turns)


def test_a_failing_watch_is_shown_and_the_others_carry_on(brief, examples, isolane, monkeypatch):
    files = "--ship", examples / "ship.toml", "--marks", examples / "marks.csv"
    log = isolane("simulate", examples / "route.rtz", *files, "--duration", "90").out
    seen = []
    engine = Engine(brief.ship, brief.marks, on_second=seen.append)
    engine.handle(events.Planned(brief))
    monkeypatch.setattr(LaneWatch, "assess", fail)
    list(engine.read_log(log.encode().splitlines()))
    assert seen[-1].fix is not None
    assert "lane" in {each.id: each.text for each in seen[-1].conditions}["part-failed"]
    readouts = {readout.id: readout for readout in engine.watches.readouts()}
    assert readouts["lane"].value == "Fault" and readouts["wheel-over"].level != "unknown"


def host_sails(engine, seconds, step_deg=1e-5):
    for second in seconds:
        engine.handle(events.HostShip(60 + second * step_deg, 5, 0, 1.1, math.radians(3), second))
        engine.handle(events.Tick(second + 0.1, 1.8e9 + second))
    return engine.watches.situation.own


def test_opencpns_position_serves_when_nothing_else_reaches_us():
    own = host_sails(Engine(generic_ship(), live=True), range(10))
    assert own.position.lat_deg == pytest.approx(60.00009, abs=1e-5)


def test_but_not_one_that_it_only_repeats():
    assert host_sails(Engine(generic_ship(), live=True), range(10), step_deg=0) is None


@pytest.mark.parametrize(
    "before",
    [
        events.StandingOrders(position_output="always"),
        events.Sentences((sentence("GPGLL", "6000.0", "N", "00500.0", "E", "120000", "A"),), 0),
    ],
)
def test_nor_one_that_may_be_our_own_or_a_lost_receivers(before):
    engine = Engine(generic_ship(), live=True)
    engine.handle(before)
    engine.handle(events.StandingOrders())
    host_sails(engine, range(1, 30))
    assert engine.watches.position.gnss is None
