"""Which of a cell's objects a ship of a given safety depth must keep clear of.

Water is safe only where the cell says so: in an area whose least depth is at least the safety
depth or, if it has no such contour, among deep soundings. A depth that is not given counts as too
little. Depths are at chart datum, with no tide.
"""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from plugin_bridge.formats.lonlat_shapes import simple_parts
from plugin_bridge.formats.s57.objects import ChartObject
from plugin_bridge.formats.s57.soundings import shallow_part
from plugin_bridge.model.dangers import Danger, Hazards

_DEPTH_AREAS = ("DEPARE", "DRGARE")
# The "skin of the earth": areas that between them must cover the whole cell.
_SKIN = (*_DEPTH_AREAS, "LNDARE", "UNSARE", "FLODOC", "HULKES", "PONTON")
# Dangers unless their own depth is enough: kind and words.
_SUNKEN = {
    "WRECKS": ("wreck", "wreck"),
    "UWTROC": ("rock", "rock"),
    "OBSTRN": ("obstruction", "obstruction"),
    "MARCUL": ("obstruction", "marine farm"),
}
_STRUCTURES = {
    "SLCONS": "shore works",
    "PILPNT": "pile",
    "PYLONS": "pylon",
    "MORFAC": "dolphin",
    "PONTON": "pontoon",
    "FLODOC": "floating dock",
    "DRYDOC": "dry dock",
    "HULKES": "hulk",
    "OFSPLF": "platform",
    "OSPARE": "offshore production area",
    "CAUSWY": "causeway",
    "DAMCON": "dam",
    "DYKCON": "dyke",
    "LOGPON": "log pond",
    "FSHFAC": "fish trap",
    "OILBAR": "oil barrier",
    "ICEARE": "ice",
    "LNDMRK": "landmark",
    **dict.fromkeys(("BCNCAR", "BCNISD", "BCNLAT", "BCNSAW", "BCNSPP"), "beacon"),
}
_SHORE_WORKS = {
    1: "breakwater", 2: "groyne", 3: "mole", 4: "pier", 5: "pier", 6: "wharf", 7: "training wall",
    10: "sea wall", 14: "fender", 15: "wharf", 16: "wharf",
}  # fmt: skip
_MOORINGS = {
    3: "bollard",
    4: "tie-up wall",
    5: "mooring pile",
    6: "mooring chain",
    7: "mooring buoy",
}
_DRY, _DRYING = {1, 2}, {4, 5}
# About 10 m²: less than that between two areas is rounding, not a hole in the chart.
_SLIVER_DEG2 = 1e-9

CLASSES = frozenset((*_SKIN, *_SUNKEN, *_STRUCTURES, "SOUNDG", "M_COVR"))


def hazards(objects: list[ChartObject], safety_depth_m: float) -> Hazards:
    skin = _areas([item for item in objects if item.acronym in _SKIN])
    limits = [item for item in objects if item.acronym == "M_COVR" and item.codes("CATCOV") == [1]]
    coverage = shapely.union_all(_areas(limits) or skin)
    sounded = _judged_by_soundings(objects, safety_depth_m, coverage)
    dangers = [
        Danger(name, kind, part)
        for index, item in enumerate(objects)
        for name, kind, shape in _dangers(item, safety_depth_m)
        for part in simple_parts(sounded.get(index, shape))
    ]
    for gap in simple_parts(coverage.difference(shapely.union_all(skin))):
        if shapely.area(gap) > _SLIVER_DEG2:
            dangers.append(Danger("area with no charted depth", "unsurveyed", gap))
    return Hazards(_without_hidden(dangers), coverage)


def _judged_by_soundings(
    objects: list[ChartObject], safety_m: float, coverage: BaseGeometry
) -> dict[int, BaseGeometry]:
    """The shallow part of each depth area that spans the safety depth, by its index."""
    if safety_contour_m(objects, safety_m) is not None or coverage.is_empty:
        return {}
    spots = [item.shape for item in objects if item.acronym == "SOUNDG"]
    soundings = shapely.get_coordinates(spots, include_z=True)
    dredged = [item for item in objects if item.acronym == "DRGARE"]
    deep = [item for item in dredged if (_depth(item, "DRVAL1") or 0.0) >= safety_m]
    deep_water = shapely.union_all(_areas(deep))
    parts = {}
    for index, item in enumerate(objects):
        least_m, most_m = _depth(item, "DRVAL1"), _depth(item, "DRVAL2") or math.inf
        if item.acronym == "DEPARE" and least_m is not None and most_m > safety_m:
            area = shapely.union_all(_areas([item]))
            parts[index] = shallow_part(
                area, least_m, safety_m, soundings, deep_water, coverage.boundary
            )
    return parts


def safety_contour_m(objects: list[ChartObject], safety_depth_m: float) -> float | None:
    """The cell's first contour at or below the safety depth. None when it has none so deep."""
    least = (_depth(item, "DRVAL1") for item in objects if item.acronym == "DEPARE")
    return min(
        (depth for depth in least if depth is not None and depth >= safety_depth_m), default=None
    )


def _areas(objects: list[ChartObject]) -> list[BaseGeometry]:
    parts = (part for item in objects for part in simple_parts(item.shape))
    return [part for part in parts if isinstance(part, shapely.Polygon)]


def _depth(item: ChartObject, attribute: str) -> float | None:
    depth_m = item.number(attribute)
    return None if depth_m is None else round(depth_m, 3)


def _dangers(item: ChartObject, safety_m: float) -> Iterator[tuple[str, str, BaseGeometry]]:
    acronym = item.acronym
    if acronym == "SOUNDG":
        for lon, lat, sounding_m in shapely.get_coordinates(item.shape, include_z=True).tolist():
            if not round(sounding_m, 3) >= safety_m:
                yield f"sounding, {_depth_text(sounding_m)}", "sounding", shapely.Point(lon, lat)
    elif acronym == "LNDARE":
        yield item.name or "land", "land", item.shape
    elif acronym == "UNSARE":
        yield "unsurveyed area", "unsurveyed", item.shape
    elif acronym in _DEPTH_AREAS:
        depth_m = _depth(item, "DRVAL1")
        if shapely.area(item.shape) and (depth_m is None or depth_m < safety_m):
            yield _area_name(acronym, depth_m), "shoal", item.shape
    elif acronym in _SUNKEN:
        kind, words = _SUNKEN[acronym]
        depth_m = _depth(item, "VALSOU")
        if depth_m is None or depth_m < safety_m:
            yield f"{words} {item.name}".strip() + f", {_cover(item, depth_m)}", kind, item.shape
    elif acronym in _STRUCTURES:
        words = _STRUCTURES[acronym]
        for attribute, names in (("CATSLC", _SHORE_WORKS), ("CATMOR", _MOORINGS)):
            words = next((names[code] for code in item.codes(attribute) if code in names), words)
        yield item.name or words, "structure", item.shape


def _area_name(acronym: str, depth_m: float | None) -> str:
    if depth_m is None:
        return "water of unknown depth"
    if acronym == "DRGARE":
        return f"area dredged to {depth_m:g} m"
    return "drying ground" if depth_m < 0 else f"water as shallow as {depth_m:g} m"


def _cover(item: ChartObject, depth_m: float | None) -> str:
    level = set(item.codes("WATLEV"))
    if depth_m is None and level & (_DRY | _DRYING):
        return "above water" if level & _DRY else "dries"
    return _depth_text(math.nan if depth_m is None else depth_m)


def _depth_text(depth_m: float) -> str:
    if math.isnan(depth_m):
        return "depth unknown"
    return f"dries {-depth_m:.1f} m" if depth_m < 0 else f"{depth_m:.1f} m"


def _without_hidden(dangers: list[Danger]) -> tuple[Danger, ...]:
    """A sounding in a shoal, or a pile ashore, adds nothing but work and noise."""
    wide = [danger.shape for danger in dangers if danger.kind in ("land", "shoal")]
    minor = np.flatnonzero([danger.kind in ("sounding", "structure") for danger in dangers])
    tree = shapely.STRtree([dangers[index].shape for index in minor])
    hidden = set(minor[tree.query(np.array(wide, dtype=object), "covers")[1]].tolist())
    return tuple(danger for index, danger in enumerate(dangers) if index not in hidden)
