"""`isolane fix`."""

import math
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plugin_bridge.cli import options
from plugin_bridge.cli.output import emit, json_text, warn
from plugin_bridge.errors import InputError

if TYPE_CHECKING:
    from plugin_bridge.fixing.observation import Fix
    from plugin_bridge.geo.position import Position
    from plugin_bridge.model.marks import Mark
    from plugin_bridge.model.ship import Sensors


class Method(StrEnum):
    BEST = "best"
    REDUCED_LOP = "reduced-lop"


class FixFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    GEOJSON = "geojson"


def fix(
    observations: Annotated[
        Path, typer.Argument(help="CSV of mark,bearing_deg,range_nm. A cell may be empty.")
    ],
    marks: options.MarksOption = None,
    chart: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An S-57 cell, for its landmarks.")
    ] = None,
    near: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="Chooses between two possible positions.")
    ] = None,
    range_sigma: Annotated[
        float | None, typer.Option(metavar="M", help="The error of one range. Default: 25.")
    ] = None,
    bearing_sigma: Annotated[
        float | None, typer.Option(metavar="DEG", help="The error of one bearing. Default: 1.")
    ] = None,
    method: Annotated[Method, typer.Option(help="reduced-lop is the published one.")] = Method.BEST,
    ship: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The ship file, for her radar.")
    ] = None,
    heading: Annotated[
        float | None, typer.Option(metavar="DEG", help="With --ship, moves the fix to midships.")
    ] = None,
    output_format: Annotated[
        FixFormat | None, typer.Option("--format", help="Default: as -o ends, or table.")
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """Fix the ship from ranges and true bearings of charted marks."""
    from plugin_bridge.engine.geojson_output import geojson_text
    from plugin_bridge.fixing import best, reduced_lop
    from plugin_bridge.fixing.lines import residuals
    from plugin_bridge.fixing.observation import NoFix
    from plugin_bridge.formats.observations import read_observations
    from plugin_bridge.report import fix_report

    options.keep_inputs(output, observations, marks, chart, ship)
    sensors, place = _sensors(ship, range_sigma, bearing_sigma), _near(near)
    solve = best.solve if method is Method.BEST else reduced_lop.solve
    try:
        found = solve(read_observations(observations, _marks(marks, chart)), sensors, place)
    except NoFix as error:
        raise InputError(str(error), observations) from None
    lines = residuals(found, paired=method is Method.REDUCED_LOP)
    found = _midships(found, sensors, heading)

    output_format = output_format or options.format_of(output, FixFormat.TABLE)
    if output_format is FixFormat.TABLE:
        emit(fix_report.fix_text(found, lines), output)
    elif output_format is FixFormat.JSON:
        emit(json_text(fix_report.fix_json(found, method.value, lines)), output)
    else:
        emit(geojson_text(fix_report.fix_features(found, lines)), output)
    if output or output_format is not FixFormat.TABLE:
        for finding in found.findings:
            if finding.serious:
                warn(finding.message)


def _marks(marks: Path | None, chart: Path | None) -> "list[Mark]":
    from plugin_bridge.formats.marks import read_marks

    if marks is None and chart is None:
        raise InputError("a fix needs landmarks: give --marks FILE or --chart FILE")
    found = list(read_marks(marks)) if marks else []
    if chart:
        from plugin_bridge.formats.chart import read_chart

        names = {mark.name for mark in found}
        found += [mark for mark in read_chart(chart, 0.0).marks if mark.name not in names]
    return found


def _sensors(ship: Path | None, range_m: float | None, bearing_deg: float | None) -> "Sensors":
    from plugin_bridge.model.ship import Sensors

    sensors = options.load_ship(ship).sensors if ship else Sensors()
    if range_m is not None:
        range_m = options.within("--range-sigma", range_m, 0.01, 5000, "m")
        sensors = replace(sensors, range_sigma_m=range_m)
    if bearing_deg is not None:
        bearing_deg = options.within("--bearing-sigma", bearing_deg, 0.001, 30, "degrees")
        sensors = replace(sensors, bearing_sigma_rad=math.radians(bearing_deg))
    return sensors


def _near(text: str | None) -> "Position | None":
    from plugin_bridge.formats.coordinates import parse_position

    try:
        return None if text is None else parse_position(text)
    except ValueError as error:
        raise InputError(str(error), "--near") from None


def _midships(found: "Fix", sensors: "Sensors", heading_deg: float | None) -> "Fix":
    from plugin_bridge.model.ship import Offset

    if heading_deg is not None:
        heading = math.radians(options.within("--heading", heading_deg, 0, 360, "degrees"))
        east_m, north_m = sensors.radar.east_north_m(heading)
        return found.moved(-east_m, -north_m)
    if sensors.radar != Offset():
        warn("no --heading given: the fix is of the radar's scanner, not of midships")
    return found
