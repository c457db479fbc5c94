"""The page's settings, and the link that holds them."""

import base64
import math
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np

from ....errors import InputError, refusal, shown
from ....files.numbers import is_number, parse_number
from ....parameters import SWEPT, Parameters, linked_weights
from ....population.lattice import Lattice
from ....theory.weak_selection import optimal_w
from ....values.checks import check_seed, check_whole
from ....values.limits import MIN_SIZE
from ....values.pattern import Pattern

LINK_FORMAT = 1
LARGEST = 200
OPENING: dict[str, Any] = {"size": 40, "r": 3.9, "delta": 1.0}  # clusters form, then slowly win
PRESETS = ("classic game", "death–birth", "imitation", "optimal w₀")


@dataclass(frozen=True)
class Scene:
    point: Parameters
    seed: int
    linked: bool = False  # w_L and w_R move together

    @classmethod
    def of(cls, seed: Any = None, **values: Any) -> "Scene":
        """Giving `w` links the weights."""
        point = Parameters.checked(**linked_weights(values))
        check_whole("size", point.size, MIN_SIZE, LARGEST)
        return cls(point, check_seed(seed), linked="w" in values)

    def _values(self) -> dict[str, Any]:
        values = self.point.keywords() | {"seed": self.seed}
        if self.linked:
            values["w"], _ = values.pop("w_l"), values.pop("w_r")
        return values

    def changed(self, **changes: Any) -> "Scene":
        """One weight moves the other too while they are linked; giving both ends the link."""
        values = self._values()
        if "neighborhood" in changes and values.get("w_l") == 1 / Lattice.of(self.point).group_size:
            values["w_l"] = None  # equal shares stay equal
        weights = [name for name in ("w_l", "w_r") if name in changes]
        if self.linked and len(weights) == 1:
            changes["w"] = changes.pop(weights[0])
        for name in ("w_l", "w_r") if "w" in changes else ("w",) * bool(weights):
            values.pop(name, None)
        if isinstance(changes.get("initial"), Pattern):
            values["size"] = None
        elif (
            isinstance(self.point.initial, Pattern)
            and changes.get("size", values["size"]) != values["size"]
        ):
            values["initial"] = "random"
        return Scene.of(**values | changes)

    def preset(self, name: str) -> dict[str, Any]:
        """The changes that a preset makes."""
        point, equal = self.point, 1 / Lattice.of(self.point).group_size
        if name == "optimal w₀":
            best = optimal_w(size=point.size, neighborhood=point.neighborhood)
            if math.isnan(best):
                raise InputError("on this lattice no w has a finite r*, so there is no w₀")
            return {"w": best}
        return {
            "classic game": {"w_l": equal, "w_r": point.w_r},
            "death–birth": {"w_l": point.w_l, "w_r": 0},
            "imitation": {"w_l": point.w_l, "w_r": equal},
        }[name]

    def query(self) -> str:
        values = self._values()
        if isinstance(start := values["initial"], Pattern):
            bits = np.packbits(np.frombuffer(start.cells, np.uint8)).tobytes()
            values["pattern"] = base64.urlsafe_b64encode(bits).decode().rstrip("=")
            del values["initial"]
        return urlencode({"v": LINK_FORMAT} | values)


def scene_from_link(query: str) -> tuple[Scene, str]:
    """The scene, and a note for the visitor if the link was not wholly understood."""
    given = dict(parse_qsl(query, keep_blank_values=True))
    unknown = [name for name in given if name not in (*SWEPT, "seed", "v", "pattern")]
    try:
        if (version := given.pop("v", str(LINK_FORMAT))) != str(LINK_FORMAT):
            raise refusal("v", version, f"{LINK_FORMAT}, the link format that this release reads")
        values = OPENING | {
            name: parse_number(name, text) if is_number(text) else text
            for name, text in given.items()
            if name in (*SWEPT, "seed")
        }
        if "pattern" in given:
            values["initial"] = _unpacked(given["pattern"], values["size"])
        scene = Scene.of(**values)
    except InputError as error:
        return Scene.of(
            **OPENING
        ), f"The link was not understood, so these are the defaults: {error}."
    return (
        scene,
        f"The link's {shown(unknown[0])} means nothing here, and was ignored." if unknown else "",
    )


def _unpacked(text: str, size: Any) -> Pattern:
    size = check_whole("size", size, MIN_SIZE, LARGEST)
    try:
        packed = base64.b64decode(text + "=" * (-len(text) % 4), b"-_", validate=True)
    except ValueError:
        packed = b""
    if len(packed) != math.ceil(size**2 / 8):
        raise refusal("pattern", text, f"a whole {size}×{size} pattern as this page writes it")
    return Pattern(size, np.unpackbits(np.frombuffer(packed, np.uint8), count=size**2).tobytes())
