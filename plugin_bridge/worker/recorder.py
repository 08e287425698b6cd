"""Writing a recording, in a thread, so that a slow or full disk never holds up an alert."""

import logging
import os
import queue
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

from plugin_bridge.engine import recording
from plugin_bridge.engine.events import Event
from plugin_bridge.errors import InputError

SUFFIX = ".isolane"
_MOST_WAITING = 20_000
# What a power loss can cost.
_SYNC_EVERY_S = 2.0


def check_folder(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError("is not a folder that can be written in", existing)


class Recorder:
    """It stops for good at the first event that it cannot keep: a gap would replay falsely."""

    def __init__(self, folder: Path, limit_bytes: float) -> None:
        self.folder = folder
        self.limit_bytes = limit_bytes
        self.stopped: str | None = None
        """Why it has stopped."""
        self._events: queue.Queue[Event | None] = queue.Queue()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def record(self, event: Event) -> None:
        if self.stopped is None and self._events.qsize() >= _MOST_WAITING:
            self.stopped = "the disk is too slow"
        if self.stopped is None:
            self._events.put(event)

    def close(self, wait_s: float = 0.0) -> None:
        self._events.put(None)
        self._thread.join(wait_s)

    def _run(self) -> None:
        try:
            self._write()
        except OSError as error:
            self.stopped = f"{self.folder}: {error.strerror}"
        except InputError as error:
            self.stopped = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A fault in the recorder")
            self.stopped = "a fault in Isolane"

    def _write(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        used_bytes = sum(path.stat().st_size for path in self.folder.glob(f"*{SUFFIX}"))
        text = recording.header()
        self._check_room(used_bytes + len(text))
        name = f"{datetime.now(UTC):%Y-%m-%dT%H%M%S.%f}"[:-3] + "Z" + SUFFIX
        synced_s = time.monotonic()
        with (self.folder / name).open("x", encoding="ascii") as stream:
            while True:
                used_bytes += len(text)
                self._check_room(used_bytes)
                stream.write(text)
                if self._events.empty():
                    stream.flush()
                    if time.monotonic() - synced_s > _SYNC_EVERY_S:
                        os.fsync(stream.fileno())
                        synced_s = time.monotonic()
                if (event := self._events.get()) is None:
                    return
                text = recording.encoded(event)

    def _check_room(self, used_bytes: int) -> None:
        if used_bytes > self.limit_bytes:
            raise InputError(f"{self.folder} holds its limit of {self.limit_bytes / 1e6:g} MB")
