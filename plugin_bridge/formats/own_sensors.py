"""Own ship's sensors, whatever the protocol: one source for each value, and the parts put together.

Each value keeps to one source. A better kind of source takes over at once, and any other when the
one in use has stopped or called itself void.
"""

from dataclasses import dataclass, replace
from enum import IntEnum

from plugin_bridge.geo.angles import compass, east_north
from plugin_bridge.model.readings import (
    GnssFix,
    Heading,
    RateOfTurn,
    Reading,
    Rudder,
    SetAndDrift,
    WaterSpeed,
)

STOPPED_AFTER_S = 2.5
_FRESH_S = 3.0
_VARIATION_KEPT_S = 6 * 3600.0
_MOST_VOID_SOURCES = 64


@dataclass(frozen=True, slots=True)
class GroundVelocity:
    time_s: float
    course_rad: float | None
    speed_ms: float | None
    magnetic: bool = False


@dataclass(frozen=True, slots=True)
class MagneticHeading:
    """Corrected for deviation, but not yet for variation."""

    time_s: float
    heading_rad: float


@dataclass(frozen=True, slots=True)
class Variation:
    time_s: float
    east_rad: float


@dataclass(frozen=True, slots=True)
class NoFix:
    """The receiver has no satellite fix, whatever positions it goes on sending."""

    time_s: float


Measured = GnssFix | Heading | RateOfTurn | Rudder | WaterSpeed | SetAndDrift
Part = Measured | GroundVelocity | MagneticHeading | Variation | NoFix


class Grade(IntEnum):
    """The kind of source, best first."""

    GYRO = 0
    SENSOR = 1
    REPEATER = 2
    MAGNETIC = 3
    LAST_RESORT = 4


@dataclass(slots=True)
class _InUse:
    source: str
    grade: Grade
    heard_s: float
    part: Measured | GroundVelocity


class OwnSensors:
    def __init__(self) -> None:
        self._in_use: dict[type, _InUse] = {}
        self._variation: Variation | None = None
        self._void_s: dict[str, float] = {}

    def take(self, source: str, part: Part, grade: Grade, now_s: float) -> Reading | None:
        """The reading that comes of it, if it is whole and from the source in use."""
        if isinstance(part, Variation | NoFix):
            self._note(source, part)
            return None
        if isinstance(part, MagneticHeading):
            heading_rad = self._true(part.heading_rad, now_s)
            if heading_rad is None:
                return None
            part, grade = Heading(part.time_s, heading_rad, True), max(grade, Grade.MAGNETIC)
        if isinstance(part, GnssFix):
            return self._fix(source, part, grade, now_s)
        chosen = self.chosen(source, part, grade, now_s)
        return None if isinstance(chosen, GroundVelocity) else chosen

    def chosen(
        self, source: str, part: Measured | GroundVelocity, grade: Grade, now_s: float
    ) -> Measured | GroundVelocity | None:
        in_use = self._in_use.get(type(part))
        if in_use is None:
            self._in_use[type(part)] = _InUse(source, grade, now_s, part)
            return part
        stopped = now_s - in_use.heard_s > STOPPED_AFTER_S
        if source != in_use.source and grade >= in_use.grade and not stopped:
            return None
        if part.time_s < in_use.part.time_s:
            part = replace(part, time_s=in_use.part.time_s)
        in_use.source, in_use.grade, in_use.heard_s, in_use.part = source, grade, now_s, part
        return part

    def release(self, source: str, kind: type) -> None:
        """The source calls its value void: another may take over without waiting."""
        in_use = self._in_use.get(kind)
        if in_use and in_use.source == source:
            in_use.heard_s = float("-inf")

    def knows_variation(self, now_s: float) -> bool:
        return self._true(0.0, now_s) is not None

    def heading_rad(self, time_s: float) -> float | None:
        """The heading at a moment near the present, allowing for her swing."""
        heading, rate = self._fresh(Heading, time_s), self._fresh(RateOfTurn, time_s)
        if not isinstance(heading, Heading):
            return None
        rate_rad_s = rate.rate_rad_s if isinstance(rate, RateOfTurn) else 0.0
        return heading.heading_rad + rate_rad_s * (time_s - heading.time_s)

    def velocity_ms(self, time_s: float) -> tuple[float, float] | None:
        """East and north: over the ground if that is known, else through the water."""
        course_rad, speed_ms = self._ground_velocity(time_s)
        if speed_ms is not None and (course_rad is not None or speed_ms == 0.0):
            return east_north(course_rad or 0.0, speed_ms)
        heading_rad, log = self.heading_rad(time_s), self._fresh(WaterSpeed, time_s)
        if heading_rad is None or not isinstance(log, WaterSpeed):
            return None
        return east_north(heading_rad, log.ahead_ms)

    def _note(self, source: str, part: Variation | NoFix) -> None:
        if isinstance(part, NoFix):
            if len(self._void_s) >= _MOST_VOID_SOURCES:
                self._void_s.clear()
            self._void_s[source] = part.time_s
            self.release(source, GnssFix)
        # Many instruments send zero for a variation that they do not know.
        elif part.east_rad or not self._variation or part.time_s - self._variation.time_s > 60:
            self._variation = part

    def _fix(self, source: str, fix: GnssFix, grade: Grade, now_s: float) -> Reading | None:
        if now_s - self._void_s.get(source, float("-inf")) <= 1.5:
            return None
        in_use = self._in_use.get(GnssFix)
        last = in_use.part if in_use else None
        if fix.course_rad is not None or fix.speed_ms is not None:
            velocity = GroundVelocity(fix.time_s, fix.course_rad, fix.speed_ms)
            self.chosen(source, velocity, grade, now_s)
        else:
            fix = GnssFix(fix.time_s, fix.antenna, *self._ground_velocity(fix.time_s))
        if in_use and in_use.source == source and isinstance(last, GnssFix):
            # One fix comes in several sentences, and not always in order.
            if fix.time_s < last.time_s <= fix.time_s + _FRESH_S or fix == last:
                return None
        chosen = self.chosen(source, fix, grade, now_s)
        return chosen if isinstance(chosen, GnssFix) else None

    def _ground_velocity(self, time_s: float) -> tuple[float | None, float | None]:
        velocity = self._fresh(GroundVelocity, time_s)
        if not isinstance(velocity, GroundVelocity):
            return None, None
        if velocity.magnetic and velocity.course_rad is not None:
            return self._true(velocity.course_rad, time_s), velocity.speed_ms
        return velocity.course_rad, velocity.speed_ms

    def _fresh(self, kind: type, time_s: float) -> Measured | GroundVelocity | None:
        in_use = self._in_use.get(kind)
        return in_use.part if in_use and time_s - in_use.part.time_s <= _FRESH_S else None

    def _true(self, magnetic_rad: float, now_s: float) -> float | None:
        if self._variation is None or now_s - self._variation.time_s > _VARIATION_KEPT_S:
            return None
        return compass(magnetic_rad + self._variation.east_rad)
