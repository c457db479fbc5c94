"""Write a scene (a run's settings) as the query string of a link, and read it back.

A link cannot name a model or a file. docs/formats.md describes the keys.
"""

import base64
import math
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np

from ....custom.description import CustomModel
from ....errors import InputError, invalid_value, short_repr
from ....parameters import ALWAYS_IN_KEY, LATTICE_NAMES, SWEEPABLE
from ....population import site_count
from ....population.named_networks import is_named
from ....population.network import Network
from ....values.pattern import Pattern
from .scene import CUSTOM_DEFAULT_SETTINGS, DEFAULT_SETTINGS, MAX_CUSTOM_SIZE, Scene, parse_value

FORMATS = ("1", "2")  # Format 2 adds the built-in parameters that are not in `ALWAYS_IN_KEY`.
CUSTOM_PREFIX = "set."  # marks a parameter of a user's model
_WEIGHTS = ("w", "w_l", "w_r")
_UPLOAD_AGAIN = (
    "The link's network came from a file: upload it here again. Other settings are kept."
)


def scene_to_link(scene: Scene, also: Iterable[str] = ()) -> str:
    """Return the scene's query string, in the oldest format that can hold it.

    The built-in parameters in `also` are written even if they have their default values.
    """
    settings = scene.settings() | {name: scene.value_of(name) for name in also}
    values = {
        name: value
        for name, value in settings.items()
        if value is not None or name in scene.custom_parameters
    }
    fits_first_format = values.keys() <= {*ALWAYS_IN_KEY, *scene.custom_parameters, "w", "seed"}
    version = FORMATS[0] if fits_first_format else FORMATS[1]
    for name in scene.custom_parameters.keys() & values.keys():
        values[CUSTOM_PREFIX + name] = values.pop(name)
    if isinstance(values["initial"], Pattern):
        values["pattern"] = _encode_pattern(values.pop("initial"))
    if network := scene.point.network:
        del values["network"]
        # A network from a file does not fit in a link, so the key "given" holds its hash instead.
        values |= {"network": network.name} if is_named(network) else {"given": network.digest}
    return urlencode({"v": version} | values)


def default_settings(has_model: bool, network: Network | None) -> dict[str, Any]:
    """Return the settings that apply where a link gives none."""
    defaults = CUSTOM_DEFAULT_SETTINGS if has_model else DEFAULT_SETTINGS
    return defaults | {"size": None, "network": network} if network else defaults


def with_model_defaults(defaults: Mapping[str, Any], model: CustomModel | None) -> dict[str, Any]:
    """Return the page's defaults, overridden by the defaults that a user's model sets.

    A network in `defaults` is kept. The model's default size is ignored if it is too large.
    """
    presets = model.presets.with_defaults({"network": defaults.get("network")}) if model else {}
    if presets.get("size", 0) > MAX_CUSTOM_SIZE:
        del presets["size"]
    if isinstance(presets.get("initial"), Pattern):
        presets["size"] = None
    return _compatible_defaults(presets, defaults) | presets


def scene_from_link(
    query: str, defaults: Mapping[str, Any], model: CustomModel | None = None
) -> tuple[Scene, str]:
    """Return the link's scene and a note for the visitor, which is "" if all was understood.

    If any value is invalid, the scene is made from the defaults alone. If the link needs an
    uploaded network that `defaults` lacks, the link's starting pattern is skipped, and its other
    settings are kept.
    """
    given = dict(parse_qsl(query, keep_blank_values=True))
    custom = model.parameters if model else {}
    names = {name: name for name in (*SWEEPABLE, "seed")}
    names |= {CUSTOM_PREFIX + name: name for name in custom}
    unknown = [key for key in given if key not in (*names, "v", "pattern", "lesson", "given")]
    digest = getattr(defaults.get("network"), "digest", None)
    lacks_network = "given" in given and given["given"] != digest
    try:
        version = given.pop("v", FORMATS[0])
        if version not in FORMATS:
            raise invalid_value("v", version, "1 or 2, the link formats that this release reads")
        values = {
            names[key]: parse_value(names[key], given[key], custom) for key in given if key in names
        }
        values = _compatible_defaults(values, defaults) | values
        if "pattern" in given and not lacks_network:
            values["initial"] = _decode_pattern(given["pattern"], Scene.of(model=model, **values))
        scene = Scene.of(model=model, **values)
    except InputError as error:
        note = f"The link was not understood, so these are the defaults: {error}."
        return Scene.of(model=model, **defaults), note
    if lacks_network:
        return scene, _UPLOAD_AGAIN
    if unknown:
        return scene, f"The link's {short_repr(unknown[0])} means nothing here, and was ignored."
    return scene, ""


def is_network_of(query: str, network: Network) -> bool:
    """Return whether the link was made on this uploaded network."""
    return dict(parse_qsl(query)).get("given") == network.digest


def _compatible_defaults(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the defaults without those that would conflict with `values`."""
    dropped: tuple[str, ...] = _WEIGHTS if values.keys() & _WEIGHTS else ()
    if values.get("network"):
        dropped += LATTICE_NAMES
    elif values.keys() & LATTICE_NAMES:
        dropped += ("network",)
    if values.keys() & {"network", "size"} and isinstance(defaults.get("initial"), Pattern):
        dropped += ("initial",)
    return {name: value for name, value in defaults.items() if name not in dropped}


def _encode_pattern(pattern: Pattern) -> str:
    """Return a starting pattern as URL-safe Base64, with one bit for each site."""
    bits = np.packbits(np.frombuffer(pattern.cells, np.uint8)).tobytes()
    return base64.urlsafe_b64encode(bits).decode().rstrip("=")


def _decode_pattern(text: str, scene: Scene) -> Pattern:
    """Return the pattern that `text` encodes. Raise InputError unless it fits the scene."""
    sites = site_count(scene.point)
    try:
        packed = base64.b64decode(text + "=" * (-len(text) % 4), b"-_", validate=True)
    except ValueError:
        packed = b""
    if len(packed) != math.ceil(sites / 8):
        raise invalid_value(
            "pattern", text, f"the complete code for {sites:,} sites, copied from the page's link"
        )
    cells = np.unpackbits(np.frombuffer(packed, np.uint8), count=sites).tobytes()
    return Pattern(scene.point.size or sites, cells)
