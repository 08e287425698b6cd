"""How much water each candidate would keep as one side's limit, in any run of cells.

Let f be a candidate, signed so that it grows towards the edge of safe water, and keep f ≤ c. The
most that c can be in a run of cells is the least of f − k·σ at the edge: the *ceiling*. It must be
above f at the track: the *floor*. Taking f as linear from the track to the edge, the water kept
is linear in c, so minima, maxima and sums over cells score every run of every candidate at once.

A score is in metres of track times the share of the corridor's width. This is only the search:
`limits.py` settles the exact value of what it finds.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from plugin_bridge.geo.arrays import Bools, Floats, Ints
from plugin_bridge.lane.candidates import Candidates, Pool, Singles, candidates
from plugin_bridge.lane.reach import Reach
from plugin_bridge.lane.scheme import Side

# The least water between the track and a limit.
LEAST_ROOM_M = 3.0
# With less room than this, noise and steering would raise false alarms; each metre short costs.
_WANTED_ROOM_M = 50.0
_CRAMPED_PER_M = 4.0
# The share of the water that it is worth giving up to track one mark fewer.
_EXTRA_MARK = 0.002
_NEVER = np.float32(-1e9)


def beyond_m(corridor_m: Floats) -> Floats:
    """The offset out to which a limit's reading must go on showing danger."""
    return corridor_m + np.maximum(100.0, corridor_m / 2)


@dataclass(frozen=True, eq=False)
class Terms:
    """By run of cells and candidate. A score is `fixed + ceiling·per_unit`."""

    ceiling: Singles
    floor: Singles
    wanted: Singles
    """The value that leaves her enough room."""
    fixed: Singles
    per_unit: Singles
    weight: Singles
    """Of each run: its score for a metre of offset."""

    def __getitem__(self, rows: slice) -> "Terms":
        return Terms(*(term[rows] for term in vars(self).values()))

    def columns(self, kept: Bools) -> "Terms":
        *wide, weight = vars(self).values()
        return Terms(*(term.compress(kept, axis=1) for term in wide), weight)  # type: ignore[call-arg]

    def __add__(self, other: "Terms") -> "Terms":
        """Each run with the other's joined on."""
        return Terms(
            *(join(a, b) for join, a, b in zip(_JOINS, *map(_values, (self, other)), strict=True))
        )

    def grouped(self, starts: Ints) -> "Terms":
        """Runs that start at these rows; the last runs to the end."""
        bounds = list(zip(starts.tolist(), [*starts[1:].tolist(), len(self.weight)], strict=True))
        # Several times faster than `reduceat`, which works column by column.
        return Terms(*(
            np.array([join.reduce(term[first:last]) for first, last in bounds])
            for join, term in zip(_JOINS, _values(self), strict=True)
        ))  # fmt: skip

    def running(self, first: int) -> "Terms":
        """The runs that start at row 0 and take `first` rows or more."""
        rows = [self[:first].grouped(np.array([0]))]
        for row in range(first, len(self.weight)):
            rows.append(rows[-1] + self[row : row + 1])
        return Terms(*map(np.concatenate, zip(*map(_values, rows), strict=True)))

    def scores(self) -> Singles:
        """Hugely negative where the candidate cannot be the limit."""
        short = np.maximum(self.wanted - self.ceiling, 0)
        short *= np.float32(_CRAMPED_PER_M) / self.weight
        scores: Singles = self.fixed + (self.ceiling - short) * self.per_unit
        scores[self.ceiling < self.floor] = _NEVER
        return scores


_JOINS = (np.minimum, np.maximum, np.maximum, np.add, np.add, np.add)


def _values(terms: Terms) -> list[Singles]:
    return list(vars(terms).values())


def possible(scores: Singles) -> Bools:
    return scores > _NEVER / 2


@dataclass(frozen=True, eq=False)
class Search:
    reach: Reach
    side: Side
    largest: int
    """The most marks in one limit."""
    tracked: Bools
    """By cell and mark: tracked already, for the other side."""

    def terms(self, first: int, last: int, needed: Bools) -> tuple[Pool, Candidates, Terms]:
        """For each of the cells from `first` up to `last`."""
        reach, settings = self.reach, self.reach.settings
        # A limit also holds in the cell before and after, since she is not sure where it ends.
        cells, own = slice(first - 1, last + 1), slice(first, last)
        pool = reach.pool(cells, needed | self.tracked[own].any(axis=0))
        edge = reach.water.edges[self.side]
        other = reach.water.edges["port" if self.side == "starboard" else "starboard"]
        corridor_m = reach.sections.corridor_m[self.side][cells]
        edge_m = edge.foot_m[cells] + edge.ray[cells] * edge.offset_m[cells, None]
        at_edge, at_track = pool.readings(edge_m), pool.readings(edge.foot_m[cells])
        beyond = pool.readings(edge.foot_m[cells] + edge.ray[cells] * beyond_m(corridor_m)[:, None])
        across = pool.readings(other.foot_m[cells] + other.ray[cells] * other.offset_m[cells, None])

        offset_m = np.maximum(edge.offset_m[own, None], 1.0).astype(np.float32)
        slopes = (at_edge - at_track)[1:-1] / offset_m
        among = self._promising(pool, slopes, edge_m[1:-1], own)
        weights = among.weights
        value = at_edge @ weights
        ceiling = np.minimum(value, beyond @ weights)
        ceiling -= np.float32(settings.sigmas) * pool.sigmas(edge_m, among)
        ceiling = np.minimum(np.minimum(ceiling[:-2], ceiling[2:]), ceiling[1:-1])
        slope = slopes @ weights
        floor = (at_track[1:-1] + np.float32(LEAST_ROOM_M + 1) * slopes) @ weights
        np.maximum(floor, across[1:-1] @ weights, out=floor)
        floor[(slope <= 0) | (self._barred(pool, among, own) > 0)] = -_NEVER
        standoff_m = np.float32(settings.sigmas * reach.sensors.range_sigma_m)
        room_m = np.clip((offset_m - standoff_m) / 2, 0, np.float32(_WANTED_ROOM_M))
        wanted = (at_track[1:-1] + room_m * slopes) @ weights

        length_m = np.diff(reach.sections.along_m[first : last + 1])[:, None].astype(np.float32)
        weight = length_m / np.maximum(corridor_m[1:-1, None], 1.0).astype(np.float32)
        per_unit = weight / np.maximum(slope, np.float32(1e-9))
        untracked = (~self.tracked[own][:, pool.chosen]).astype(np.float32)
        fixed = (-_EXTRA_MARK * length_m * untracked) @ among.uses
        fixed += weight * offset_m - length_m * among.intricacy
        fixed -= value[1:-1] * per_unit
        rows = (ceiling, floor, wanted, fixed, per_unit, weight)
        return pool, among, Terms(*(np.asarray(row, dtype=np.float32) for row in rows))

    def _promising(self, pool: Pool, slopes: Singles, edge_m: Floats, own: slice) -> Candidates:
        """The candidates, of either sign, whose standoff fits somewhere in these cells."""
        among = candidates(len(pool.chosen), self.reach.settings.kinds, self.largest)
        some = slice(None, None, 3)
        offset_m = self.reach.water.edges[self.side].offset_m[own][some, None].astype(np.float32)
        rise = (slopes[some] * offset_m) @ among.weights
        rise[self._barred(pool, among, own, some) > 0] = 0
        rise /= np.float32(self.reach.settings.sigmas + 1e-3) * pool.sigmas(edge_m[some], among)
        up, down = rise.max(axis=0) > 1, rise.min(axis=0) < -1
        return Candidates(
            np.hstack([among.weights[:, up], -among.weights[:, down]]),
            np.concatenate([among.intricacy[up], among.intricacy[down]]),
        )

    def _barred(
        self, pool: Pool, among: Candidates, own: slice, some: slice = slice(None)
    ) -> Singles:
        """Above zero where a candidate needs a mark out of sight, or more than can be tracked."""
        tracked = self.tracked[own][some]
        hidden = ~self.reach.sight.usable[own][some][:, pool.chosen]
        spare = self.reach.settings.most_marks - tracked.sum(axis=1, keepdims=True)
        demand = (100.0 * hidden + ~tracked[:, pool.chosen]).astype(np.float32) @ among.uses
        demand -= spare.astype(np.float32)
        return demand

    def best_runs(self, knots: Ints, starts: int) -> Iterator[tuple[int, Singles, Bools]]:
        """For runs of 1, 2, 3... knots from each of the first `starts`: that count, the best
        scores, and the marks that give them."""
        nothing = np.zeros(len(self.reach.sight.marks), dtype=bool)
        pool, among, terms = self.terms(int(knots[0]), int(knots[-1]), nothing)
        steps = terms.grouped(knots[:-1] - knots[0])
        runs, uses = steps[:starts], among.uses.T > 0
        for count in range(1, len(knots)):
            if count > 1:
                added = steps[count - 1 : count - 1 + starts]
                runs = runs[: len(added.weight)] + added
            if count in (1, 2, 4, 7, 11, 16):
                alive = (runs.ceiling >= runs.floor).max(axis=0)
                runs, steps, uses = runs.columns(alive), steps.columns(alive), uses[alive]
            if not len(uses):
                return
            scores = runs.scores()
            best = scores.argmax(axis=1)
            marks = np.zeros((len(best), len(nothing)), dtype=bool)
            marks[:, pool.chosen] = uses[best]
            yield count, scores[np.arange(len(best)), best], marks
