"""The options from which `plan` and `replay` make a passage plan."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plugin_bridge.cli.options import read_current, read_rudder_rad, read_speed_ms, within

if TYPE_CHECKING:
    from plugin_bridge.engine.passage import Brief
    from plugin_bridge.formats.surroundings import Surroundings
    from plugin_bridge.model.route import Route
    from plugin_bridge.model.ship import Ship

CorridorOption = Annotated[
    float, typer.Option("--corridor", metavar="NM", help="Each side, for legs with no limits.")
]
ProbabilityOption = Annotated[
    float,
    typer.Option("--probability", metavar="P", help="Of safe water with a reading at its limit."),
]
MostMarksOption = Annotated[
    int, typer.Option("--most-marks", metavar="N", help="Marks that can be tracked at once.")
]
ClearanceOption = Annotated[
    float, typer.Option("--clearance", metavar="M", help="Under the keel, for a chart's depths.")
]


@dataclass(frozen=True)
class Briefing:
    """The flags as typed."""

    speed_kn: float | None
    rudder_deg: float | None
    current: str | None
    marks: Path | None
    dangers: Path | None
    chart: Path | None
    corridor_nm: float
    probability: float
    most_marks: int
    clearance_m: float

    def surroundings(self, ship: "Ship") -> "Surroundings":
        from plugin_bridge.formats.surroundings import read_surroundings

        depth_m = ship.draught_m + within("--clearance", self.clearance_m, 0, 50, "m")
        return read_surroundings(depth_m, self.marks, self.dangers, self.chart)

    def brief(self, route: "Route", ship: "Ship", around: "Surroundings") -> "Brief":
        from plugin_bridge.engine.passage import Brief
        from plugin_bridge.geo.units import MILE_M
        from plugin_bridge.lane.settings import MOST_MARKS_LIMIT, LaneSettings

        return Brief(
            route,
            ship,
            around.marks,
            around.hazards,
            read_speed_ms(self.speed_kn),
            read_rudder_rad(self.rudder_deg),
            read_current(self.current),
            LaneSettings(
                corridor_m=within("--corridor", self.corridor_nm, 0.005, 20, "miles") * MILE_M,
                probability=within("--probability", self.probability, 0.5, 0.999999),
                most_marks=int(within("--most-marks", self.most_marks, 1, MOST_MARKS_LIMIT)),
            ),
        )
