"""The passage plan: a route's turns, then its lane."""

import logging
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from plugin_bridge.lane.settings import LaneSettings
from plugin_bridge.model.current import Current
from plugin_bridge.model.dangers import Hazards
from plugin_bridge.model.findings import Finding
from plugin_bridge.model.marks import Mark
from plugin_bridge.model.route import Route
from plugin_bridge.model.ship import Ship
from plugin_bridge.turning.plan import TurnPlan, plan_turns

if TYPE_CHECKING:
    from plugin_bridge.lane.design import Lane

LANE_FAILED = "lane-failed"


@dataclass(frozen=True)
class Brief:
    """All that a plan is made from. A speed, rudder or current overrides the route's own."""

    route: Route
    ship: Ship
    marks: tuple[Mark, ...] = ()
    hazards: Hazards | None = None
    speed_ms: float | None = None
    rudder_rad: float | None = None
    current: Current | None = None
    lane_settings: LaneSettings = field(default_factory=LaneSettings)

    @property
    def wants_lane(self) -> bool:
        return bool(self.marks) or self.hazards is not None

    def same_turns(self, other: "Brief") -> bool:
        """The two differ only in what the lane is made from."""
        return other == replace(
            self, marks=other.marks, hazards=other.hazards, lane_settings=other.lane_settings
        )


@dataclass(frozen=True)
class Passage:
    brief: Brief
    turns: TurnPlan
    findings: tuple[Finding, ...]
    lane: "Lane | None" = None

    @property
    def route(self) -> Route:
        return self.brief.route

    @property
    def ship(self) -> Ship:
        return self.brief.ship

    @property
    def marks(self) -> tuple[Mark, ...]:
        return self.brief.marks


def plan_without_lane(brief: Brief) -> Passage:
    turns = plan_turns(
        brief.route,
        brief.ship,
        speed_ms=brief.speed_ms,
        rudder_rad=brief.rudder_rad,
        current=brief.current,
    )
    return Passage(brief, turns, turns.findings)


def with_lane(passage: Passage) -> Passage:
    """A fault in the lane's design leaves the turns standing, and becomes a finding."""
    brief = passage.brief
    if not brief.wants_lane:
        return passage
    from plugin_bridge.lane.design import design_lane

    turns = passage.turns
    wheel_overs = {
        turn.waypoint: turn.start_along_m
        for turn in turns.turns
        if turn.feasible and not turn.slight
    }
    try:
        lane = design_lane(
            brief.route,
            turns.track,
            brief.ship,
            brief.marks,
            brief.hazards,
            wheel_overs,
            brief.lane_settings,
        )
    except Exception as error:
        logging.getLogger(__name__).exception("The lane's design failed")
        message = (
            f"A fault in Isolane stopped the lane's design ({type(error).__name__}). "
            "There is no lane, and the route was not checked against dangers."
        )
        return replace(passage, findings=(Finding(LANE_FAILED, message), *passage.findings))
    notes = brief.hazards.notes if brief.hazards else ()
    return replace(passage, lane=lane, findings=(*passage.findings, *lane.findings, *notes))


def plan_passage(brief: Brief) -> Passage:
    return with_lane(plan_without_lane(brief))
