"""The page's settings, and the link that holds them."""

import base64
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np

from ....custom.description import CustomModel
from ....errors import InputError, refusal, shown
from ....experiments.points import one_point
from ....files.numbers import is_number, parse_number
from ....files.settings import parse_own
from ....parameters import SWEPT, Parameters
from ....population.lattice import Lattice
from ....theory.weak_selection import optimal_w
from ....values.checks import check_seed, check_whole
from ....values.kinds import Parameter
from ....values.limits import MIN_SIZE
from ....values.own import Open, Quantity
from ....values.pattern import Pattern

LINK_FORMAT = 1
LARGEST = 200
OPENING: dict[str, Any] = {"size": 40, "r": 3.9, "delta": 1.0}  # clusters form, then slowly win
LARGEST_OWN = 100  # a user's agents make every move, and are pickled after each
OWN_OPENING = OPENING | {"size": 20}
OWN_PREFIX = "set."  # in a link, before the name of a model's own parameter


@dataclass(frozen=True)
class Scene:
    point: Parameters
    seed: int
    linked: bool = False  # w_L and w_R move together
    model: CustomModel | None = None

    @classmethod
    def of(cls, /, seed: Any = None, model: CustomModel | None = None, **values: Any) -> "Scene":
        """Giving `w` links the weights."""
        point = one_point(values, model.parameters if model else {})
        check_whole("size", point.size, MIN_SIZE, LARGEST_OWN if model else LARGEST)
        return cls(point, check_seed(seed), "w" in values, model)

    @property
    def own(self) -> dict[str, Parameter]:
        return self.model.parameters if self.model else {}

    def value_of(self, name: str) -> Any:
        if name in self.own:
            return dict(self.point.own).get(name, self.own[name].default)
        return getattr(self.point, name)

    def with_model(self, model: CustomModel | None) -> "Scene":
        """Own parameters keep their values where the new model takes them."""
        values = {name: value for name, value in self.values().items() if name not in self.own}
        scene = Scene.of(model=model, **values)
        for name, value in self.point.own:
            with suppress(InputError):
                scene = scene.changed(**{name: value}) if name in scene.own else scene
        return scene

    def values(self) -> dict[str, Any]:
        values = self.point.keywords() | {"seed": self.seed}
        if self.linked:
            values["w"], _ = values.pop("w_l"), values.pop("w_r")
        return values

    def changed(self, /, **changes: Any) -> "Scene":
        """One weight moves the other too while they are linked; giving both ends the link."""
        values = self.values()
        if "neighborhood" in changes and values.get("w_l") == 1 / Lattice.of(self.point).group_size:
            values["w_l"] = None  # equal shares stay equal
        weights = [name for name in ("w_l", "w_r") if name in changes]
        if self.linked and len(weights) == 1:
            changes["w"] = changes.pop(weights[0])
        if "w" in changes:
            values.pop("w_l", None)
            values.pop("w_r", None)
        elif weights:
            values.pop("w", None)
        if isinstance(changes.get("initial"), Pattern):
            values["size"] = None
        elif (
            isinstance(self.point.initial, Pattern)
            and changes.get("size", values["size"]) != values["size"]
        ):
            values["initial"] = "random"
        return Scene.of(model=self.model, **values | changes)

    def presets(self) -> dict[str, dict[str, float]]:
        """What each sets. On a lattice where no w has a finite r*, there is no w₀."""
        equal = 1 / Lattice.of(self.point).group_size
        best = optimal_w(size=self.point.size, neighborhood=self.point.neighborhood)
        named = {"classic game": {"w_l": equal}, "death–birth": {"w_r": 0.0}}
        named["imitation"] = {"w_r": equal}
        return named if math.isnan(best) or self.model else named | {"optimal w₀": {"w": best}}

    def with_preset(self, name: str) -> "Scene":
        """A preset of one weight leaves the other, and so ends their link."""
        if (sets := self.presets().get(name)) is None:
            raise refusal("preset", name, "one that this lattice has")
        weights = {} if "w" in sets else {"w_l": self.point.w_l, "w_r": self.point.w_r}
        return self.changed(**weights | sets)

    def query(self) -> str:
        values = self.values()
        for name in self.own.keys() & values.keys():
            values[OWN_PREFIX + name] = values.pop(name)
        if isinstance(start := values["initial"], Pattern):
            bits = np.packbits(np.frombuffer(start.cells, np.uint8)).tobytes()
            values["pattern"] = base64.urlsafe_b64encode(bits).decode().rstrip("=")
            del values["initial"]
        return urlencode({"v": LINK_FORMAT} | values)


def typed(name: str, text: str, own: Mapping[str, Parameter]) -> Any:
    """One value as a visitor wrote it. What is no number goes on as text, to be refused."""
    if name in own and not isinstance(own[name], Quantity):
        is_open = isinstance(own[name], Open) and not {",", ":"} & set(text)
        return parse_own(own[name], text or "none")[0] if is_open else text
    if is_number(text.replace(",", ".")) and "," in text:
        raise InputError(
            f"write {name} with a decimal point, as in {text.replace(',', '.').strip()}"
        )
    return parse_number(name, text) if is_number(text) else text


def scene_from_link(
    query: str, model: CustomModel | None = None, opening: Mapping[str, Any] | None = None
) -> tuple[Scene, str]:
    """The scene, and a note for the visitor if the link was not wholly understood."""
    given, own = dict(parse_qsl(query, keep_blank_values=True)), model.parameters if model else {}
    opening = opening or (OWN_OPENING if model else OPENING)
    names = {name: name for name in (*SWEPT, "seed")} | {OWN_PREFIX + name: name for name in own}
    unknown = [key for key in given if key not in (*names, "v", "pattern", "lesson")]
    try:
        if (version := given.pop("v", str(LINK_FORMAT))) != str(LINK_FORMAT):
            raise refusal("v", version, f"{LINK_FORMAT}, the link format that this release reads")
        values = {names[key]: typed(names[key], given[key], own) for key in given if key in names}
        if values.keys() & {"w", "w_l", "w_r"}:
            opening = {name: x for name, x in opening.items() if name not in ("w", "w_l", "w_r")}
        values = {**opening, **values}
        if "pattern" in given:
            values["initial"] = _unpacked(given["pattern"], values["size"])
        scene = Scene.of(model=model, **values)
    except InputError as error:
        note = f"The link was not understood, so these are the defaults: {error}."
        return Scene.of(model=model, **opening), note
    note = f"The link's {shown(unknown[0])} means nothing here, and was ignored." if unknown else ""
    return scene, note


def _unpacked(text: str, size: Any) -> Pattern:
    size = check_whole("size", size, MIN_SIZE, LARGEST)
    try:
        packed = base64.b64decode(text + "=" * (-len(text) % 4), b"-_", validate=True)
    except ValueError:
        packed = b""
    if len(packed) != math.ceil(size**2 / 8):
        raise refusal("pattern", text, f"a whole {size}×{size} pattern as this page writes it")
    return Pattern(size, np.unpackbits(np.frombuffer(packed, np.uint8), count=size**2).tobytes())
