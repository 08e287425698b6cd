"""Charted marks that a radar can track."""

from dataclasses import dataclass

from plugin_bridge.geo.position import Position


@dataclass(frozen=True, slots=True)
class Mark:
    name: str
    """Unique among the marks in use."""
    position: Position
    floating: bool = False

    @property
    def echo_sigma_m(self) -> float:
        """How far the echo lies from the charted point, on each axis. Buoys swing."""
        return 20.0 if self.floating else 4.0
