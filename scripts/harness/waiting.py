"""Waiting on conditions, never for fixed times."""

import time
from collections.abc import Callable
from typing import TypeVar

_Found = TypeVar("_Found")


def wait_for(condition: Callable[[], _Found | None], what: str, limit_s: float = 60) -> _Found:
    """The condition's first true value. Raises TimeoutError, naming what never came."""
    deadline_s = time.monotonic() + limit_s
    while not (found := condition()):
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"waited {limit_s:g} s for {what}")
        time.sleep(0.1)
    return found
