"""The layers that the navigator can switch off, and GeoJSON put together from them."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from plugin_bridge.engine.geojson_output import features_text
from plugin_bridge.engine.picture import Feature
from plugin_bridge.worker.settings import Preferences

# Runs of features, each as its layer and its JSON, ready to be joined without being parsed.
Drawing = tuple[tuple[str | None, str], ...]

# A feature's layer is that of the first of these that its kind starts with. Findings and the
# sign of a GNSS mismatch are in none, and cannot be hidden.
_LAYERS = {
    "turn-band": "band",
    "predict": "predictor",
    "track": "track",
    "wheel-over": "track",
    "turn": "track",
    "lane": "lane",
    "leading": "leading",
    "landmark": "landmarks",
    "danger": "dangers",
    "fix": "fix",
    "station": "station",
    "guide": "station",
}


def layer_of(feature: Feature) -> str | None:
    return next((layer for kind, layer in _LAYERS.items() if feature.kind.startswith(kind)), None)


def drawing(features: Iterable[Feature], *, preview: bool = False) -> Drawing:
    if preview:
        features = map(_as_preview, features)
    runs = ((layer, features_text(run)) for layer, run in groupby(features, layer_of))
    return tuple((layer, text) for layer, text in runs if text)


def _as_preview(feature: Feature) -> Feature:
    """Dashed and fainter, so that it cannot be taken for the plan in force."""
    style = feature.style
    style = replace(style, dash="dashed", fill=style.fill / 2, label_rank=min(style.label_rank, 3))
    return replace(feature, style=style, properties={**feature.properties, "preview": True})


def geojson(parts: Drawing, preferences: Preferences) -> bytes:
    shown = (text for layer, text in parts if not layer or getattr(preferences, f"show_{layer}"))
    return f'{{"type":"FeatureCollection","features":[{",".join(shown)}]}}'.encode()
