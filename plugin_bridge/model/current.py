"""The movement of the water."""

from dataclasses import dataclass

from plugin_bridge.geo.angles import direction_and_size, east_north


@dataclass(frozen=True, slots=True)
class Current:
    set_rad: float
    """The direction towards which it flows."""
    drift_ms: float
    sigma_ms: float | None = None
    """The error on each axis, where it was measured."""

    @staticmethod
    def of(east_ms: float, north_ms: float, sigma_ms: float | None = None) -> "Current":
        return Current(*direction_and_size(east_ms, north_ms), sigma_ms)

    @property
    def east_north_ms(self) -> tuple[float, float]:
        return east_north(self.set_rad, self.drift_ms)


SLACK = Current(0.0, 0.0)
