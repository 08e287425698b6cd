"""A filter with the tracks that feed it, each watched in case it leaves its mark.

A report far from its prediction is not used. A track is rejected when two reports running are
very far, or its running mean has crept away. If most tracks are off together the fault is the
filter's, not theirs: it is loosened, and given up if that keeps happening. Short of that, a
common pull of all tracks but any one means that the ship moves more than the filter allows.
"""

import math
import statistics
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from plugin_bridge.fixing.kalman import Filter, Sight
from plugin_bridge.fixing.mark_index import MarkIndex
from plugin_bridge.fixing.naming import Namer
from plugin_bridge.fixing.noise import Thread
from plugin_bridge.fixing.pattern import chi_squared
from plugin_bridge.geo.arrays import Floats
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.readings import Echo

MOST_MARKS = 12
# χ² of 2 degrees. With errors correlated over 10 s, six tracks pass 30 by chance once in days.
_STRAINED = 9.0
_UNUSED = 16.0
_OFF_MARK = 30.0
_CREPT = 28.0
_PULLED = 11.0
_MEAN_S = 40.0
_PULL_S = 25.0
_LEAST_STEP_S = 0.9
_REVIEW_S = 4.0
_IDLE_MARK_S = 90.0
_WAIT_AFTER_REJECTION_S = 45.0
_HOPELESS_M = 500.0
_NEAR_M = 700.0  # nearer than this, a bearing's residual says more of the fix than of the radar
_ECHO_EVIDENCE_S = 1800.0


@dataclass(slots=True)
class Landmark:
    mark: Mark
    echo: Echo
    used_s: float = -math.inf
    reports: int = 0
    misfit: float = 0.0
    strikes: int = 0
    jumped: bool = False
    residuals: tuple[float, ...] = ()
    means: list[float] = field(default_factory=lambda: [0.0, 0.0])
    pull: Floats = field(default_factory=lambda: np.zeros(5))
    threads: tuple[Thread, Thread] = field(default_factory=lambda: (Thread(), Thread()))

    @property
    def off_m(self) -> float:
        along_m, across_rad = (*self.residuals, 0.0, 0.0)[:2]
        return math.hypot(along_m, across_rad * self.echo.range_m)


@dataclass(frozen=True, slots=True)
class Rejection:
    time_s: float
    track: int
    number: int
    mark: Mark


class Lock:
    def __init__(self, filter_: Filter, index: MarkIndex) -> None:
        self.filter = filter_
        self.started_s = self.used_s = filter_.time_s
        self.landmarks: dict[int, Landmark] = {}
        self.rejections: dict[int, Rejection] = {}
        self.broken = False
        self._namer = Namer(filter_, index)
        self._idle_since_s: dict[Mark, float] = {}
        self._loosened_s: deque[float] = deque(maxlen=3)
        self._reviewed_s = filter_.time_s
        self._past_echoes = np.zeros(2)

    @property
    def in_use(self) -> list[Landmark]:
        return [one for one in self.landmarks.values() if one.reports and not one.strikes]

    @property
    def contradicted(self) -> bool:
        """Just now most of the tracks say that she is somewhere else."""
        struck = sum(one.strikes > 0 for one in self.landmarks.values())
        return struck >= 2 and 2 * struck > len(self.landmarks)

    def set_index(self, index: MarkIndex) -> None:
        self._namer = Namer(self.filter, index)
        for mark in [mark for mark in self.filter.marks if index.by_name.get(mark.name) != mark]:
            self._discard(mark)

    def name(self, echo: Echo, mark: Mark) -> None:
        self.release(echo.track)
        for track in [track for track, one in self.landmarks.items() if one.mark == mark]:
            self.release(track)
        self._idle_since_s.pop(mark, None)
        if mark not in self.filter.marks and len(self.filter.marks) >= MOST_MARKS:
            self._discard(next(iter(self._idle_since_s), None) or self._farthest().mark)
        self.filter.add(mark)
        self.landmarks[echo.track] = Landmark(mark, echo)

    def release(self, track: int) -> None:
        self._namer.forget(track)
        self.rejections.pop(track, None)
        if landmark := self.landmarks.pop(track, None):
            # Its echo's offset is worth keeping, should the radar take it up again.
            self._idle_since_s[landmark.mark] = self.filter.time_s

    def observe(self, echo: Echo, may_name: bool) -> None:
        landmark = self.landmarks.get(echo.track)
        if landmark is None:
            if not may_name or not self._has_room(echo):
                return
            if echo.time_s > self.filter.time_s + 1.0:
                self.filter.advance(echo.time_s)
            wait_s = _WAIT_AFTER_REJECTION_S if echo.track in self.rejections else 0.0
            marks = [one.mark for one in self.landmarks.values()]
            if (mark := self._namer.follow(echo, marks, wait_s)) is None:
                return
            self.name(echo, mark)
            landmark = self.landmarks[echo.track]
        elif landmark.reports and echo.time_s < landmark.echo.time_s + _LEAST_STEP_S:
            return
        self.filter.advance(echo.time_s)
        self._take(landmark, self.filter.sight(echo, landmark.mark))
        if echo.time_s >= self._reviewed_s + _REVIEW_S:
            self._review(echo.time_s)

    def _take(self, landmark: Landmark, sight: Sight) -> None:
        echo, noise = sight.echo, self.filter.noise
        since_s = echo.time_s - landmark.echo.time_s
        fade = math.exp(-since_s / _MEAN_S)
        misfit = crept = 0.0
        channels = (noise.range, noise.bearing)
        for row, (residual, doubt) in enumerate(zip(sight.residuals, sight.doubts, strict=True)):
            doubt += 0.0 if row else echo.range_step_m**2 / 12
            variance = channels[row].variance + doubt
            misfit += residual**2 / variance
            limit = 5 * math.sqrt(variance)
            landmark.means[row] += (1 - fade) * (
                min(max(residual, -limit), limit) - landmark.means[row]
            )
            crept += landmark.means[row] ** 2 / (channels[row].mean_variance(_MEAN_S) + doubt)
        if not landmark.strikes:
            landmark.jumped = landmark.misfit < _STRAINED
        landmark.strikes = landmark.strikes + 1 if misfit > _OFF_MARK else 0
        landmark.echo, landmark.misfit, landmark.residuals = echo, misfit, sight.residuals
        landmark.reports += 1

        fade = math.exp(-since_s / _PULL_S)
        landmark.pull *= (fade, fade, fade * fade, fade * fade, fade * fade)
        landmark.pull += self.filter.take(sight, use=misfit <= _UNUSED)
        if misfit <= _UNUSED:
            landmark.used_s = self.used_s = max(echo.time_s, self.used_s)
        if landmark.reports > 1 and landmark.strikes < 2:
            for row, residual in enumerate(sight.residuals):
                if row == 0 or echo.range_m > _NEAR_M:
                    channels[row].learn(landmark.threads[row], echo.time_s, residual)
        if landmark.strikes >= 2 or crept > _CREPT:
            self._blame(landmark)

    def _blame(self, landmark: Landmark) -> None:
        strained = [one for one in self.landmarks.values() if one.misfit > _STRAINED]
        if len(strained) >= 2 and 2 * len(strained) > len(self.landmarks):
            self._loosen(strained)
            return
        echo, mark = landmark.echo, landmark.mark
        self._discard(mark)
        # It has been dragging the fix for a while: let the others bring it back.
        self.filter.loosen(place_m=min(landmark.off_m / 8, 12.0), velocity_ms=0.1)
        reused = landmark.jumped and landmark.strikes and self._namer.lies_on(echo)
        if not reused:
            self.rejections[echo.track] = Rejection(echo.time_s, echo.track, echo.number, mark)

    def _loosen(self, strained: list[Landmark]) -> None:
        now_s = self.filter.time_s
        off_m = statistics.median(one.off_m for one in strained)
        again = len(self._loosened_s) == 3 and now_s - self._loosened_s[0] < 120.0
        self.broken = self.broken or again or off_m > _HOPELESS_M
        self._loosened_s.append(now_s)
        along_m, across_rad = (
            abs(statistics.median((*one.residuals, 0.0)[row] for one in strained)) for row in (0, 1)
        )
        self.filter.quicken()
        self.filter.loosen(off_m, 2.0, along_m / 2, across_rad)
        for one in self.landmarks.values():
            one.means, one.strikes = [0.0, 0.0], min(one.strikes, 1)
            one.threads = Thread(), Thread()

    def _review(self, time_s: float) -> None:
        self._past_echoes *= math.exp(-(time_s - self._reviewed_s) / _ECHO_EVIDENCE_S)
        self._reviewed_s = time_s
        for mark, since_s in list(self._idle_since_s.items()):
            if time_s - since_s > _IDLE_MARK_S:
                self._past_echoes += self._echo_evidence([mark])
                self._discard(mark)
        if not self.landmarks:
            return
        pulls = np.array([one.pull for one in self.landmarks.values()])
        others = pulls.sum(axis=0) - (pulls if len(pulls) > 1 else 0.0 * pulls)
        east, north, east_2, north_2, cross = others.T
        least = 1e-6 * (east_2 + north_2) + 1e-12
        if chi_squared(east, north, east_2 + least, north_2 + least, cross).min() > _PULLED:
            self.filter.quicken()
            for one in self.landmarks.values():
                one.pull[:2] /= 2
        # MacKay's estimate of a prior variance; the usual size counts as three marks' worth.
        square, known = self._past_echoes + self._echo_evidence(self.filter.marks)
        scale = min(max((square + 3.0) / (known + 3.0), 1.0), 100.0)
        if not 0.8 < scale / self.filter.echo_scale < 1.4:
            self.filter.rescale_echoes(scale)

    def _echo_evidence(self, marks: list[Mark]) -> Floats:
        total = np.zeros(2)
        for mark in marks:
            if not mark.floating:
                square, known = self.filter.echo_evidence(mark)
                total += min(square, 9 * known * self.filter.echo_scale), known
        return total

    def _has_room(self, echo: Echo) -> bool:
        full = len(self.landmarks) >= MOST_MARKS
        return not full or echo.range_m < 0.6 * self._farthest().echo.range_m

    def _farthest(self) -> Landmark:
        return max(self.landmarks.values(), key=lambda one: one.echo.range_m)

    def _discard(self, mark: Mark) -> None:
        self.landmarks = {track: one for track, one in self.landmarks.items() if one.mark != mark}
        self._idle_since_s.pop(mark, None)
        self.filter.drop(mark)
