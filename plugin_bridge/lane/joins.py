"""Where one side's pieces begin and end: a shortest path over knots, a few cells apart.

Each piece pays a toll, which is raised until the pieces are as long on average as is wanted. A
stretch with no piece at all costs far more than any toll.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from plugin_bridge.geo.arrays import Bools, Floats, Ints
from plugin_bridge.lane.search import Search, possible
from plugin_bridge.lane.sections import runs

CELLS_PER_KNOT = 4
SHORTEST_CELLS = 5
_LONGEST_KNOTS = 24
_STARTS_AT_ONCE = 16
# Tolls as shares of the wanted length of a piece.
_LEAST_TOLL, _MOST_TOLL = 0.02, 0.3
_GAP_PER_M = 3.0


@dataclass(frozen=True, eq=False)
class Span:
    """The cells from `first` up to `last`, and the marks that did best in them."""

    first: int
    last: int
    marks: Bools


@dataclass(frozen=True, eq=False)
class _Table:
    knots: Ints
    along_m: Floats
    scores: Floats
    """By the knot at which a piece ends, and its length in knots."""
    marks: dict[tuple[int, int], tuple[Bools, int]]


def choose_spans(search: Search, open_cells: Bools, breaks: Iterable[int]) -> list[Span]:
    """`breaks` are sections at which a piece must be able to end."""
    breaks = sorted(breaks)
    tables = [
        _table(search, _knots([first, *(at for at in breaks if first < at < last), last]))
        for first, last in runs(open_cells)
        if last - first >= SHORTEST_CELLS
    ]
    along_m, piece_m = search.reach.sections.along_m, search.reach.settings.piece_m

    def attempt(toll: float) -> tuple[list[Span], bool]:
        spans = [span for table in tables for span in _best_path(table, toll * piece_m)]
        length_m = sum(along_m[span.last] - along_m[span.first] for span in spans)
        return spans, bool(length_m >= piece_m * len(spans))

    low, high = _LEAST_TOLL, _MOST_TOLL
    spans, long_enough = attempt(low)
    if long_enough:
        return spans
    spans, long_enough = attempt(high)
    for _ in range(7 if long_enough else 0):
        toll = (low * high) ** 0.5
        tried, long_enough = attempt(toll)
        if long_enough:
            spans, high = tried, toll
        else:
            low = toll
    return spans


def _knots(fixed: list[int]) -> Ints:
    parts = [
        np.linspace(first, last, max(round((last - first) / CELLS_PER_KNOT), 1) + 1)
        for first, last in pairwise(fixed)
    ]
    return np.unique(np.concatenate(parts).round().astype(np.int64))


def _table(search: Search, knots: Ints) -> _Table:
    scores = np.full((len(knots), _LONGEST_KNOTS + 1), -np.inf)
    marks = {}
    for start in range(0, len(knots) - 1, _STARTS_AT_ONCE):
        window = knots[start : start + _STARTS_AT_ONCE + _LONGEST_KNOTS]
        for count, best, used in search.best_runs(window, _STARTS_AT_ONCE):
            if count > _LONGEST_KNOTS:
                break
            ends = start + count + np.arange(len(best))
            fits = possible(best) & (knots[ends] - knots[ends - count] >= SHORTEST_CELLS)
            scores[ends[fits], count] = best[fits]
            marks.update({(int(end), count): (used, row) for row, end in enumerate(ends)})
    return _Table(knots, search.reach.sections.along_m[knots], scores, marks)


def _best_path(table: _Table, toll: float) -> list[Span]:
    # Totals are stored backwards, so that those of the knots before one are a plain slice.
    size = len(table.knots)
    totals, counts = np.zeros(size + _LONGEST_KNOTS), [0] * size
    gap_costs = (_GAP_PER_M * np.diff(table.along_m)).tolist()
    for end in range(1, size):
        here = size - 1 - end
        options = totals[here : here + _LONGEST_KNOTS + 1] + table.scores[end]
        count = int(options.argmax())
        with_piece, with_gap = options[count] - toll, totals[here + 1] - gap_costs[end - 1]
        totals[here], counts[end] = (with_piece, count) if with_piece > with_gap else (with_gap, 0)
    spans, end = [], size - 1
    while end:
        if count := counts[end]:
            used, row = table.marks[end, count]
            spans.append(Span(int(table.knots[end - count]), int(table.knots[end]), used[row]))
        end -= count or 1
    return spans[::-1]
