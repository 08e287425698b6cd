"""The watches together: the position first, then all that depends on it."""

from dataclasses import replace

from plugin_bridge.engine.events import StandingOrders
from plugin_bridge.engine.faults import Faults
from plugin_bridge.engine.instruments import Instruments
from plugin_bridge.engine.lane_watch import LaneWatch
from plugin_bridge.engine.passage import Passage
from plugin_bridge.engine.picture import Condition, Feature, Readout
from plugin_bridge.engine.position_watch import PositionWatch
from plugin_bridge.engine.progress import TrackFollower
from plugin_bridge.engine.station_watch import StationWatch
from plugin_bridge.engine.turn_watch import TurnWatch
from plugin_bridge.engine.watch import Situation, Watch
from plugin_bridge.geo.units import Units
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.readings import Reading
from plugin_bridge.model.ship import Ship
from plugin_bridge.station.order import StationOrder

_TURN, _LANE, _POSITION, _STATION = "wheel-over", "lane", "position", "station"
_PANEL_ORDER = (_TURN, _LANE, _POSITION, _STATION)
_DRAWING_ORDER = (_LANE, _STATION, _POSITION, _TURN)


class Watches:
    def __init__(self, ship: Ship, marks: tuple[Mark, ...], faults: Faults) -> None:
        self.instruments = Instruments()
        self.position = PositionWatch(ship, marks)
        self.station = StationWatch(ship)
        self.lane: LaneWatch | None = None
        self.situation = Situation(0.0, self.instruments)
        self.active_waypoint: int | None = None
        self._ship, self._marks, self._faults = ship, marks, faults
        self._station_order: StationOrder | None = None
        self._follower: TrackFollower | None = None
        self._passage: Passage | None = None
        self._orders = StandingOrders()
        self._turn: TurnWatch | None = None

    def outfit(self, ship: Ship, marks: tuple[Mark, ...]) -> None:
        # A new speed or draught is not worth losing the radar fix, and its distrust of GNSS.
        if (ship.sensors, ship.length_m) != (self._ship.sensors, self._ship.length_m):
            self.position = PositionWatch(ship, marks)
            self.station = StationWatch(ship)
            self.station.order(self._station_order)
        elif marks != self._marks:
            self._faults.attempt(_POSITION, self.position.set_marks, marks)
        self._ship, self._marks = ship, marks

    def keep_station(self, order: StationOrder | None) -> None:
        self._station_order = order
        self.station.order(order)

    def follow(self, passage: Passage | None, orders: StandingOrders) -> None:
        """A watch whose plan has not changed carries on, with what it knows of the turn."""
        before, warning_s = self._passage, orders.wheel_over_warning_s
        same_turns = passage and before and passage.brief.same_turns(before.brief)
        if passage is None:
            self._follower = self._turn = None
        elif not same_turns or warning_s != self._orders.wheel_over_warning_s:
            self._follower = TrackFollower(passage.route, passage.turns.track)
            self._turn = TurnWatch(passage.route, passage.turns, passage.ship, soon_s=warning_s)
        self.lane = None
        if passage is not None and passage.lane is not None:
            self.lane = LaneWatch(passage.lane, passage.ship, look_ahead_s=orders.lane_look_ahead_s)
        self._passage, self._orders = passage, orders

    def observe(self, reading: Reading) -> None:
        self.instruments.observe(reading)
        self._faults.attempt(_POSITION, self.position.observe, reading)
        self._faults.attempt(_STATION, self.station.observe, reading)

    def assess(self, time_s: float, units: Units) -> list[Condition]:
        attempt = self._faults.attempt
        situation = Situation(time_s, self.instruments, units=units)
        found = attempt(_POSITION, self.position.assess, situation)
        conditions = list(found or ())
        if found is None:
            # Its state cannot be trusted after a fault; a new one finds the ship again.
            self.position = PositionWatch(self._ship, self._marks)
        elif (own := self.position.own) is not None:
            progress = None
            if self._follower is not None:
                progress = attempt(_TURN, self._follower.progress, own, self.active_waypoint)
            situation = replace(situation, own=own, progress=progress)
        self.situation = replace(
            situation, radar_own=self.position.radar_own, tracked=self.position.tracked
        )
        for name, watch in self._in_order((_TURN, _LANE, _STATION)):
            conditions += attempt(name, watch.assess, self.situation) or ()
        return conditions

    def features(self) -> list[Feature]:
        return [
            feature
            for name, watch in self._in_order(_DRAWING_ORDER)
            if not self._faults.failed_just_now(name)
            for feature in self._faults.attempt(name, watch.features) or ()
        ]

    def readouts(self) -> list[Readout]:
        readouts: list[Readout] = []
        for name, watch in self._in_order(_PANEL_ORDER):
            failed = self._faults.failed_just_now(name)
            found = None if failed else self._faults.attempt(name, watch.readouts)
            if found is None:
                found = [Readout(name, name.capitalize(), "Fault", "No figures", "unknown")]
            readouts += found
        return readouts

    def _in_order(self, names: tuple[str, ...]) -> list[tuple[str, Watch]]:
        watches: dict[str, Watch | None] = {
            _TURN: self._turn,
            _LANE: self.lane,
            _POSITION: self.position,
            _STATION: self.station,
        }
        return [(name, watch) for name in names if (watch := watches[name]) is not None]
