"""Write a scene (a run's settings) as the query string of a link, and read it back.

A link cannot name a model or a file. docs/formats.md describes the keys.
"""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from ....custom.description import CustomModel
from ....errors import InputError, invalid_value, join_with_and, short_repr
from ....parameters import ALWAYS_IN_KEY, DECLARED, LATTICE_NAMES, SWEEPABLE, Parameters
from ....population.named_networks import is_named
from ....population.network import Network
from ....values.pattern import Pattern
from .engine_choice import largest_size
from .lessons import Lesson
from .link_patterns import decode_pattern, encode_pattern
from .recoding import recoded
from .scene import (
    CUSTOM_DEFAULT_SETTINGS,
    DEFAULT_SETTINGS,
    Scene,
    default_size,
    parse_value,
    without_unread_settings,
)

# Format 2 adds the built-in parameters that are not in `ALWAYS_IN_KEY`, and 3 adds a game's kinds.
FORMATS = FIRST_FORMAT, VARIANTS_FORMAT, KINDS_FORMAT = ("1", "2", "3")
CUSTOM_PREFIX = "set."  # marks a parameter of a user's model
_WEIGHTS = ("w", "w_l", "w_r")
_UPLOAD_AGAIN = (
    "The link's network came from a file: upload it here again. Other settings are kept."
)


def scene_to_link(scene: Scene, lesson: Lesson | None = None) -> str:
    """Return the query string of the scene and the lesson, in the oldest format that holds it."""
    # The link must name each parameter that the lesson sets, even if it is at its default.
    # Otherwise opening the link would give that parameter the lesson's value.
    of_lesson = lesson.common if lesson else ()
    also = [name for name in of_lesson if name in DECLARED and name not in ALWAYS_IN_KEY]
    settings = scene.settings() | {name: scene.value_of(name) for name in also}
    values = {
        name: value
        for name, value in settings.items()
        if value is not None or name in scene.custom_parameters
    }
    fits_first_format = values.keys() <= {*ALWAYS_IN_KEY, *scene.custom_parameters, "w", "seed"}
    heading = {"v": FIRST_FORMAT if fits_first_format else VARIANTS_FORMAT}
    if kinds := scene.point.kinds:
        heading = {"v": KINDS_FORMAT, "kinds": ".".join(kinds.by_code)}
    for name in scene.custom_parameters.keys() & values.keys():
        values[CUSTOM_PREFIX + name] = values.pop(name)
    if isinstance(values["initial"], Pattern):
        values["pattern"] = encode_pattern(values.pop("initial"), kinds is not None)
    if network := scene.point.network:
        del values["network"]
        # A network from a file does not fit in a link, so the key "given" holds its hash instead.
        values |= {"network": network.name} if is_named(network) else {"given": network.digest}
    return urlencode(heading | values | ({"lesson": lesson.name} if lesson else {}))


def default_settings(has_model: bool, network: Network | None) -> dict[str, Any]:
    """Return the settings that apply where a link gives none."""
    defaults = CUSTOM_DEFAULT_SETTINGS if has_model else DEFAULT_SETTINGS
    return defaults | {"size": None, "network": network} if network else defaults


def with_model_defaults(defaults: Mapping[str, Any], model: CustomModel | None) -> dict[str, Any]:
    """Return the page's defaults, overridden by the defaults that a user's model sets.

    A network in `defaults` is kept. The model's default size is ignored if it is too large.
    """
    presets = model.presets.with_defaults({"network": defaults.get("network")}) if model else {}
    if presets.get("size", 0) > largest_size(model):
        del presets["size"]
    if model and model.is_plain_game:
        defaults = without_unread_settings(defaults, model)
        if not defaults.get("network"):
            defaults = {**defaults, "size": default_size(model)}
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
    version = given.get("v", FIRST_FORMAT)
    has_kinds = version == KINDS_FORMAT
    known = (*names, "v", "pattern", "lesson", "given", *(["kinds"] if has_kinds else []))
    unknown = [key for key in given if key not in known]
    digest = getattr(defaults.get("network"), "digest", None)
    lacks_network = "given" in given and given["given"] != digest
    try:
        if version not in FORMATS:
            raise invalid_value("v", version, "1, 2 or 3, the link formats that this release reads")
        kind_names = _checked_kind_names(given.get("kinds", ""), model) if has_kinds else []
        values = {
            names[key]: parse_value(names[key], given[key], custom) for key in given if key in names
        }
        values = without_unread_settings(_compatible_defaults(values, defaults) | values, model)
        if "pattern" in given and not lacks_network:
            point = Scene.of(model=model, **values).point
            values["initial"] = _read_pattern(given["pattern"], point, kind_names)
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


def _checked_kind_names(text: str, model: CustomModel | None) -> list[str]:
    """Return the names in a link's key `kinds`. Raise InputError unless they are the model's."""
    names = text.split(".")
    kinds = model.kinds if model else None
    if kinds is None:
        raise InputError(
            "it is for a game, so open it on a page that pgg view --model started with that game"
        )
    if sorted(names) != sorted(kinds.names):
        raise InputError(
            f"it is for a game with the kinds {short_repr(', '.join(sorted(names)))}, but this"
            f" game has {join_with_and(kinds.names)}"
        )
    return names


def _read_pattern(text: str, point: Parameters, kind_names: list[str]) -> Pattern:
    """Return a link's pattern. `kind_names` is empty unless the link was made for a game."""
    pattern = decode_pattern(text, point, has_kinds=bool(kind_names))
    if not (kind_names and point.kinds):
        return pattern
    # The game's file may list its kinds in another order than when the link was made.
    if translated := recoded(pattern, kind_names, point.kinds):
        return translated
    raise InputError("its pattern holds more kinds than it names")
