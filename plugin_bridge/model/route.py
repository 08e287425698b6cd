"""A route as its file gives it. None always means that the file does not say."""

from dataclasses import dataclass
from typing import Literal

from plugin_bridge.geo.position import Position
from plugin_bridge.geo.sailings import Sailing
from plugin_bridge.model.current import Current

WaypointStatus = Literal["pilot-boarding", "sea-passage-start", "sea-passage-end"]


@dataclass(frozen=True, slots=True)
class Leg:
    """The passage into a waypoint."""

    port_limit_m: float | None = None
    starboard_limit_m: float | None = None
    great_circle: bool = False
    speed_ms: float | None = None
    current: Current | None = None
    speed_limit_ms: float | None = None


@dataclass(frozen=True, slots=True)
class Waypoint:
    """Its turn is made by `rudder_rad`, else by `rate_rad_s`, else by `radius_m` (all sizes)."""

    name: str
    position: Position
    leg: Leg = Leg()
    radius_m: float | None = None
    rudder_rad: float | None = None
    rate_rad_s: float | None = None
    status: WaypointStatus | None = None
    id: str | None = None


@dataclass(frozen=True, slots=True)
class Route:
    name: str
    waypoints: tuple[Waypoint, ...]
    source_rtz: bytes | None = None
    """The RTZ document that it came from, so that an export keeps what we do not read."""

    def sailing(self, into: int) -> Sailing:
        """The leg that ends at waypoint `into`. Legs are numbered so everywhere: from 1."""
        end = self.waypoints[into]
        return Sailing(self.waypoints[into - 1].position, end.position, end.leg.great_circle)

    def label(self, index: int) -> str:
        """A waypoint as people know it: counted from 1, since names repeat or are missing."""
        return f"WP{index + 1} {self.waypoints[index].name}".rstrip()
