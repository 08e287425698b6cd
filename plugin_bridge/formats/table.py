"""Tables that people type or save, read by what their columns mean.

The separator is whichever makes some early line a header with all the required columns, so a
title above it does no harm. What could be read in two ways is refused, with the line and cause.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from plugin_bridge.errors import InputError
from plugin_bridge.formats import limits
from plugin_bridge.formats.cells import cell_value, is_blank
from plugin_bridge.formats.columns import Column, Found, find_columns, key
from plugin_bridge.formats.numbers import DecimalMark, decimal_mark
from plugin_bridge.formats.text import listed, quoted, read_text, warn

__all__ = ["Column", "Row", "Table", "parse_table", "read_table"]

_SEPARATORS = (",", ";", "\t", "|", "  ", " ")
_HEADER_WITHIN_ROWS = 100
# `#3` is the name of a buoy.
_COMMENT = re.compile(r"#(?!\d)|//")
_RULE = re.compile(r"[-=:+_ ]*")
_WHOLE = re.compile(r"([NSEW+-]? ?\d+[°']?)?")
_SIDES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}

_Line = tuple[int, list[str]]


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    values: dict[str, float | str | None]

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def text(self, column: str) -> str:
        """Empty when the cell is, or the table has no such column."""
        return str(self.values.get(column) or "")

    def number(self, column: str) -> float | None:
        value = self.values.get(column)
        return value if isinstance(value, float) else None

    def __getitem__(self, column: str) -> float:
        """The number in a required column that may not be blank."""
        if (value := self.number(column)) is None:
            raise KeyError(column)
        return value


@dataclass(frozen=True, slots=True)
class Table:
    headings: dict[str, str]
    """The columns that it has, each with its heading in the file."""
    rows: tuple[Row, ...]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def read_table(path: Path, columns: Sequence[Column], *, bare: Sequence[str] = ()) -> Table:
    """At least one row. `bare` names the columns, in order, of a table with no header."""
    return parse_table(read_text(path), path, columns, bare=bare)


def parse_table(
    text: str, source: object, columns: Sequence[Column], *, bare: Sequence[str] = ()
) -> Table:
    _check_limits(text, source)
    separator, (header_line, header), found = _header(text, source, columns, bare)
    lines = [line for line in _lines(text, separator, source) if line[0] > header_line]
    lines = _data_lines(lines, header, found, source)
    if not lines:
        raise InputError("has a header but no rows", source)
    found = _with_parts(found, header, lines)
    _warn_of_unread(header, columns, found, source)
    numeric = [item.cells[0] for item in found.values() if item.column.kind != "text"]
    mark = decimal_mark(cells[at] for _, cells in lines for at in numeric if at < len(cells))
    if mark is None and separator == ";" and not any("." in "".join(row) for _, row in lines):
        mark = ","
    rows = []
    for number, cells in lines:
        try:
            _check_width(cells, len(header), numeric, separator)
            rows.append(Row(number, _values(cells, found, mark)))
        except ValueError as error:
            raise InputError(str(error), source, f"line {number}") from None
    return Table({name: item.heading for name, item in found.items()}, tuple(rows))


def _check_limits(text: str, source: object) -> None:
    if text.count("\n") > limits.TABLE_ROWS:
        raise InputError(f"has more than the limit of {limits.TABLE_ROWS:,} lines", source)
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > limits.LINE_CHARACTERS:
            cause = f"is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            raise InputError(cause, source, f"line {number}")
    if sum(map(text.count, ",;\t| ")) > limits.TABLE_CELLS:
        raise InputError(f"has more than the limit of {limits.TABLE_CELLS:,} cells", source)


def _lines(text: str, separator: str, source: object) -> Iterator[_Line]:
    """Each row that is not empty, with the number of its first line."""
    if separator == "  ":
        for number, line in enumerate(io.StringIO(text), 1):
            if line.strip():
                yield number, [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number and any(
                cell.count(separator) > 1 and _swallows(cell, row, separator) for cell in row
            ):
                raise csv.Error
            if any(cells := [cell.strip() for cell in row]):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError("a quotation mark is never closed", source, f"line {number}") from None


def _swallows(cell: str, row: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what looks like the rows after it."""
    return any(
        line.count(separator) >= max(len(row) - 1, 2) and re.search(r"\d[.,]\d", line)
        for line in cell.split("\n")[1:]
    )


def _header(
    text: str, source: object, columns: Sequence[Column], bare: Sequence[str]
) -> tuple[str, _Line, dict[str, Found]]:
    required = [column.name for column in columns if column.required]
    early = [(separator, line) for separator in _SEPARATORS for line in _early(text, separator)]
    best: tuple[str, _Line, dict[str, Found]] = (",", (0, []), {})
    best_score = (False, 0, 0)
    for separator, line in early:
        found = find_columns(line[1], columns)
        whole = bool(found) and all(name in found for name in required)
        if separator == " " and (best_score[0] or _COMMENT.match(line[1][0])):
            continue
        if (score := (whole, len(found), -line[0])) > best_score and found:
            best, best_score = (separator, line, found), score
    if best_score[0]:
        return best
    if bare and (headless := _bare(early, columns, bare)):
        warn(f"has no header: its columns were taken to be {', '.join(bare)}", source)
        return headless
    _, (number, cells), found = best
    if not found:
        wanted = ",".join(required or [column.name for column in columns])
        raise InputError(f"has no header that names its columns, such as {wanted}", source)
    missing = " or ".join(name for name in required if name not in found)
    seen = listed([quoted(cell) for cell in cells if cell], 10)
    raise InputError(f"no column for {missing} among {seen}", source, f"line {number}")


def _early(text: str, separator: str) -> Iterator[_Line]:
    try:
        for number, cells in islice(_lines(text[:200_000], separator, ""), _HEADER_WITHIN_ROWS):
            if len(cells) <= limits.TABLE_COLUMNS:
                yield number, cells
    except InputError:
        return


def _bare(
    early: list[tuple[str, _Line]], columns: Sequence[Column], order: Sequence[str]
) -> tuple[str, _Line, dict[str, Found]] | None:
    """The layout of a table whose first row already holds values in this order."""
    found = find_columns(order, columns)
    tried = set()
    for separator, (_, cells) in early:
        if separator in tried or _COMMENT.match(cells[0]):
            continue
        tried.add(separator)
        try:
            values = _values(cells, found, None)
        except ValueError:
            continue
        # Whole numbers could be anything, and `5.1,60.2,7` has its name last.
        if all(value % 1 for value in values.values() if isinstance(value, float)) and not any(
            re.fullmatch(r"-?\d+[.,]\d{3,}", str(value))
            for value in values.values()
            if isinstance(value, str)
        ):
            return separator, (0, [*order, "remarks"]), found
    return None


def _data_lines(
    lines: list[_Line], header: list[str], found: dict[str, Found], source: object
) -> list[_Line]:
    """Without comments, rules, notes, a row of units and repeats of the header."""
    keys = [key(cell) for cell in header if cell]
    needed = sum(item.column.required and not item.column.blank for item in found.values())
    kept: list[_Line] = []
    notes = []
    for number, cells in lines:
        filled = [cell for cell in cells if cell]
        if _RULE.fullmatch("".join(filled)) or _COMMENT.match(cells[0]):
            continue
        if len(filled) == len(keys) and all(map(str.__eq__, map(key, filled), keys)):
            continue
        if not kept and _take_units(cells, found):
            continue
        if len(cells) == 1 and len(found) > 1 and needed and not re.search(r"\d[.,]\d", cells[0]):
            notes.append(f"line {number} ({quoted(cells[0])})")
        else:
            kept.append((number, cells))
    if notes:
        warn(f"passed over what is not a row of the table: {listed(notes, 3)}", source)
    return kept


def _take_units(cells: list[str], found: dict[str, Found]) -> bool:
    """If this row gives the columns' units, they are put into `found`."""
    units = {
        name: cells[item.cells[0]]
        for name, item in found.items()
        if item.column.kind != "text" and item.cells[0] < len(cells)
    }
    if all(map(is_blank, units.values())) or any(
        key(unit) and key(unit) not in found[name].column.units for name, unit in units.items()
    ):
        return False
    for name, unit in units.items():
        found[name] = replace(
            found[name], factor=found[name].column.units.get(key(unit), found[name].factor)
        )
    return True


def _with_parts(found: dict[str, Found], header: list[str], lines: list[_Line]) -> dict[str, Found]:
    """Joins to a coordinate the columns that show by their cells that they belong to it: minutes
    under no heading after whole degrees (`LAT,,,LON,,,`), and N or S, E or W on either side."""
    taken = {index for item in found.values() for index in item.cells}
    joined = dict(found)

    def column(index: int) -> set[str]:
        if index in taken or index < 0:
            return {""}
        return {"".join(cells[index : index + 1]).upper() for _, cells in lines}

    for name, item in found.items():
        if item.column.kind not in _SIDES or item.paired:
            continue
        parts = list(item.cells)
        while (
            len(parts) < 3
            and header[parts[-1] + 1 : parts[-1] + 2] == [""]
            and all(_WHOLE.fullmatch("".join(cells[parts[-1] :][:1])) for _, cells in lines)
            and any(cell[:1].isdigit() for cell in column(parts[-1] + 1))
        ):
            parts.append(parts[-1] + 1)
        beside = (parts[-1] + 1, parts[0] - 1)
        parts += [index for index in beside if column(index) <= _SIDES[item.column.kind]][:1]
        joined[name] = replace(item, cells=tuple(parts))
    return joined


def _warn_of_unread(
    header: list[str], columns: Sequence[Column], found: dict[str, Found], source: object
) -> None:
    """Of a heading such as `Radius (ship lengths)`, which the user expects to be heeded."""
    taken = {index for item in found.values() for index in item.cells}
    for index, heading in enumerate(header):
        stem = key(re.split(r"[(\[]", heading)[0])
        for column in columns:
            if index not in taken and column.name not in found and stem in column.headings:
                warn(f"column {quoted(heading)} was not read: its unit is not known", source)


def _check_width(cells: list[str], width: int, numeric: list[int], separator: str) -> None:
    if not any(cells[width:]):
        return
    # A remark in the last column may hold the separator, but nothing may have shifted a number.
    if max(numeric, default=0) < width - 1 and not any(
        cells[index].lstrip("+-").isdigit() for index in numeric
    ):
        return
    hint = ": quote a name or a number that has a comma in it" if separator == "," else ""
    raise ValueError(f"has {len(cells)} cells where the header has {width}{hint}")


def _values(
    cells: list[str], found: dict[str, Found], mark: DecimalMark | None
) -> dict[str, float | str | None]:
    return {name: cell_value(cells, item, mark) for name, item in found.items()}
