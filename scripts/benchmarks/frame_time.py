"""OpenCPN's frame time with the full overlay, beside OpenCPN without the plugin.

A probe plugin asks for ten frames a second while the example passage plays. Frame time is the GUI
thread's CPU time over the frames drawn, so it includes the panel and all else that the plugin does
there. Software OpenGL is made to render on that thread too. The last column adds the plugin's own
threads, and counts all CPU time for each second. With only the base map, frames are cheaper than
with real charts, so the overlay's share is at its largest.
"""

import subprocess
import tempfile
from contextlib import closing
from pathlib import Path
from time import monotonic

import numpy as np

from plugin_bridge.geo.position import Position
from scripts.harness.opencpn import PANEL_PX, STARBOARD, OpenCPN
from scripts.harness.passage import EXAMPLES, Lines, Passage, Player
from scripts.harness.profile import BUILD
from scripts.harness.screen import virtual_screen
from scripts.harness.waiting import wait_for

_PROBE = BUILD / "probe" / "libframe_probe_pi.so"
_FRAMES = 80


def _measure(
    passage: Passage, lines: Lines, place: Position, *, opengl: bool, pan: bool, overlay: bool
) -> tuple[float, float]:
    """Milliseconds for a frame, and the process's share of one core."""
    # The chart is equally wide with and without the panel.
    with (
        virtual_screen(1400 if overlay else 1400 - PANEL_PX) as screen,
        tempfile.TemporaryDirectory(prefix="isolane-") as home,
        closing(OpenCPN(Path(home), screen)) as opencpn,
        closing(Player(opencpn, lines)) as player,
    ):
        log = Path(home, "frames")
        plugins = [_PROBE, *[BUILD / "libisolane_pi.so"] * overlay]
        opencpn.prepare(passage.profile(place, opengl=opengl, plugins=plugins))
        panning = {"FRAME_PROBE_PAN": "1"} if pan else {}
        opencpn.start({"FRAME_PROBE_LOG": str(log), "LP_NUM_THREADS": "0", **panning})
        player.play(1)
        if overlay:
            wait_for(lambda: opencpn.shows(STARBOARD), "the lane", 120)

        def frames() -> int:
            return log.read_text().count("\n")

        first = frames() + 20
        wait_for(lambda: frames() >= first, "frames")
        first, start_s = frames(), monotonic()
        wait_for(lambda: frames() >= first + _FRAMES, "frames")
        last, seconds = frames(), monotonic() - start_s
        cpu_s = np.loadtxt(log, max_rows=last)
    thread_s, process_s = cpu_s[-1] - cpu_s[first - 1]
    return 1000 * thread_s / (last - first), process_s / seconds


def main() -> None:
    command = ["cmake", "--build", str(BUILD), "--target", "isolane_pi", "frame_probe_pi"]
    subprocess.run(command, check=True, capture_output=True)
    passage = Passage(EXAMPLES)
    with tempfile.TemporaryDirectory() as folder:
        lines = passage.read(passage.simulate(Path(folder)))
    moment_s, place = passage.approach(lines)
    lines = [line for line in lines if line[0] > moment_s - 60]
    print("Mode    Chart     Without     With  Ratio  Target  Of one core")
    for opengl in False, True:
        for pan in False, True:
            (bare_ms, bare_load), (ms, load) = (
                _measure(passage, lines, place, opengl=opengl, pan=pan, overlay=overlay)
                for overlay in (False, True)
            )
            print(
                f"{'OpenGL' if opengl else 'Plain':8}{'moving' if pan else 'still':8}"
                f"{bare_ms:6.1f} ms{ms:6.1f} ms{ms / bare_ms:7.2f}    1.20"
                f"  {bare_load:.0%} to {load:.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
