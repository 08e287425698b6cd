"""The real worker's memory over a simulated day, with a route, a lane and a radar fix."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import zmq

from plugin_bridge.formats.marks import read_marks
from plugin_bridge.formats.routes import read_route
from plugin_bridge.formats.ship_file import read_ship
from plugin_bridge.report.table import table
from plugin_bridge.simulator.passage import sail
from plugin_bridge.simulator.scenario import START_UTC_S, Scenario
from plugin_bridge.worker import isolane_pb2 as wire
from scripts.benchmarks.fjord import SHIP, routes_message, write_fjord

_BATCH_S = 30
_PATIENCE_MS = 120_000


def _await(plugin: "zmq.Socket[bytes]", body: str) -> wire.ToPlugin:
    while plugin.poll(_PATIENCE_MS):
        if (message := wire.ToPlugin.FromString(plugin.recv())).WhichOneof("body") == body:
            return message
    raise SystemExit("the worker does not answer")


def _sail(
    plugin: "zmq.Socket[bytes]", worker: psutil.Process, route: Path, marks: Path, hours: int
) -> None:
    def send(message: wire.ToWorker) -> None:
        plugin.send(message.SerializeToString())

    send(wire.ToWorker(hello=wire.Hello(protocol=wire.PROTOCOL)))
    send(wire.ToWorker(routes=routes_message(route)))
    while b"lane-limit" not in _await(plugin, "layer").layer.geojson:
        pass
    rows, elapsed_s, lines = [], 0, list[bytes]()
    while elapsed_s < 3600 * hours:
        # At the fjord's end she is put back at its start, which the worker must also survive.
        scenario = Scenario(
            seed=elapsed_s,
            marks=read_marks(marks),
            start_utc_s=START_UTC_S + elapsed_s,
            duration_s=3600 * hours - elapsed_s,
        )
        for second in sail(read_route(route), read_ship(SHIP), scenario):
            lines += (line.encode() for line in second.sentences)
            if (elapsed_s := elapsed_s + 1) % _BATCH_S == 0:
                send(wire.ToWorker(sentences=wire.Sentences(lines=lines)))
                lines.clear()
                # Its answer tells that the batch is done, so no queue builds up.
                send(wire.ToWorker(command=wire.Command(id="findings")))
                _await(plugin, "form")
            if elapsed_s % 3600 == 0:
                rows.append((str(elapsed_s // 3600), f"{worker.memory_info().rss / 1e6:.1f}"))
    print(table(("Hour", "Resident (MB)"), [rows[0], *rows[3::4]], "rr"))
    print("Target: 150 MB, and flat.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=24)
    hours = parser.parse_args().hours
    with (
        tempfile.TemporaryDirectory() as folder,
        zmq.Context() as context,
        context.socket(zmq.DEALER) as plugin,
    ):
        route, marks = write_fjord(Path(folder), 80, 500)
        endpoint = f"ipc://{folder}/worker.sock"
        plugin.linger = 0
        plugin.connect(endpoint)
        files = "--ship", str(SHIP), "--marks", str(marks)
        serve = "serve", "--endpoint", endpoint, "--exit-with-parent", *files
        with subprocess.Popen([sys.executable, "-m", "plugin_bridge", *serve]) as worker:
            try:
                _sail(plugin, psutil.Process(worker.pid), route, marks, hours)
            finally:
                worker.terminate()


if __name__ == "__main__":
    main()
