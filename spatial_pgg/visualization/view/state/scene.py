"""The page's settings."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ....custom.description import CustomModel
from ....engines import MESA
from ....errors import InputError, invalid_value
from ....experiments.points import one_point
from ....files.networks import as_network
from ....files.numbers import is_number, parse_number
from ....files.settings import parse_custom_parameter
from ....parameters import Parameters
from ....population import population_of
from ....population.named_networks import FAMILIES, family_of, usage
from ....population.network import Network
from ....rules import DEATH_BIRTH
from ....theory.weak_selection import Theory
from ....values.checks import check_seed, check_whole
from ....values.custom_kinds import Quantity, Untyped
from ....values.kinds import Parameter
from ....values.limits import MAX_NODES_DRAWN, MIN_SIZE, Capacity
from ....values.pattern import Pattern

MAX_SIZE = 200
PAGE_CAPACITY = Capacity(MAX_SIZE, MAX_NODES_DRAWN, 25_000)
LATTICE = "lattice"  # in the place of a network
DEFAULT_SETTINGS: dict[str, Any] = {
    "size": 40,
    "r": 3.9,
    "delta": 1.0,
}  # clusters form, then slowly win
MAX_CUSTOM_SIZE = 100  # a user's agents make every move, and are pickled after each
CUSTOM_DEFAULT_SETTINGS = DEFAULT_SETTINGS | {"size": 20}


@dataclass(frozen=True)
class Scene:
    point: Parameters
    seed: int
    linked: bool = False  # w_L and w_R move together
    model: CustomModel | None = None

    @classmethod
    def of(cls, /, seed: Any = None, model: CustomModel | None = None, **values: Any) -> "Scene":
        """Giving `w` links the weights."""
        custom = model.parameters if model else {}
        if "network" in values and "network" not in custom:
            values["network"] = _checked_network(values["network"])
        point = one_point(values, custom)
        MESA.check_rules([point])  # agents make the single updates, whatever the size
        if not point.network:
            check_whole("size", point.size, MIN_SIZE, MAX_CUSTOM_SIZE if model else MAX_SIZE)
        return cls(point, check_seed(seed), "w" in values, model)

    @property
    def custom_parameters(self) -> dict[str, Parameter]:
        return self.model.parameters if self.model else {}

    def value_of(self, name: str) -> Any:
        if name in self.custom_parameters:
            return dict(self.point.own).get(name, self.custom_parameters[name].default)
        return getattr(self.point, name)

    def with_model(self, model: CustomModel | None) -> "Scene":
        """Own parameters keep their values where the new model takes them."""
        values = {
            name: value
            for name, value in self.settings().items()
            if name not in self.custom_parameters
        }
        scene = Scene.of(model=model, **values)
        for name, value in self.point.own:
            if name in scene.custom_parameters:
                with suppress(InputError):
                    scene = scene.with_changes(**{name: value})
        return scene

    def settings(self) -> dict[str, Any]:
        values = self.point.keywords() | {"seed": self.seed}
        if self.linked:
            values["w"] = values.pop("w_l")
            del values["w_r"]
        return values

    def with_changes(self, /, **changes: Any) -> "Scene":
        """One weight moves the other too while they are linked; giving both ends the link."""
        values = self.settings()
        if changes.keys() & {"neighborhood", "network"} and self.has_equal_shares:
            values["w_l"] = None  # they stay equal
        if "network" in changes and "network" not in self.custom_parameters:
            values |= self._resets_for(_checked_network(changes["network"]))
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

    @property
    def has_equal_shares(self) -> bool:
        return not self.linked and self.point.w_l == self._equal_share

    @property
    def _equal_share(self) -> float | None:
        return None if self.point.network else 1 / population_of(self.point).group_size

    @property
    def typical_w_l(self) -> float:
        """Equal shares differ from group to group on a network; this is the average group's."""
        w_l = self.point.w_l
        return 1 / population_of(self.point).group_size if w_l is None else w_l

    def _resets_for(self, network: Network | None) -> dict[str, Any]:
        """What cannot come along to another population."""
        if network is self.point.network:
            return {}
        defaults = CUSTOM_DEFAULT_SETTINGS if self.model else DEFAULT_SETTINGS
        size = None if network else defaults["size"]
        initial = self.point.initial
        is_shape = isinstance(initial, Pattern) or initial == "cluster"
        return {"size": size, "neighborhood": None, "initial": "random" if is_shape else initial}

    def presets(self) -> dict[str, dict[str, Any]]:
        """What each sets. Where no w has a finite r*, there is no w₀."""
        point = self.point
        named: dict[str, dict[str, Any]] = {
            "classic game": {"w_l": self._equal_share},
            point.update_rule.wording.preset: {"w_r": 0.0},
        }
        if point.update_rule is not DEATH_BIRTH:  # the other presets are the paper's cases
            return named
        if not point.network or point.network.is_regular:
            named["imitation"] = {"w_r": 1 / population_of(point).group_size}
        if not self.model and not point.mutation:
            best = Theory.of(point).best_weight()
            if not math.isnan(best):
                named["optimal w₀"] = {"w": best}
        return named

    def with_preset(self, name: str) -> "Scene":
        """A preset of one weight leaves the other, and so ends their link."""
        sets = self.presets().get(name)
        if sets is None:
            raise invalid_value("preset", name, "one that is on offer")
        weights = {} if "w" in sets else {"w_l": self.point.w_l, "w_r": self.point.w_r}
        return self.with_changes(**weights | sets)


def parse_value(name: str, text: str, custom: Mapping[str, Parameter]) -> Any:
    """One value as a visitor wrote it. What is no number goes on as text, to be refused."""
    if name in custom and not isinstance(custom[name], Quantity):
        is_single_value = "," not in text and ":" not in text
        if isinstance(custom[name], Untyped) and is_single_value:
            return parse_custom_parameter(custom[name], text or "none")[0]
        return text
    with_point = text.replace(",", ".")
    if "," in text and is_number(with_point):
        raise InputError(f"write {name} with a decimal point, as in {with_point.strip()}")
    return parse_number(name, text) if is_number(text) else text


def _checked_network(network: Any) -> Network | None:
    """A visitor's text is a name or nothing: it never leads to a file."""
    if network is None or network in ("", LATTICE):
        return None
    if not isinstance(network, Network) and not family_of(str(network)):
        raise invalid_value("network", network, f"one of {', '.join(map(usage, FAMILIES))}")
    return as_network(network, PAGE_CAPACITY)
