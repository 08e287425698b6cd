"""A measured figure with its error, and the smoothing by which figures are read off a log."""

import math
from dataclasses import dataclass

import numpy as np

from plugin_bridge.geo.arrays import Floats
from plugin_bridge.trials.log import Places


@dataclass(frozen=True, slots=True)
class Figure:
    value: float
    sigma: float

    @property
    def error_95(self) -> float:
        return 2.0 * self.sigma


def correlation(residuals: Floats) -> float:
    """How many neighbouring residuals count as one, since their errors are shared."""
    power = float(residuals @ residuals)
    if power == 0.0:
        return 1.0
    shared = np.fft.irfft(np.abs(np.fft.rfft(residuals, 2 * len(residuals))) ** 2) / power
    return max(1.0, 2 * float(shared[: np.argmax(shared < 0.05)].sum()) - 1)


@dataclass(frozen=True, slots=True)
class Local:
    """A series at one moment, from a polynomial through the samples about it."""

    value: complex
    slope: complex
    sigma: float
    slope_sigma: float


def local(
    time_s: Floats, values: Floats | Places, at_s: float, span_s: tuple[float, float], degree: int
) -> Local:
    """`span_s` is the time before and after `at_s` that is used; more if it has too few samples."""
    offset_s = time_s - at_s
    kept = np.flatnonzero((offset_s >= -span_s[0]) & (offset_s <= span_s[1]))
    if len(kept) < degree + 3:
        kept = np.argsort(np.abs(offset_s))[: degree + 3]
    scale_s = float(np.abs(offset_s[kept]).max())
    powers = np.vander(offset_s[kept] / scale_s, degree + 1, increasing=True)
    solve = np.linalg.pinv(powers)
    terms = solve @ values[kept]
    left = values[kept] - powers @ terms
    axes = 2 if np.iscomplexobj(values) else 1
    scatter = math.sqrt(np.sum(np.abs(left) ** 2) / axes / max(len(kept) - degree - 1, 1))
    sigmas = scatter * math.sqrt(correlation(left.real)) * np.linalg.norm(solve, axis=1)
    return Local(terms[0], terms[1] / scale_s, sigmas[0], sigmas[1] / scale_s)
