"""The receiver's sentences: RMC, GGA, GNS, GLL and VTG."""

from collections import defaultdict

from plugin_bridge.formats.nmea import fields as read
from plugin_bridge.formats.nmea.catalogue import (
    PLOTTER_TALKER,
    RADAR_FIX_TALKER,
    SATELLITE_TALKERS,
)
from plugin_bridge.formats.nmea.framing import Sentence, has_fix
from plugin_bridge.formats.nmea.tally import Dropped
from plugin_bridge.formats.nmea.twins import Manners
from plugin_bridge.formats.own_sensors import (
    Grade,
    GroundCourse,
    GroundSpeed,
    OwnSensors,
    Variation,
)
from plugin_bridge.geo.angles import signed
from plugin_bridge.geo.position import Position
from plugin_bridge.model.readings import GnssFix, Reading

_LATITUDE_FIELD = {"RMC": 3, "GGA": 2, "GNS": 2, "GLL": 1}
_FROZEN_AFTER_S = 3.0


class Gnss:
    def __init__(self, sensors: OwnSensors) -> None:
        self._sensors = sensors
        self._manners: defaultdict[str, Manners] = defaultdict(Manners)
        self._epochs: dict[str, tuple[float, Position, float | None]] = {}
        self.plotter_repeats = False
        """Some other position has been heard, so a chart plotter's only repeats it."""

    def read(self, sentence: Sentence, time_s: float, now_s: float) -> list[Reading]:
        talker, kind, fields = sentence.talker, sentence.kind, sentence.fields
        if talker != PLOTTER_TALKER:
            self.plotter_repeats = True
        if talker == RADAR_FIX_TALKER or (talker == PLOTTER_TALKER and self.plotter_repeats):
            raise Dropped("position not from GNSS")
        grade = Grade.SENSOR if talker in SATELLITE_TALKERS else Grade.REPEATER
        if talker == PLOTTER_TALKER:
            grade = Grade.LAST_RESORT
        if kind == "VTG":
            self._velocity(sentence, grade, time_s, now_s)
            return []
        course_rad = speed_ms = variation_rad = None
        if kind == "RMC":
            course_rad, speed_ms = read.direction_rad(fields[8]), read.speed_ms(fields[7])
            variation_rad = read.easterly_rad(fields[10], fields[11])
            if variation_rad is not None:
                self._sensors.take(talker, Variation(time_s, variation_rad), grade, now_s)
        if not has_fix(kind, fields):
            self._sensors.release(talker, GnssFix)
            raise Dropped("no satellite fix")
        first = _LATITUDE_FIELD[kind]
        antenna = read.position(*fields[first : first + 4])
        if not self._manners[talker].keeps(len(fields[first]), now_s) or (
            kind == "RMC" and not self._manners[talker + kind].keeps(variation_rad is None, now_s)
        ):
            return []
        if sentence.stamp:
            self._refuse_frozen(talker, sentence.stamp.of_day_s, antenna, now_s)
        fix = GnssFix(time_s, antenna, course_rad, speed_ms)
        reading = self._sensors.take(talker, fix, grade, now_s)
        return [reading] if reading else []

    def _refuse_frozen(self, talker: str, of_day_s: float, antenna: Position, now_s: float) -> None:
        """A receiver that hangs, or a repeater that lost it, sends its last fix for ever."""
        last = self._epochs.get(talker)
        if last is None:
            self._epochs[talker] = (of_day_s, antenna, None)
        elif last[0] != of_day_s or last[1] != antenna:
            self._epochs[talker] = (of_day_s, antenna, now_s)
        elif last[2] is not None and now_s - last[2] > _FROZEN_AFTER_S:
            raise Dropped("frozen fix")

    def _velocity(self, sentence: Sentence, grade: Grade, time_s: float, now_s: float) -> None:
        fields = sentence.fields
        # Before version 2 it had the four numbers alone.
        old = fields[2] != "T" and fields[4] != "M" and not any(fields[5:9])
        true, magnetic, knots, km_h = fields[1:5] if old else fields[1:9:2]
        if fields[9] in ("N", "E", "M"):
            raise Dropped("no satellite fix")
        true_rad, magnetic_rad = read.direction_rad(true), read.direction_rad(magnetic)
        speed_ms = read.speed_ms(knots) if knots else read.speed_ms(km_h, 1 / 3.6)
        if true_rad is None and magnetic_rad is None and speed_ms is None:
            raise Dropped(read.VOID)
        # Equal courses, or a magnetic course of zero, say only that the variation is not known.
        stated = true_rad is not None and magnetic_rad and true_rad != magnetic_rad
        if stated and not self._sensors.knows_variation(now_s):
            variation = Variation(time_s, signed((true_rad or 0.0) - (magnetic_rad or 0.0)))
            self._sensors.take(sentence.talker, variation, grade, now_s)
        course_rad = magnetic_rad if true_rad is None else true_rad
        for part in (
            GroundCourse(time_s, course_rad, true_rad is None),
            GroundSpeed(time_s, speed_ms),
        ):
            self._sensors.take(sentence.talker, part, grade, now_s)
