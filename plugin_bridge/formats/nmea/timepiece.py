"""One clock on board, and the verdict on a time stamp of its that does not fit.

A timepiece reads `steady time + offset`, with the offset in whole seconds. It may have a few
offsets at once, since two receivers can share a talker, and a clock that jumps may jump back.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from plugin_bridge.formats.nmea.stamps import DAY_S, Rank, Stamp

# Instruments that repeat a receiver's fix send it up to 2 s late, and a scanner turns in 3 s.
LATE_S = 3.0
ROLLOVER_S = 1024 * 7 * DAY_S
_SPARE_KEPT_S = 30.0
_MOST_SPARES = 3
_CONFIRMED_AFTER_S = 2.0
_MOST_WITNESSES = 1000

Verdict = Literal["real", "wild", "alone"]
"""Time really moved; the clock came back; or it moved while the other clocks went on."""


@dataclass(slots=True)
class Timepiece:
    offset_s: int
    rank: Rank
    dated: bool = False
    last_s: float = float("-inf")
    """What it last read, and the steady times at which that was new and at which it was heard."""
    changed_s: float = float("-inf")
    heard_s: float = float("-inf")
    step_s: float = 1.0
    spares: dict[int, float] = field(default_factory=dict)
    """Other offsets, with the steady time of their last use."""

    def reading_s(self, stamp: Stamp, now_s: float, offset_s: int) -> float:
        """The stamp on the steady clock, were this the offset."""
        time_s = stamp.near(now_s + offset_s) - offset_s
        if abs(time_s) > ROLLOVER_S / 2 and abs(time_s + ROLLOVER_S - now_s) < 30 * DAY_S:
            return time_s + ROLLOVER_S
        return time_s

    def spare_reading_s(self, stamp: Stamp, now_s: float, reach_s: float) -> float | None:
        for offset_s, used_s in self.spares.items():
            time_s = self.reading_s(stamp, now_s, offset_s)
            if now_s - used_s <= _SPARE_KEPT_S and -LATE_S <= time_s - now_s <= reach_s:
                self.spares[offset_s] = now_s
                return time_s
        return None

    def add_spare(self, offset_s: int, now_s: float) -> None:
        if len(self.spares) >= _MOST_SPARES:
            del self.spares[min(self.spares, key=self.spares.__getitem__)]
        self.spares[offset_s] = now_s

    def shift(self, by_s: int) -> None:
        self.offset_s += by_s
        self.last_s += by_s
        self.spares = {offset_s + by_s: used_s for offset_s, used_s in self.spares.items()}


class Doubt:
    """Hears the stamps that follow one that does not fit, until they settle what it meant."""

    def __init__(
        self, stamp: Stamp, time_s: float, now_s: float, pieces: Mapping[str, Timepiece]
    ) -> None:
        self.source = stamp.source
        self.rank = stamp.rank
        self.jump_s = 0
        """How far its clock moved, if no time went by."""
        self.time_s = time_s
        """What the stamp would mean on the steady clock."""
        self.resumed_s: float | None = None
        """The first steady time at which any clock was heard to go on as before."""
        self.witnesses = 0
        self._seconded = False
        self._dated = stamp.day is not None
        self._now_s = now_s
        self._pieces = pieces

    def hear(self, stamp: Stamp) -> Verdict | None:
        self.witnesses += 1
        piece = self._pieces.get(stamp.source)
        verdict = None if piece is None else self._weigh(stamp, piece)
        if verdict is None and self.witnesses >= _MOST_WITNESSES:
            return self.default()
        return verdict

    def default(self) -> Verdict:
        """The verdict when no more will be heard."""
        if self.resumed_s is not None:
            return "alone"
        return "real" if self._seconded or 0 < self.time_s - self._now_s <= 60 else "wild"

    def _weigh(self, stamp: Stamp, piece: Timepiece) -> Verdict | None:
        own = stamp.source == self.source
        as_before_s = piece.reading_s(stamp, self._now_s, piece.offset_s)
        moved_s = as_before_s - (piece.last_s - piece.offset_s)
        if stamp.day is not None and piece.dated and not self._dated:
            self._take_date(as_before_s - self.time_s)
        since_s = piece.reading_s(stamp, self.time_s, piece.offset_s) - self.time_s
        # A late repeater, after a short gap, must not pass for a clock that went on.
        apart = since_s < -(1.0 if own else LATE_S) or since_s > 60.0 + LATE_S
        if self.time_s < self._now_s:
            apart = abs(as_before_s - self._now_s) < abs(since_s)
        if apart and moved_s > 0 and -LATE_S <= as_before_s - self._now_s <= 60.0:
            if self.resumed_s is None:
                self.resumed_s = as_before_s
            if own:
                return "wild"
            return "alone" if as_before_s - self.resumed_s >= _CONFIRMED_AFTER_S else None
        if abs(since_s) <= LATE_S:
            self._seconded = True
        if own and since_s >= _CONFIRMED_AFTER_S and (self._seconded or self._in_order(since_s)):
            return "real" if self.resumed_s is None else "alone"
        return None

    def _in_order(self, since_s: float) -> bool:
        """In a sparse log the next stamp is far off, but still after the doubted one."""
        return self.time_s > self._now_s or self.time_s + since_s < self._now_s

    def _take_date(self, since_s: float) -> None:
        """A time of day leaves open how many days went by; the next dated stamp tells."""
        self._dated = True
        days = round(since_s / DAY_S)
        if abs(since_s - days * DAY_S) <= 60.0:
            self.time_s += days * DAY_S
