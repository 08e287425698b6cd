"""Seeded random errors."""

import math
from random import Random


def stream(seed: int, name: str) -> Random:
    """Each sensor draws from a stream of its own, so that a fault in one changes no other."""
    return Random(f"{seed}/{name}")


class Wander:
    """A first-order Gauss-Markov process: errors Δt apart correlate by exp(−Δt / `correlation_s`).

    It is exact for any spacing of the times at which it is read, and steady from the first.
    """

    def __init__(self, random: Random, sigma: float, correlation_s: float) -> None:
        self._random = random
        self._sigma = sigma
        self._correlation_s = correlation_s
        self._time_s = -math.inf
        self._value = 0.0

    def at(self, time_s: float) -> float:
        if time_s > self._time_s:
            elapsed_s = time_s - self._time_s
            kept = math.exp(-elapsed_s / self._correlation_s) if self._correlation_s else 0.0
            fresh = self._random.gauss(0.0, self._sigma * math.sqrt(1.0 - kept**2))
            self._time_s, self._value = time_s, kept * self._value + fresh
        return self._value


class PlaneWander:
    """The same on each of two axes, as east + i·north."""

    def __init__(self, random: Random, sigma: float, correlation_s: float) -> None:
        self._east = Wander(random, sigma, correlation_s)
        self._north = Wander(random, sigma, correlation_s)

    def at(self, time_s: float) -> complex:
        return complex(self._east.at(time_s), self._north.at(time_s))
