"""What the navigator has set. The plugin keeps it as one JSON document that only we read."""

import json
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from plugin_bridge.engine.events import PositionOutput
from plugin_bridge.errors import InputError
from plugin_bridge.model.route import WaypointStatus
from plugin_bridge.station.order import StationOrder
from plugin_bridge.worker.forms import Entries, Shown

FORMAT = 1

_SHIP, _SENSORS, _WATERS, _LANE = "Ship", "Sensors", "Marks and dangers", "Lane"
_LAYERS, _ALERTS, _RECORDING = "Layers", "Alerts", "Recording"
_FROM_FILE = "Empty: as in the ship file."
_FORWARD = "From midships; negative is aft. " + _FROM_FILE
_STARBOARD = "From the centre line; negative is to port. " + _FROM_FILE

_Figure = float | None


class Preferences(Entries):
    ship_file: Annotated[
        str, Shown("Ship file", _SHIP, "file", "Without one, a generic ship of the length below.")
    ] = ""
    length_m: Annotated[
        _Figure, Shown("Length", _SHIP, "m", "For a generic ship only.", 3, 500)
    ] = None
    beam_m: Annotated[_Figure, Shown("Beam", _SHIP, "m", _FROM_FILE, 0.5, 100)] = None
    draught_m: Annotated[_Figure, Shown("Draught", _SHIP, "m", _FROM_FILE, 0.1, 35)] = None
    speed_kn: Annotated[
        _Figure,
        Shown("Planned speed", _SHIP, "speed", "For legs with no speed of their own.", 0.5, 80),
    ] = None
    rudder_deg: Annotated[_Figure, Shown("Rudder in turns", _SHIP, "°", _FROM_FILE, 1, 70)] = None

    gnss_forward_m: Annotated[
        _Figure, Shown("GNSS antenna forward", _SENSORS, "m", _FORWARD, -250, 250)
    ] = None
    gnss_starboard_m: Annotated[
        _Figure, Shown("GNSS antenna to starboard", _SENSORS, "m", _STARBOARD, -50, 50)
    ] = None
    radar_forward_m: Annotated[
        _Figure, Shown("Radar forward", _SENSORS, "m", _FORWARD, -250, 250)
    ] = None
    radar_starboard_m: Annotated[
        _Figure, Shown("Radar to starboard", _SENSORS, "m", _STARBOARD, -50, 50)
    ] = None
    range_sigma_m: Annotated[
        _Figure, Shown("Radar range error (1σ)", _SENSORS, "m", _FROM_FILE, 0.5, 500)
    ] = None
    bearing_sigma_deg: Annotated[
        _Figure, Shown("Radar bearing error (1σ)", _SENSORS, "°", _FROM_FILE, 0.02, 10)
    ] = None
    radar_range_nm: Annotated[
        _Figure, Shown("Track marks out to", _SENSORS, "distance", _FROM_FILE, 0.25, 48)
    ] = None
    position_output: Annotated[
        PositionOutput,
        Shown(
            "Send the radar fix to OpenCPN",
            _SENSORS,
            help="Then put RARMC first in OpenCPN's position priorities.",
        ),
    ] = "never"

    marks_file: Annotated[str, Shown("Landmarks", _WATERS, "file", "CSV, GPX or GeoJSON.")] = ""
    dangers_file: Annotated[str, Shown("Dangers", _WATERS, "file", "GeoJSON polygons.")] = ""
    chart_file: Annotated[str, Shown("Chart", _WATERS, "file", "An S-57 cell (.000).")] = ""
    clearance_m: Annotated[
        float, Shown("Clearance under the keel", _WATERS, "m", "For the chart's depths.", 0, 50)
    ] = 2.0
    opencpn_marks: Annotated[
        Literal["all", "only those chosen"],
        Shown("OpenCPN marks as landmarks", _WATERS, help="Right-click a mark to choose."),
    ] = "all"

    corridor_nm: Annotated[
        float,
        Shown("Corridor, each side", _LANE, "distance", "For legs with no limits.", 0.005, 20),
    ] = 0.1
    probability_percent: Annotated[
        float,
        Shown("Probability", _LANE, "%", "Of safe water with a reading at its limit.", 50, 99.9999),
    ] = 99.0
    most_marks: Annotated[int, Shown("Marks tracked at once", _LANE, least=1, most=12)] = 6

    show_track: Annotated[bool, Shown("Track and wheel-over points", _LAYERS)] = True
    show_band: Annotated[bool, Shown("95 % band in turns", _LAYERS)] = True
    show_predictor: Annotated[bool, Shown("Predictor", _LAYERS)] = True
    show_lane: Annotated[bool, Shown("Lane and its limits", _LAYERS)] = True
    show_leading: Annotated[bool, Shown("Leading lines", _LAYERS)] = True
    show_landmarks: Annotated[bool, Shown("Landmarks", _LAYERS)] = True
    show_dangers: Annotated[bool, Shown("Dangers near the route", _LAYERS)] = True
    show_fix: Annotated[bool, Shown("Radar fix", _LAYERS)] = True
    show_station: Annotated[bool, Shown("Station", _LAYERS)] = True

    wheel_over_warning_s: Annotated[
        float, Shown("Warn before a wheel-over", _ALERTS, "s", least=10, most=900)
    ] = 60.0
    lane_look_ahead_s: Annotated[
        float, Shown("Warn before a lane limit", _ALERTS, "s", least=0, most=300)
    ] = 30.0
    escalate_s: Annotated[
        float, Shown("Unanswered warning becomes an alarm", _ALERTS, "s", least=10, most=300)
    ] = 60.0
    alert_output: Annotated[bool, Shown("Send alerts as ALF and ALC", _ALERTS)] = False

    record: Annotated[
        bool, Shown("Record", _RECORDING, help="Starting takes the radar fix afresh.")
    ] = False
    record_folder: Annotated[
        str, Shown("Folder", _RECORDING, "folder", "Empty: Isolane's own data folder.")
    ] = ""
    record_limit_mb: Annotated[
        float, Shown("Stop when the folder holds", _RECORDING, "MB", least=1, most=1e6)
    ] = 1000.0


class WaypointSettings(Entries):
    """What OpenCPN's routes cannot hold."""

    rudder_deg: Annotated[
        _Figure, Shown("Rudder", unit="°", help="Comes before the radius.", least=1, most=70)
    ] = None
    rate_deg_min: Annotated[_Figure, Shown("Rate of turn", unit="°/min", least=0.5, most=720)] = (
        None
    )
    radius_nm: Annotated[_Figure, Shown("Radius", unit="distance", least=0, most=1000)] = None
    speed_kn: Annotated[_Figure, Shown("Speed on the leg", unit="speed", least=0, most=200)] = None
    speed_limit_kn: Annotated[_Figure, Shown("Speed limit", unit="speed", least=0, most=200)] = None
    port_nm: Annotated[_Figure, Shown("Corridor to port", unit="distance", least=0, most=1000)] = (
        None
    )
    starboard_nm: Annotated[
        _Figure, Shown("Corridor to starboard", unit="distance", least=0, most=1000)
    ] = None
    set_deg: Annotated[_Figure, Shown("Current sets towards", unit="°", least=0, most=360)] = None
    drift_kn: Annotated[_Figure, Shown("Current's drift", unit="speed", least=0, most=50)] = None
    great_circle: Annotated[bool, Shown("Great circle")] = False
    status: WaypointStatus | None = None
    after: str | None = None
    """The GUID of the point that the leg came from, by which a reversed route is known."""


class MarkSettings(Entries):
    landmark: bool
    floating: bool


class Settings(Entries):
    format: int = FORMAT
    preferences: Preferences = Preferences()
    marks: dict[str, MarkSettings] = Field(default_factory=dict)
    """By GUID for OpenCPN's marks, and by name for those from files."""
    routes: dict[str, dict[str, WaypointSettings]] = Field(default_factory=dict)
    """By the GUIDs of the route and of the point."""
    station: StationOrder | None = None


def read_settings(text: str) -> Settings:
    if not text.strip():
        return Settings()
    source = "Isolane's settings.json"
    try:
        written = json.loads(text)["format"]
        if written > FORMAT:
            raise InputError(f"format {written} needs a newer worker", source)
        return Settings.model_validate_json(text)
    except InputError:
        raise
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(first["msg"], source, ".".join(map(str, first["loc"]))) from error
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError("they are damaged", source) from error
