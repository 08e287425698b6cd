"""Plain tables for a terminal or a printer. No cell is ever cut, wrapped or read as markup."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


def printable(text: str) -> str:
    """Users' text with nothing in it that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], align: str = "") -> str:
    """`align` has an `l` or an `r` for each column; the default is left."""
    cells = [[printable(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return gap + cell if align[column : column + 1] == "r" else cell + gap

    return "\n".join(
        "  ".join(padded(cell, column) for column, cell in enumerate(row)).rstrip() for row in cells
    )
