"""The watch on own ship's position."""

from collections.abc import Mapping, Sequence

from plugin_bridge.engine.picture import Condition, Feature, Readout
from plugin_bridge.engine.watch import Situation
from plugin_bridge.fixing.compass import Compass
from plugin_bridge.fixing.gnss import GnssTrack
from plugin_bridge.fixing.radar_fix import RadarFix
from plugin_bridge.geo.position import Position
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.own_ship import OwnShip
from plugin_bridge.model.readings import (
    Echo,
    GnssFix,
    Heading,
    RateOfTurn,
    Reading,
    Rudder,
    WaterSpeed,
)
from plugin_bridge.model.ship import Ship


class PositionWatch:
    def __init__(self, ship: Ship, marks: Sequence[Mark]) -> None:
        self.own: OwnShip | None = None
        self.gnss: Position | None = None
        self.fix: RadarFix | None = None
        self.radar_own: OwnShip | None = None
        self.tracked: Mapping[str, Echo] = {}
        self.gnss_offset_m: float | None = None
        self._compass = Compass()
        self._gnss = GnssTrack(ship, self._compass)
        self._log: WaterSpeed | None = None

    def set_marks(self, marks: Sequence[Mark]) -> None:
        pass

    def name_target(self, number: int, mark_name: str | None) -> None:
        pass

    def observe(self, reading: Reading) -> None:
        if isinstance(reading, Heading | RateOfTurn):
            self._compass.observe(reading)
        elif isinstance(reading, WaterSpeed):
            self._log = reading
        elif isinstance(reading, GnssFix):
            self._gnss.observe(reading, self._log)

    def assess(self, situation: Situation) -> Sequence[Condition]:
        time_s = situation.time_s
        place = self._gnss.fresh(time_s)
        self.gnss = place.position if place else None
        self.own = None
        if place:
            position, covariance, course, speed = place.carried(time_s)
            rudder = situation.instruments.fresh(Rudder, time_s)
            log = situation.instruments.fresh(WaterSpeed, time_s)
            self.own = OwnShip(
                time_s,
                position,
                covariance,
                "GNSS",
                course,
                speed,
                self._compass.heading_rad(time_s),
                self._compass.rate_rad_s(time_s),
                rudder.angle_rad if rudder else None,
                log.ahead_ms if log else None,
                self._gnss.current(time_s),
            )
        return []

    def features(self) -> Sequence[Feature]:
        return []

    def readouts(self) -> Sequence[Readout]:
        return []
