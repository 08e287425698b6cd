"""Whole commands, as processes: start-up, plans, a replay beside pynmea2, and how they scale."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from plugin_bridge.report.table import table
from scripts.benchmarks.fjord import ROOT, SHIP, write_fjord

_ISOLANE = Path(sys.executable).with_name("isolane")
_DATA = ROOT.parent / "shared" / "data"
_PARSE = "import sys, pynmea2\nfor line in open(sys.argv[1]): pynmea2.parse(line)"

Row = tuple[str, str, str]


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    peak_mb: float


def _cost(*command: object, runs: int = 1) -> Cost:
    """The best of several runs, with byte code cached as it is once installed."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    costs = []
    for _ in range(runs):
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            list(map(str, command)), env=environment, stdout=quiet, stderr=quiet
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"failed: {' '.join(map(str, command))}")
        costs.append(Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(costs, key=lambda cost: cost.cpu_s)


def _scaling(work: str, small: Cost, large: Cost) -> Row:
    ratios = f"{large.cpu_s / small.cpu_s:.1f}× time, {large.peak_mb / small.peak_mb:.1f}× memory"
    return f"Ten times the {work}", ratios, "about 10× at most"


def _plans(folder: Path) -> list[Row]:
    def plan(waypoints: int, marks: int, runs: int = 1) -> Cost:
        route, landmarks = write_fjord(folder, waypoints, marks)
        lane = ("--marks", landmarks) if marks else ()
        return _cost(_ISOLANE, "plan", route, "--ship", SHIP, *lane, "--format", "json", runs=runs)

    turns, lane = plan(80, 0, runs=5), plan(80, 160, runs=2)
    return [
        ("An 80-waypoint plan", f"{turns.cpu_s:.2f} s", "0.5 s"),
        ("With its lane (85 NM, 160 marks)", f"{lane.cpu_s:.1f} s", "5 s"),
        _scaling("waypoints", turns, plan(800, 0)),
        _scaling("waypoints and marks, with lane", plan(8, 16), lane),
        _scaling("marks, with lane", lane, plan(80, 1600)),
    ]


def _replays(folder: Path) -> list[Row]:
    route, marks = write_fjord(folder, 80, 160)
    files = "--ship", SHIP, "--marks", marks

    def replay(seconds: int, traffic: int) -> Cost:
        log = folder / "log.nmea"
        _cost(
            _ISOLANE,
            "simulate",
            route,
            *files,
            "--duration",
            seconds,
            "--traffic",
            traffic,
            "-o",
            log,
        )
        return _cost(_ISOLANE, "replay", log, *files, "--format", "jsonl")

    short = replay(900, 3)
    rows = [_scaling("log", short, replay(9000, 3)), _scaling("targets", short, replay(900, 84))]
    log = _DATA / "passages" / "bergen_clean.nmea"
    if not log.exists():
        return [*rows, ("Replay of bergen_clean", "skipped: no test data", "")]
    bergen = "--ship", _DATA / "passages/ship.toml", "--marks", _DATA / "marks/bergen_lights.csv"
    ours = _cost(_ISOLANE, "replay", log, *bergen, "--format", "jsonl", runs=2).cpu_s
    peer = _cost(sys.executable, "-c", _PARSE, log, runs=5).cpu_s
    figure = f"{ours:.2f} s, {ours / peer:.0f}× pynmea2's {peer:.2f} s"
    return [*rows, ("Replay of bergen_clean, with fixes", figure, "50×")]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [("isolane --help", f"{_cost(_ISOLANE, '--help', runs=5).cpu_s:.2f} s", "0.5 s")]
        rows += _plans(Path(folder)) + _replays(Path(folder))
    print(table(("Work", "CPU time", "Target"), rows))


if __name__ == "__main__":
    main()
