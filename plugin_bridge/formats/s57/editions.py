"""Finding a cell and its updates, and which of them follow on from it."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePath

from plugin_bridge.errors import InputError
from plugin_bridge.formats import limits
from plugin_bridge.formats.archives import Allowance, is_zip, unzipped
from plugin_bridge.formats.s57.records import Identity, identity
from plugin_bridge.formats.text import listed, read_bytes


@dataclass(frozen=True, slots=True)
class Edition:
    name: str
    files: tuple[bytes, ...]
    """The base file, then each update that follows on from it."""
    latest: Identity
    warnings: tuple[str, ...]


def find_edition(path: Path) -> Edition:
    """`path` is a cell, one of its updates, or a folder or a ZIP that holds one cell."""
    name, base, updates = _gathered(path)
    latest = identity(base, path)
    if latest.is_update:
        raise InputError("is an update, and its cell (the .000 file) is not beside it", path)
    warnings = []
    if latest.objects_missing:
        warnings.append(
            f"it holds {latest.objects_missing} fewer objects than it declares: "
            "it may be cut off, and dangers may be missing"
        )
    pending = _of_this_edition(updates, latest, path, warnings)
    files = [base]
    while latest.update + 1 in pending:
        latest, content = pending.pop(latest.update + 1)
        files.append(content)
    if pending:
        later = listed([str(number) for number in sorted(pending)])
        warnings.append(
            f"update {latest.update + 1} is missing, so the later ones ({later}) were not applied: "
            f"the chart is corrected only to {latest.issued}"
        )
    return Edition(name, tuple(files), latest, tuple(warnings))


def _of_this_edition(
    updates: list[tuple[str, bytes]], base: Identity, source: Path, warnings: list[str]
) -> dict[int, tuple[Identity, bytes]]:
    """By the number that each gives itself, which a renamed file does not change."""
    found = {}
    for name, content in updates:
        try:
            update = identity(content, name)
        except InputError as error:
            warnings.append(f"update {name} {error.cause}, and was not applied")
            continue
        if update.edition == 0:
            raise InputError(f"the cell was cancelled on {update.issued} by update {name}", source)
        if update.edition != base.edition or not update.is_update:
            warnings.append(
                f"{name} was not applied: it is no update of edition {base.edition}, "
                f"but belongs to edition {update.edition}"
            )
        elif update.update > base.update:
            found[update.update] = update, content
    return found


def _is_numbered(name: PurePath) -> bool:
    return re.fullmatch(r"\.\d{3}", name.suffix) is not None and name.stem.upper() != "CATALOG"


def _gathered(path: Path) -> tuple[str, bytes, list[tuple[str, bytes]]]:
    """The cell's name, its base file, and the files that are named as its updates."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        near = list(filter(_is_numbered, islice(path.rglob("*"), limits.ARCHIVE_MEMBERS)))
        base = near[_only_cell(near, path)]
    elif is_zip(content := read_bytes(path)):
        members = unzipped(content, path, _is_numbered, Allowance())
        cell, content = members[_only_cell([name for name, _ in members], path)]
        updates = [(name.name, data) for name, data in members if _updates(name, cell)]
        return cell.stem, content, updates
    else:
        near = _neighbours(path.absolute())
        bases = (name for name in near if name.suffix == ".000" and _updates(path, name))
        base = next(bases, path)
    allowance = Allowance()
    updates = []
    for name in sorted(name for name in near if _updates(name, base)):
        updates.append((name.name, read_bytes(name)))
        allowance.spend(path, size=len(updates[-1][1]))
    return base.stem, read_bytes(base), updates


def _neighbours(path: Path) -> list[Path]:
    """An exchange set may keep each update in a folder of its own: `CELL/40/0/`, `CELL/40/1/`."""
    own_folder = path.parent.name.isdecimal()
    found = path.parent.parent.glob("[0-9]*/*") if own_folder else path.parent.glob("*")
    return list(filter(_is_numbered, found))


def _updates(name: PurePath, cell: PurePath) -> bool:
    return _is_numbered(name) and name.suffix != ".000" and name.stem.upper() == cell.stem.upper()


def _only_cell(names: Sequence[PurePath], source: Path) -> int:
    cells = [index for index, name in enumerate(names) if name.suffix == ".000"]
    if len(cells) != 1:
        found = listed(sorted(names[index].name for index in cells))
        cause = (
            f"holds {len(cells)} cells ({found}): give one"
            if cells
            else "holds no S-57 cell (a .000 file)"
        )
        raise InputError(cause, source)
    return cells[0]
