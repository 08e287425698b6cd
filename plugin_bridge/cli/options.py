"""Options that several commands share, and how their text is read."""

import math
import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from plugin_bridge.cli.output import warn
from plugin_bridge.errors import InputError

if TYPE_CHECKING:
    from plugin_bridge.model.current import Current
    from plugin_bridge.model.ship import Ship

_Format = TypeVar("_Format", bound=StrEnum)


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"


def _file(flag: str, help_text: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help_text)


FormatOption = Annotated[Format, typer.Option("--format", help="For people, or for programs.")]
OutputOption = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file.")
]
ShipOption = Annotated[Path | None, _file("--ship", "The ship file. Default: a generic ship.")]
MarksOption = Annotated[Path | None, _file("--marks", "Landmarks: CSV, GPX or GeoJSON.")]
DangersOption = Annotated[Path | None, _file("--dangers", "Dangers: GeoJSON polygons.")]
ChartOption = Annotated[Path | None, _file("--chart", "An S-57 cell, for dangers and landmarks.")]
PickOption = Annotated[
    str | None,
    typer.Option("--pick", metavar="NAME", help="Which of a file's routes, by name or number."),
]
SpeedOption = Annotated[
    float | None, typer.Option("--speed", metavar="KN", help="Speed through the water.")
]
RudderOption = Annotated[
    float | None, typer.Option("--rudder", metavar="DEG", help="Rudder angle in turns.")
]
CurrentOption = Annotated[
    str | None,
    typer.Option("--current", metavar="SET/DRIFT", help="Degrees (towards) and knots: 090/1.5."),
]


def format_of(output: Path | None, default: _Format) -> _Format:
    """The format that the output file's ending names, if it names one."""
    ending = output.suffix.lower().lstrip(".") if output else ""
    return next((each for each in type(default) if each.value == ending), default)


def keep_inputs(output: Path | None, *inputs: Path | None) -> None:
    """Refuses to write a result over a file that it was made from."""
    if output and os.path.realpath(output) in (os.path.realpath(path) for path in inputs if path):
        raise InputError("is one of the inputs, and would be lost: name another file", output)


def within(flag: str, value: float, least: float, most: float, unit: str = "") -> float:
    """The value of a flag, if it is a number in this range."""
    if not least <= value <= most:
        raise InputError(f"{value:g} is not between {least:g} and {most:g} {unit}".rstrip(), flag)
    return value


def read_speed_ms(speed_kn: float | None) -> float | None:
    from plugin_bridge.geo.units import KNOT_MS

    return None if speed_kn is None else within("--speed", speed_kn, 0.1, 80, "kn") * KNOT_MS


def read_rudder_rad(rudder_deg: float | None) -> float | None:
    if rudder_deg is None:
        return None
    return math.radians(within("--rudder", abs(rudder_deg), 0.1, 90, "degrees"))


def read_current(text: str | None) -> "Current | None":
    from plugin_bridge.geo.units import KNOT_MS
    from plugin_bridge.model.current import Current

    if text is None:
        return None
    try:
        set_deg, drift_kn = map(float, text.replace(",", ".").split("/"))
    except ValueError:
        raise InputError(f"{text!r} is not SET/DRIFT, such as 090/1.5", "--current") from None
    return Current(
        math.radians(within("--current", set_deg, 0, 360, "degrees") % 360),
        within("--current", drift_kn, 0, 20, "kn") * KNOT_MS,
    )


def load_ship(path: Path | None) -> "Ship":
    from plugin_bridge.formats.ship_file import read_ship
    from plugin_bridge.model.ship import generic_ship

    if path is not None:
        return read_ship(path)
    ship = generic_ship()
    warn(f"no --ship given: using a generic {ship.length_m:g} m ship, whose figures are rough")
    return ship
