"""The vector from the guide's antenna to own antenna, filtered and carried forward.

Each report is compared with own position at the report's time stamp, so the error that both
share cancels, however large. A Kalman filter keeps that vector d and the guide's velocity v, with
the same variance on both axes:

    d(t + T) = d(t) + own run − v·T, bent by her rate of turn.

Three things are learnt from the reports: how much they scatter, how hard she is manoeuvring, and
whether own run is better taken from positions (a steady system) or from course and speed (a
drifting one). A report that is old or repeated is ignored. One that she cannot have reached is
held in doubt, which widens the error, until the next confirms or refutes it.
"""

import math
from collections import deque
from dataclasses import dataclass

from plugin_bridge.geo.position import Position
from plugin_bridge.model.readings import AisPosition
from plugin_bridge.station.kalman import Spread
from plugin_bridge.station.own_track import OwnPoint, ground_velocity_ms
from plugin_bridge.station.swing import Swing, turning_s
from plugin_bridge.station.systems import Pairing
from plugin_bridge.station.vectors import between, direction_of, turned

_CALM_M2_S3 = 0.04**2
_VELOCITY_SIGMA_MS = 0.06
_UNKNOWN_VELOCITY_MS = 5.0
# A receiver smooths her course, so in a turn it lags.
_COURSE_LAG_S = 1.5
_RECKONING_SIGMA_MS = 0.05
_SURPRISE_LASTS_S = 20.0
_SCATTER_SHARE = 0.15
_HARDEST_MS2 = 0.3
_GATE_SIGMAS = 5.0
_LEAST_MOVING_MS = 0.5
# How well the moment of her fix is known, with a time stamp and without.
_STAMP_SIGMA_S, _ARRIVAL_SIGMA_S = 0.25, 1.5
_FORGOTTEN_S = 400.0


@dataclass(frozen=True, slots=True)
class Separation:
    apart_m: complex
    variance_m2: float
    """On each axis."""
    guide_velocity_ms: complex
    doubts_m: tuple[complex, ...]
    """Further errors, each a sigma in one direction."""
    disputed: bool
    """Her last report did not fit."""


@dataclass(frozen=True, slots=True)
class _Estimate:
    own: OwnPoint
    apart_m: complex
    velocity_ms: complex
    spread: Spread
    """Of the guide's place (which is −d) and her velocity."""


class SeparationFilter:
    def __init__(self) -> None:
        self.swing = Swing()
        self.report: AisPosition | None = None
        """The last one used."""
        self._estimate: _Estimate | None = None
        self._places: deque[Position] = deque(maxlen=120)
        self._disputed: tuple[float, complex] | None = None
        self._surprise_m2_s3 = self._scatter_m2 = 0.0
        # A running regression of the reckoning's miss on (run by positions − run reckoned).
        self._gap_products_m2, self._gap_squares_m2 = 2.0, 4.0

    def is_news(self, report: AisPosition) -> bool:
        if self.report is None:
            return True
        moving = (report.speed_ms or 0.0) > _LEAST_MOVING_MS
        repeated = moving and report.antenna in self._places
        return report.time_s > self.report.time_s and not repeated

    def update(self, report: AisPosition, own: OwnPoint, systems: Pairing) -> None:
        """`own` is at the time of the report."""
        if not self.is_news(report):
            return
        self._places.append(report.antenna)
        measured_m = -between(own.antenna, report.antenna)
        given_ms = ground_velocity_ms(report.course_rad, report.speed_ms)
        noise_m2 = systems.receiver_variance_m2 + own.variance_m2
        if systems.shared:
            noise_m2 += systems.system_variance_m2(own.from_fix_s)
        if not report.stamped:
            noise_m2 += (_ARRIVAL_SIGMA_S * (report.speed_ms or abs(own.velocity_ms))) ** 2 / 2
        last = self._estimate
        if last and report.time_s - last.own.time_s < _FORGOTTEN_S:
            miss_m = measured_m - self._predicted(last, own, systems).apart_m
            if self._within_reach(miss_m, last, own, noise_m2, systems):
                self._learn(miss_m, given_ms, last, own, noise_m2, systems)
                estimate = self._predicted(last, own, systems)
                miss_m = measured_m - estimate.apart_m
                estimate = _absorbed(estimate, miss_m, noise_m2 + self._scatter_m2, False)
                self._settle(estimate, report, given_ms)
                return
            if not self._confirms(report.time_s, miss_m, noise_m2):
                self._disputed = report.time_s, miss_m
                return
        spread = Spread(noise_m2 + self._scatter_m2, 0.0, _UNKNOWN_VELOCITY_MS**2)
        self.swing = Swing()
        self._settle(_Estimate(own, measured_m, own.velocity_ms, spread), report, given_ms)

    def at(self, own: OwnPoint, systems: Pairing) -> Separation | None:
        if self._estimate is None or self.report is None:
            return None
        now = self._predicted(self._estimate, own, systems)
        # Filtering cannot remove the slow part of the receivers' errors, nor a steady delay.
        lasting_m2 = systems.receiver_variance_m2 / 2 + systems.system_variance_m2(0.0)
        timing_s = _STAMP_SIGMA_S if self.report.stamped else _ARRIVAL_SIGMA_S
        doubts_m = [now.velocity_ms * timing_s]
        if self._disputed:
            doubts_m.append(self._disputed[1] / 2)
        variance_m2 = now.spread.value + lasting_m2 + self._scatter_m2 / 2 + own.variance_m2
        return Separation(
            now.apart_m, variance_m2, now.velocity_ms, tuple(doubts_m), self._disputed is not None
        )

    def _settle(self, estimate: _Estimate, report: AisPosition, given_ms: complex | None) -> None:
        noise_ms = math.sqrt(estimate.spread.rate)
        if given_ms is not None:
            noise_ms = _VELOCITY_SIGMA_MS
        course_ms = estimate.velocity_ms if given_ms is None else given_ms
        self.swing.update(report, direction_of(course_ms), abs(course_ms), noise_ms)
        if given_ms is not None:
            lag_ms = abs(given_ms) * self.swing.course_rate_rad_s * _COURSE_LAG_S
            miss_ms = given_ms - estimate.velocity_ms
            estimate = _absorbed(estimate, miss_ms, noise_ms**2 + lag_ms**2, True)
        self._estimate, self.report, self._disputed = estimate, report, None

    def _predicted(self, last: _Estimate, own: OwnPoint, systems: Pairing) -> _Estimate:
        age_s = own.time_s - last.own.time_s
        rate_rad_s, held_s = self.swing.course_rate_rad_s, turning_s(age_s)
        half_rad = rate_rad_s * held_s / 2
        chord = math.sin(half_rad) / half_rad if half_rad else 1.0
        velocity_ms = turned(last.velocity_ms, 2 * half_rad)
        guide_run_m = turned(last.velocity_ms, half_rad) * held_s * chord
        guide_run_m += velocity_ms * (age_s - held_s)
        own_run_m, own_m2 = self._own_run(last.own, own, systems)
        # The longer she is unheard, the likelier it is that she has begun or ended a turn.
        bending_ms2 = abs(velocity_ms) * math.hypot(rate_rad_s / 2, 1e-4 * age_s)
        wander = _CALM_M2_S3 + self._surprise_m2_s3 + bending_ms2**2 * abs(age_s) / 2
        spread = last.spread.later(age_s, wander)
        spread = spread._replace(value=spread.value + own_m2)
        return _Estimate(own, last.apart_m + own_run_m - guide_run_m, velocity_ms, spread)

    def _own_run(self, start: OwnPoint, end: OwnPoint, systems: Pairing) -> tuple[complex, float]:
        """And its variance on each axis."""
        age_s, gap_m = end.time_s - start.time_s, _gap_m(start, end)
        share = min(max(self._gap_products_m2 / self._gap_squares_m2, 0.0), 1.0)
        share *= _credence(gap_m, age_s)
        variance_m2 = (_RECKONING_SIGMA_MS * age_s) ** 2
        variance_m2 += (0.02 + share * (1.0 - share)) * abs(gap_m) ** 2 / 2
        if not gap_m:
            variance_m2 += 2 * (1.0 - systems.own.correlation(age_s)) * systems.own.sigma_m**2
        return end.reckoned_run_m - start.reckoned_run_m + share * gap_m, variance_m2

    def _within_reach(
        self, miss_m: complex, last: _Estimate, own: OwnPoint, noise_m2: float, systems: Pairing
    ) -> bool:
        age_s = own.time_s - last.own.time_s
        spread_m2 = self._predicted(last, own, systems).spread.value + noise_m2 + self._scatter_m2
        # A stamp that is a second or two out is common, and no reason to refuse a report.
        slack_m = _HARDEST_MS2 * age_s**2 / 2 + 2.0 * abs(last.velocity_ms)
        return abs(miss_m) <= _GATE_SIGMAS * math.sqrt(spread_m2) + min(slack_m, 100.0)

    def _confirms(self, time_s: float, miss_m: complex, noise_m2: float) -> bool:
        """Whether this report bears out the one in doubt. If not, reports scatter widely."""
        if self._disputed is None:
            return False
        since_s, change_m = time_s - self._disputed[0], abs(miss_m - self._disputed[1])
        spread_m = math.sqrt(2 * (noise_m2 + self._scatter_m2))
        if change_m <= _GATE_SIGMAS * spread_m + _UNKNOWN_VELOCITY_MS * since_s:
            return True
        self._scatter_m2 += _SCATTER_SHARE * min(change_m, abs(miss_m), 10 * spread_m) ** 2
        return False

    def _learn(
        self,
        miss_m: complex,
        given_ms: complex | None,
        last: _Estimate,
        own: OwnPoint,
        noise_m2: float,
        systems: Pairing,
    ) -> None:
        age_s, gap_m = own.time_s - last.own.time_s, _gap_m(last.own, own)
        self._surprise_m2_s3 *= math.exp(-age_s / _SURPRISE_LASTS_S)
        expected = self._predicted(last, own, systems)
        place, _, speed = expected.spread
        reckoned_m = own.reckoned_run_m - last.own.reckoned_run_m
        reckoning_miss_m = miss_m + self._own_run(last.own, own, systems)[0] - reckoned_m
        weight = _credence(gap_m, age_s)
        self._gap_products_m2 *= 0.95
        self._gap_products_m2 += weight * (reckoning_miss_m * gap_m.conjugate()).real + 0.1
        self._gap_squares_m2 = 0.95 * self._gap_squares_m2 + weight * abs(gap_m) ** 2 + 0.2
        unforeseen_m2 = abs(miss_m) ** 2 / 2 - place - noise_m2
        self._scatter_m2 += _SCATTER_SHARE * (unforeseen_m2 - self._scatter_m2)
        self._scatter_m2 = max(self._scatter_m2, 0.0)
        excess = 3 * (unforeseen_m2 - 2 * (place + noise_m2 + self._scatter_m2)) / age_s**3
        if given_ms is not None:
            change_m2_s2 = abs(given_ms - expected.velocity_ms) ** 2 / 2
            excess = max(excess, (change_m2_s2 - speed - _VELOCITY_SIGMA_MS**2) / age_s)
        self._surprise_m2_s3 += max(excess, 0.0)


def _gap_m(start: OwnPoint, end: OwnPoint) -> complex:
    return (end.fixed_run_m - end.reckoned_run_m) - (start.fixed_run_m - start.reckoned_run_m)


def _credence(gap_m: complex, age_s: float) -> float:
    """Near zero for a gap that no reckoning could leave: that is a jump of the system."""
    return 1.0 / (1.0 + (abs(gap_m) / (20.0 + 5.0 * abs(age_s))) ** 4)


def _absorbed(estimate: _Estimate, miss: complex, noise: float, of_velocity: bool) -> _Estimate:
    spread, first, second = estimate.spread.measured(noise, of_velocity)
    miss = miss if of_velocity else -miss
    apart_m, velocity_ms = estimate.apart_m - first * miss, estimate.velocity_ms + second * miss
    return _Estimate(estimate.own, apart_m, velocity_ms, spread)
