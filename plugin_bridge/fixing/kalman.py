"""The extended Kalman filter behind the radar fix. No GNSS reading ever reaches it.

Its states are the ship's (`motion`) and four for each mark: how far its echo lies east and north
of the charted point, and the slow parts of its range and bearing errors, in standard deviations.
A report of a mark at m, with the scanner at p, is

    range   = |m + offset − p| + range bias + σᵣ·slow + white noise
    bearing = ∠(m + offset − p) + bearing bias + σᵦ·slow + white noise

each at its own time; one that comes late is carried back along the velocity. The plane follows the
ship, never more than a kilometre from its origin, so that its north is true to 0.03° at 70° of
latitude; even that is allowed for. A bearing is not used within 30 m of its mark.
"""

import math
from dataclasses import dataclass

import numpy as np

from plugin_bridge.fixing import motion
from plugin_bridge.fixing.compass import FRESH_S, Compass
from plugin_bridge.fixing.motion import (
    BEARING_BIAS,
    BUOYS_EAST,
    HEADING_BIAS,
    LOG_SCALE,
    RANGE_BIAS,
    SET_EAST,
    SET_NORTH,
    SHIP_STATES,
    SPEED,
    Steering,
)
from plugin_bridge.fixing.noise import RadarNoise
from plugin_bridge.geo.angles import signed
from plugin_bridge.geo.arrays import Floats
from plugin_bridge.geo.plane import LocalPlane
from plugin_bridge.geo.position import WGS84, Position
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.readings import Echo, WaterSpeed
from plugin_bridge.model.ship import Ship

_MARK_STATES = 4
_RECENTRE_M = 1000.0
_LOG_FRESH_S = 10.0
_LOG_GATE = 25.0
_FIXED_ECHO_S = 1800.0  # an echo's centre moves as the mark is seen from another side
_SWING_S = 300.0
_GLINT_M = 1.5
_BEARING_LAG_S = 0.3
_NEAREST_M = 30.0
_AGILITY_FADES_S = 150.0


@dataclass(frozen=True, slots=True, eq=False)
class Sight:
    """A report against the filter's prediction. The rows are its range and its bearing."""

    echo: Echo
    mark: Mark
    design: Floats
    residuals: tuple[float, ...]
    """Measured less predicted, the radar's slow errors left in."""
    doubts: tuple[float, ...]
    """The variance of each prediction."""


class Filter:
    def __init__(
        self,
        ship: Ship,
        compass: Compass,
        noise: RadarNoise,
        scanner: Position,
        time_s: float,
        bias_scale: float = 1.0,
    ) -> None:
        self.ship, self.noise, self.time_s = ship, noise, time_s
        self.state, self.covariance = motion.start(ship, compass.magnetic, bias_scale)
        self.marks: list[Mark] = []
        self.echo_scale = 1.0
        """How much further than usual the echoes of fixed marks lie off them, as a variance."""
        self.run_m = (0.0, 0.0)
        """The sum of all predicted movement: a frame that no correction jolts."""
        self._compass, self._magnetic = compass, compass.magnetic
        self._heading_rad = compass.heading_rad(time_s)
        if self._heading_rad is None:
            self.loosen(velocity_ms=10.0)
        self._log: WaterSpeed | None = None
        self._log_used_s = -math.inf
        self._log_variance = ship.sensors.log_sigma_ms**2
        self._turning_rad_s, self._agility = 0.0, 1.0
        self._centre_on(scanner)

    def north_rad(self, east_m: float) -> float:
        """Add this to a true direction at the scanner to get the direction in the plane."""
        return -east_m * self._convergence_rad_m

    def velocity_ms(self, state: Floats, heading_rad: float | None) -> tuple[float, float]:
        """Over the ground, but for sway."""
        east, north = float(state[SET_EAST]), float(state[SET_NORTH])
        if heading_rad is None:
            return east, north
        heading, speed = heading_rad - float(state[HEADING_BIAS]), float(state[SPEED])
        return east + speed * math.sin(heading), north + speed * math.cos(heading)

    def scanner_m(self, time_s: float) -> tuple[float, float]:
        """In the plane, at a moment just past."""
        east, north = self.state[:2].tolist()
        if time_s == self.time_s:
            return east, north
        east_ms, north_ms = self.velocity_ms(self.state, self._heading_rad)
        return east + east_ms * (time_s - self.time_s), north + north_ms * (time_s - self.time_s)

    def predicted(self, time_s: float) -> tuple[Floats, Floats, float | None]:
        """The ship's states, their covariance and the heading they go with. Changes nothing."""
        state = self.state[:SHIP_STATES].copy()
        covariance = self.covariance[:SHIP_STATES, :SHIP_STATES].copy()
        steering = self._steer(time_s, state, covariance)
        state, change, noise = motion.step(self.ship, state, steering, time_s - self.time_s)
        heading = None if steering.from_rad is None else self._compass.heading_rad(time_s)
        return state, change @ covariance @ change.T + noise, heading

    def advance(self, time_s: float) -> None:
        dt_s = time_s - self.time_s
        if dt_s <= 0.0:
            return
        steering = self._steer(time_s, self.state, self.covariance)
        moved, ship_change, ship_noise = motion.step(self.ship, self.state, steering, dt_s)
        kept, variances = self._fading(dt_s)
        change, noise = np.diag(kept), np.diag(variances * (1 - kept * kept))
        change[:SHIP_STATES, :SHIP_STATES] = ship_change
        noise[:SHIP_STATES, :SHIP_STATES] = ship_noise
        east, north = (moved[:2] - self.state[:2]).tolist()
        self.run_m = self.run_m[0] + east, self.run_m[1] + north
        self.state *= kept
        self.state[:SHIP_STATES] = moved
        self.covariance = change @ self.covariance @ change.T + noise

        self.time_s, self._turning_rad_s = time_s, steering.turning_rad_s
        self._agility = 1 + (self._agility - 1) * math.exp(-dt_s / _AGILITY_FADES_S)
        self._heading_rad = self._compass.heading_rad(time_s)
        if steering.from_rad is None and self._heading_rad is not None:
            _hand_over(self.state, self.covariance, self._heading_rad, -1.0)
        if self._magnetic != self._compass.magnetic:
            self._magnetic = self._compass.magnetic
            self.loosen(bearing_rad=motion.MAGNETIC_BIAS_RAD)
        if math.hypot(moved[0], moved[1]) > _RECENTRE_M:
            self._centre_on(self.plane.position(moved[0], moved[1]))
            self.state[:2] = 0.0
            self.covariance = (self.covariance + self.covariance.T) / 2

    def take_log(self, log: WaterSpeed) -> None:
        last = self._log
        if last and log.time_s < last.time_s + 0.4:
            return
        if last and log.time_s - last.time_s <= 2.5:
            jitter = min((log.ahead_ms - last.ahead_ms) ** 2 / 2, 9 * self._log_variance + 1e-4)
            self._log_variance += (jitter - self._log_variance) / 30
        self._log = log
        self.advance(log.time_s)
        speed, scale = float(self.state[SPEED]), 1 + float(self.state[LOG_SCALE])
        # About the reading, not the estimate, which at first is far out.
        design = np.zeros(len(self.state))
        design[SPEED], design[LOG_SCALE] = scale, log.ahead_ms / scale
        shared = self.covariance @ design
        spread = design @ shared + max(self._log_variance, self.ship.sensors.log_sigma_ms**2, 1e-4)
        surprise = log.ahead_ms - speed * scale
        # A log that has fouled or stuck is left out for as long as it disagrees.
        if surprise**2 <= _LOG_GATE * spread:
            self.state += shared * (surprise / spread)
            self.covariance -= np.outer(shared, shared / spread)
            self._log_used_s = log.time_s

    def add(self, mark: Mark) -> None:
        if mark in self.marks:
            at = self._first_state(mark) + 2
            self.state[at : at + 2] = 0.0
            self.covariance[at : at + 2] = self.covariance[:, at : at + 2] = 0.0
            self.covariance[at, at] = self.covariance[at + 1, at + 1] = 1.0
            return
        self.marks.append(mark)
        self._places_m[mark.name] = self.plane.xy(mark.position)
        size, variance = len(self.state), self.echo_variance_m2(mark)
        covariance = np.diag([0.0] * size + [variance, variance, 1.0, 1.0])
        covariance[:size, :size] = self.covariance
        self.state, self.covariance = np.append(self.state, np.zeros(_MARK_STATES)), covariance

    def drop(self, mark: Mark) -> None:
        at = self._first_state(mark)
        keep = np.r_[:at, at + _MARK_STATES : len(self.state)]
        self.state, self.covariance = self.state[keep], self.covariance[np.ix_(keep, keep)]
        self.marks.remove(mark)
        del self._places_m[mark.name]

    def sight(self, echo: Echo, mark: Mark) -> Sight:
        at, state = self._first_state(mark), self.state
        (east, north), (from_east, from_north) = (
            self._places_m[mark.name],
            self.scanner_m(echo.time_s),
        )
        east += float(state[at]) - from_east
        north += float(state[at + 1]) - from_north
        if mark.floating:
            east, north = east + float(state[BUOYS_EAST]), north + float(state[BUOYS_EAST + 1])
        range_m = max(math.hypot(east, north), 1.0)
        rows = [(east / range_m, north / range_m, RANGE_BIAS)]
        residuals = [echo.range_m - range_m - float(state[RANGE_BIAS])]
        if echo.bearing_rad is not None and range_m > _NEAREST_M:
            bearing = math.atan2(east, north) - self.north_rad(from_east)
            rows.append((north / range_m**2, -east / range_m**2, BEARING_BIAS))
            residuals.append(signed(echo.bearing_rad - bearing - float(state[BEARING_BIAS])))
        design = np.zeros((len(rows), len(state)))
        for row, (by_east, by_north, bias) in zip(design, rows, strict=True):
            row[0], row[1], row[at], row[at + 1] = -by_east, -by_north, by_east, by_north
            row[bias] = 1.0
            if mark.floating:
                row[BUOYS_EAST], row[BUOYS_EAST + 1] = by_east, by_north
        doubts = (design @ self.covariance @ design.T).diagonal().tolist()
        return Sight(echo, mark, design, tuple(residuals), tuple(doubts))

    def take(self, sight: Sight, use: bool) -> Floats:
        """Gives the report's pull on the position (east, north) and that pull's covariance."""
        at, echo, before = self._first_state(sight.mark) + 2, sight.echo, self.state.copy()
        late_m2 = (0.3 * (self.time_s - echo.time_s)) ** 2
        across = (_GLINT_M**2 + late_m2) / max(echo.range_m, _NEAREST_M) ** 2
        across += (_BEARING_LAG_S * (self._compass.rate_rad_s(echo.time_s) or 0.0)) ** 2
        channels = (self.noise.range, late_m2), (self.noise.bearing, across)
        pull = np.zeros(5)
        for row, residual in enumerate(sight.residuals):
            channel, extra = channels[row]
            white = channel.variance * channel.white_share
            design = sight.design[row].copy()
            design[at + row] = slow = math.sqrt(channel.variance - white)
            if row == 0:
                white = max(white, echo.range_step_m**2 / 12)
            shared = self.covariance @ design
            spread = float(design @ shared) + white + extra
            surprise = residual - slow * float(before[at + row])
            if row:
                surprise -= float(design @ (self.state - before))
            if use:
                self.state += shared * (surprise / spread)
                self.covariance -= shared[:, None] * (shared / spread)
            east, north = design[:2].tolist()
            limit = 3 * math.sqrt(spread)
            surprise = min(max(surprise, -limit), limit)
            pull += (
                east * surprise / spread,
                north * surprise / spread,
                east * east / spread,
                north * north / spread,
                east * north / spread,
            )
        return pull

    def loosen(
        self,
        place_m: float = 0.0,
        velocity_ms: float = 0.0,
        range_m: float = 0.0,
        bearing_rad: float = 0.0,
    ) -> None:
        """Admit that these may have changed by so much."""
        sigmas = np.zeros(len(self.state))
        sigmas[:2], sigmas[[SET_EAST, SET_NORTH]] = place_m, velocity_ms
        sigmas[RANGE_BIAS], sigmas[[BEARING_BIAS, HEADING_BIAS]] = range_m, bearing_rad
        self.covariance += np.diag(sigmas**2)

    def quicken(self) -> None:
        """She is moving in a way that heading and log do not show: follow the radar more."""
        self._agility = min(3 * self._agility, 30.0)
        logged = self.time_s - self._log_used_s <= _LOG_FRESH_S
        self.loosen(place_m=4.0, velocity_ms=0.2 if logged else 0.6)

    def echo_variance_m2(self, mark: Mark) -> float:
        """On each axis, but for what all buoys share."""
        return mark.echo_sigma_m**2 * (0.65 if mark.floating else self.echo_scale)

    def echo_evidence(self, mark: Mark) -> tuple[float, float]:
        """Its echo's offset squared, in usual variances, and how many of its two axes are known."""
        at = self._first_state(mark)
        unknown = float(self.covariance[at, at] + self.covariance[at + 1, at + 1])
        square = float(self.state[at] ** 2 + self.state[at + 1] ** 2) / mark.echo_sigma_m**2
        return square, max(2 - unknown / self.echo_variance_m2(mark), 0.0)

    def rescale_echoes(self, scale: float) -> None:
        more, self.echo_scale = scale - self.echo_scale, scale
        fixed = [mark for mark in self.marks if not mark.floating]
        if more > 0.0 and fixed:
            for mark in fixed:
                at = self._first_state(mark)
                self.covariance[[at, at + 1], [at, at + 1]] += more * mark.echo_sigma_m**2
            # Part of those offsets has already gone into the fix and the biases.
            share_m = fixed[0].echo_sigma_m * math.sqrt(2 * more / len(fixed))
            self.loosen(place_m=share_m, range_m=share_m, bearing_rad=share_m / 3000.0)

    def _first_state(self, mark: Mark) -> int:
        return SHIP_STATES + _MARK_STATES * list(self._places_m).index(mark.name)

    def _centre_on(self, origin: Position) -> None:
        self.plane = LocalPlane(origin)
        self._convergence_rad_m = math.tan(math.radians(origin.lat_deg)) / WGS84.a
        self._places_m = {mark.name: self.plane.xy(mark.position) for mark in self.marks}

    def _fading(self, dt_s: float) -> tuple[Floats, Floats]:
        """For each mark's states: how much is kept over a step, and their settled variances."""
        slow = [
            math.exp(-dt_s / one.correlation_s) for one in (self.noise.range, self.noise.bearing)
        ]
        fixed, floating = math.exp(-dt_s / _FIXED_ECHO_S), math.exp(-dt_s / _SWING_S)
        kept, variances = [1.0] * SHIP_STATES, [0.0] * SHIP_STATES
        for mark in self.marks:
            offset, variance = floating if mark.floating else fixed, self.echo_variance_m2(mark)
            kept += [offset, offset, *slow]
            variances += [variance, variance, 1.0, 1.0]
        return np.array(kept), np.array(variances)

    def _steer(self, time_s: float, state: Floats, covariance: Floats) -> Steering:
        """For the step to `time_s`. If the heading is lost, it hands the speed to the current."""
        before, heading = self._heading_rad, self._compass.heading_rad(time_s)
        dt_s = time_s - self.time_s
        turning = self._turning_rad_s * math.exp(-abs(dt_s) / 20.0)
        if before is not None and heading is not None and abs(dt_s) <= 2 * FRESH_S:
            turned = signed(heading - before)
            before += self.north_rad(float(state[0]))
            heading = before + turned
            turning = max(turning, abs(self._compass.rate_rad_s(time_s) or 0.0))
        else:
            if before is not None:
                _hand_over(state, covariance, before, 1.0)
            before = heading = None
        logged = time_s - self._log_used_s <= _LOG_FRESH_S
        sway = self._log.starboard_ms if logged and self._log else None
        return Steering(
            before, heading, self._magnetic, logged, sway or 0.0, turning, self._agility
        )


def _hand_over(state: Floats, covariance: Floats, heading_rad: float, sign: float) -> None:
    """Add the velocity through the water to the current, or take it out again."""
    heading = heading_rad - state[HEADING_BIAS]
    change = np.eye(len(state))
    change[SET_EAST, SPEED] = sign * math.sin(heading)
    change[SET_NORTH, SPEED] = sign * math.cos(heading)
    state[:] = change @ state
    covariance[:] = change @ covariance @ change.T
