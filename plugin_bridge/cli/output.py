"""Where a command's words go: the result to standard output or a file, the rest to stderr."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from plugin_bridge.formats.atomic import writing


def warn(message: str) -> None:
    print(f"isolane: warning: {message}", file=sys.stderr)


@contextmanager
def destination(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
    else:
        with writing(path) as stream:
            yield stream


def emit(text: str, path: Path | None) -> None:
    with destination(path) as stream:
        stream.write(text if text.endswith("\n") else text + "\n")


def emit_json(document: object, path: Path | None) -> None:
    emit(json.dumps(document, indent=2, allow_nan=False), path)
