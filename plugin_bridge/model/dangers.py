"""Where a ship may not go, and how far that is known."""

from dataclasses import dataclass

import shapely

from plugin_bridge.model.findings import Finding


@dataclass(frozen=True, slots=True)
class Danger:
    name: str
    """For a message: such as `wreck, 4.2 m`. Need not be unique."""
    kind: str
    """`land` (which hides marks), `shoal`, `unsurveyed`, `sounding`, `wreck`, `rock`,
    `obstruction`, `structure`, or just `danger`."""
    shape: shapely.Geometry
    """One valid polygon, line or point in degrees of longitude and latitude, cut at 180°."""


@dataclass(frozen=True, slots=True)
class Hazards:
    dangers: tuple[Danger, ...]
    coverage: shapely.Geometry | None = None
    """The area of which the dangers are known. None when their source does not say."""
    notes: tuple[Finding, ...] = ()
    """What a plan must say of their source, such as a chart's missing update."""
