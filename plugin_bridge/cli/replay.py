"""`isolane replay`."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plugin_bridge.cli import briefing, options
from plugin_bridge.cli.output import destination, json_text, progress, warn
from plugin_bridge.errors import InputError

if TYPE_CHECKING:
    from plugin_bridge.engine.engine import Engine
    from plugin_bridge.engine.snapshot import Snapshot
    from plugin_bridge.station.order import StationOrder


class ReplayFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    JSONL = "jsonl"
    HTML = "html"


def replay(
    log: Annotated[Path, typer.Argument(help="NMEA 0183, plain or gzipped, or a recording.")],
    ship: options.ShipOption = None,
    route: Annotated[Path | None, typer.Option(metavar="FILE", help="The route sailed.")] = None,
    pick: options.PickOption = None,
    speed: options.SpeedOption = None,
    rudder: options.RudderOption = None,
    current: options.CurrentOption = None,
    marks: options.MarksOption = None,
    dangers: options.DangersOption = None,
    chart: options.ChartOption = None,
    corridor: briefing.CorridorOption = 0.1,
    probability: briefing.ProbabilityOption = 0.99,
    most_marks: briefing.MostMarksOption = 6,
    clearance: briefing.ClearanceOption = 2.0,
    guide: Annotated[
        int | None, typer.Option(metavar="MMSI", min=1, max=999_999_999, help="The guide ship.")
    ] = None,
    station: Annotated[
        str | None,
        typer.Option(metavar="135R/500", help="From the guide: bearing, R or T, and metres."),
    ] = None,
    output_format: Annotated[
        ReplayFormat | None,
        typer.Option(
            "--format",
            help="table and json sum it up, jsonl gives each second, and html is the debrief. "
            "Default: as -o ends, or table.",
        ),
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """Run a log or a recording through the engine, second by second."""
    from plugin_bridge.engine import events
    from plugin_bridge.engine.engine import Engine
    from plugin_bridge.formats.log_file import read_lines
    from plugin_bridge.formats.recording_file import is_recording
    from plugin_bridge.formats.routes import read_route

    options.keep_inputs(output, log, route, ship, marks, dangers, chart)
    flags = briefing.Briefing(
        speed, rudder, current, marks, dangers, chart, corridor, probability, most_marks, clearance
    )
    order = _station_order(guide, station)

    def run(on_second: "Callable[[Snapshot], None]") -> Engine:
        with progress(f"replaying {log.name}") as report:
            if is_recording(log):
                if any((ship, route, marks, dangers, chart, guide, speed, rudder, current)):
                    raise InputError("a recording holds its own ship, route and marks", log)
                return _play_recording(log, report, on_second)
            own = options.load_ship(ship)
            around = flags.surroundings(own)
            engine = Engine(own, around.marks, on_second=on_second)
            if route is not None:
                engine.handle(events.Planned(flags.brief(read_route(route, pick), own, around)))
            engine.handle(events.KeepStation(order))
            engine.read_log(read_lines(log, report, warn))
        if not engine.decoder.tally.heard:
            dropped = ", ".join(f"{n} {why}" for why, n in engine.decoder.tally.dropped.items())
            raise InputError(f"no NMEA sentence could be read (dropped: {dropped or 'none'})", log)
        return engine

    _report(run, log, output_format or options.format_of(output, ReplayFormat.TABLE), output)


def _station_order(guide: int | None, station: str | None) -> "StationOrder | None":
    from plugin_bridge.station.order import StationOrder, parse_station

    if guide is None:
        if station is not None:
            raise InputError("needs --guide MMSI", "--station")
        return None
    return StationOrder(guide) if station is None else parse_station(station, guide)


def _play_recording(
    log: Path, report: Callable[[float], None], on_second: "Callable[[Snapshot], None]"
) -> "Engine":
    from plugin_bridge.engine.engine import Engine
    from plugin_bridge.engine.recording import read_events
    from plugin_bridge.formats.recording_file import recording_lines
    from plugin_bridge.model.ship import generic_ship

    engine = Engine(generic_ship(), live=True, on_second=on_second)
    for event in read_events(recording_lines(log, report), log):
        engine.handle(event)
    return engine


def _report(
    run: "Callable[[Callable[[Snapshot], None]], Engine]",
    log: Path,
    output_format: ReplayFormat,
    output: Path | None,
) -> None:
    from plugin_bridge.report.replay_json import snapshot_line
    from plugin_bridge.report.replay_summary import Summary, summary_json, summary_text

    summary = Summary()
    with destination(output) as stream:
        if output_format is ReplayFormat.JSONL:

            def write(snapshot: "Snapshot") -> None:
                stream.write(snapshot_line(snapshot))

            _warn_of_gaps(run(write), log)
        elif output_format is ReplayFormat.HTML:
            from plugin_bridge.report.debrief import Debrief

            debrief = Debrief()
            stream.write(debrief.html(run(debrief.add), log.name))
        else:
            engine = run(summary.add)
            tally, dated = engine.decoder.tally, engine.dated
            if output_format is ReplayFormat.JSON:
                print(json_text(summary_json(summary, tally, dated=dated)), file=stream)
            else:
                print(summary_text(summary, tally, dated=dated), file=stream)


def _warn_of_gaps(engine: "Engine", log: Path) -> None:
    """What the summary would have said, for those who did not ask for it."""
    tally = engine.decoder.tally
    if engine.utc_s(engine.decoder.time_s) is None:
        warn(f"{log}: no sentence tells the time, so there is no second to print")
    elif not engine.dated:
        warn(f"{log}: no sentence tells the date, so times count from 1970-01-01")
    for heading, counts in ("dropped", tally.dropped), ("clock", tally.clock):
        if counts:
            listed = ", ".join(f"{why} ({count:,})" for why, count in counts.most_common())
            warn(f"{log}: {heading}: {listed}")
