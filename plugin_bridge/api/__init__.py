"""Isolane for Python programs. Each function gives what its command gives as JSON.

Bad input raises `InputError`, and input that was passed over gives an `InputWarning`.
"""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from plugin_bridge.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning", "fix", "plan", "replay"]

File = str | PathLike[str]


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def plan(
    route: File,
    *,
    pick: str | None = None,
    ship: File | None = None,
    speed_kn: float | None = None,
    rudder_deg: float | None = None,
    current: tuple[float, float] | None = None,
    marks: File | None = None,
    dangers: File | None = None,
    chart: File | None = None,
    corridor_nm: float = 0.1,
    probability: float = 0.99,
    most_marks: int = 6,
    clearance_m: float = 2.0,
    geojson: bool = False,
) -> dict[str, Any]:
    """As `isolane plan --format json`, or `geojson`. `current` is (set_deg, drift_kn)."""
    from plugin_bridge.api.briefing import Briefing
    from plugin_bridge.engine.geojson_output import feature_collection
    from plugin_bridge.engine.passage_features import passage_features
    from plugin_bridge.geo.units import Units
    from plugin_bridge.report.plan_json import plan_json

    briefing = Briefing(
        _path(ship),
        speed_kn,
        rudder_deg,
        "/".join(map(str, current)) if current else None,
        _path(marks),
        _path(dangers),
        _path(chart),
        corridor_nm,
        probability,
        most_marks,
        clearance_m,
    )
    passage = briefing.passage(Path(route), pick)
    return feature_collection(passage_features(passage, Units())) if geojson else plan_json(passage)


def replay(
    log: File,
    *,
    ship: File | None = None,
    route: File | None = None,
    pick: str | None = None,
    marks: File | None = None,
    dangers: File | None = None,
    chart: File | None = None,
    guide_mmsi: int | None = None,
    station: str | None = None,
) -> Iterator[dict[str, Any]]:
    """Each second, as a line of `isolane replay --format jsonl`. The log streams."""
    from plugin_bridge.api.briefing import Briefing
    from plugin_bridge.api.replaying import Replay, station_order
    from plugin_bridge.report.replay_json import snapshot_json

    briefing = Briefing(_path(ship), marks=_path(marks), dangers=_path(dangers), chart=_path(chart))
    run = Replay(Path(log), briefing, _path(route), pick, station_order(guide_mmsi, station))
    yield from map(snapshot_json, run)
    run.warn_of_gaps()


def fix(
    observations: File | Iterable[tuple[str, float | None, float | None]],
    *,
    marks: File | None = None,
    chart: File | None = None,
    near: tuple[float, float] | None = None,
    range_sigma_m: float | None = None,
    bearing_sigma_deg: float | None = None,
    method: Literal["best", "reduced-lop"] = "best",
    ship: File | None = None,
    heading_deg: float | None = None,
) -> dict[str, Any]:
    """As `isolane fix --format json`, from a file or from rows of (mark, bearing_deg, range_nm)."""
    from plugin_bridge.api.fixing import solved
    from plugin_bridge.report.fix_report import fix_json

    found, lines = solved(
        Path(observations) if isinstance(observations, str | PathLike) else observations,
        marks=_path(marks),
        chart=_path(chart),
        ship=_path(ship),
        near=near,
        range_sigma_m=range_sigma_m,
        bearing_sigma_deg=bearing_sigma_deg,
        method=method,
        heading_deg=heading_deg,
    )
    return fix_json(found, method, lines)
