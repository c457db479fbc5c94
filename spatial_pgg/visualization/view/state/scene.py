"""`Scene`, the checked settings of the page's run, and the page's defaults and limits."""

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
from ....values.custom_declarations import Quantity, Untyped
from ....values.declarations import Number, Parameter
from ....values.kinds import Kinds
from ....values.limits import MAX_NODES_DRAWN, MIN_SIZE, Capacity
from ....values.pattern import Pattern
from .engine_choice import MAX_SIZE, largest_size, needs_agents
from .recoding import carried_over

PAGE_CAPACITY = Capacity(MAX_SIZE, MAX_NODES_DRAWN, 25_000)
LATTICE = "lattice"  # the value of `network` that selects the lattice
# With these settings, clusters of cooperators form and then slowly win.
DEFAULT_SETTINGS: dict[str, Any] = {"size": 40, "r": 3.9, "delta": 1.0}
CUSTOM_DEFAULT_SETTINGS = DEFAULT_SETTINGS | {"size": 20}  # for a model that needs Mesa agents


def default_size(model: CustomModel | None) -> int:
    return (CUSTOM_DEFAULT_SETTINGS if needs_agents(model) else DEFAULT_SETTINGS)["size"]


@dataclass(frozen=True)
class Scene:
    """The parameter values, the seed and the model of a run. A change makes a new Scene."""

    point: Parameters
    seed: int
    linked: bool = False  # whether w_L and w_R move together
    model: CustomModel | None = None

    @classmethod
    def of(cls, /, seed: Any = None, model: CustomModel | None = None, **values: Any) -> "Scene":
        """Return the scene with these settings, or raise InputError if the page cannot run it.

        Without a seed, a new one is drawn. Giving `w` sets both weights and links them.
        """
        custom = model.parameters if model else {}
        if "network" in values and "network" not in custom:
            values["network"] = _checked_network(values["network"])
        point = one_point(model, values)
        # The button "One update" always uses Mesa agents, so they must have the rule.
        MESA.check_points([point])
        if not point.network:
            check_whole("size", point.size, MIN_SIZE, largest_size(model))
        return cls(point, check_seed(seed), "w" in values, model)

    @property
    def custom_parameters(self) -> dict[str, Parameter]:
        """The parameters that a user's model declares, by name."""
        return self.model.parameters if self.model else {}

    @property
    def unread_settings(self) -> tuple[str, ...]:
        """The built-in parameters that have no effect, because the game does not ask for them."""
        return self.model.unread_settings if self.model else ()

    def value_of(self, name: str) -> Any:
        """Return the value of a built-in or custom parameter."""
        if name in self.custom_parameters:
            return dict(self.point.own).get(name, self.custom_parameters[name].default)
        return getattr(self.point, name)

    def with_model(self, model: CustomModel | None) -> "Scene":
        """Return the scene for another model.

        A custom parameter keeps its value if the new model has that parameter and accepts it. A
        size or a starting pattern that the new model cannot take gives way to the default.
        """
        values = {
            name: value
            for name, value in self.settings().items()
            if name not in self.custom_parameters
        }
        values = without_unread_settings(values, model)
        if isinstance(start := self.point.initial, Pattern):
            kinds = model.kinds if model else None
            values["initial"] = carried_over(start, self.point.kinds, kinds) or "random"
        if (self.point.size or 0) > largest_size(model):
            values["size"] = default_size(model)
            if isinstance(start, Pattern):
                values["initial"] = "random"
        scene = Scene.of(model=model, **values)
        for name, value in self.point.own:
            if name in scene.custom_parameters:
                with suppress(InputError):
                    scene = scene.with_changes(**{name: value})
        return scene

    def starting_from(self, codes: Any, kinds: Kinds | None) -> "Scene":
        """Return the scene that starts from the players in a run of a model with these `kinds`."""
        pattern = carried_over(Pattern.from_codes(codes), kinds, self.point.kinds)
        if pattern is None:
            raise InputError("the pattern holds kinds of player that this model lacks")
        return self.with_changes(initial=pattern)

    def settings(self) -> dict[str, Any]:
        """Return the keywords, other than `model`, from which `Scene.of` makes this scene again."""
        values = self.point.keywords() | {"seed": self.seed}
        if self.linked:
            values["w"] = values.pop("w_l")
            del values["w_r"]
        return values

    def with_changes(self, /, **changes: Any) -> "Scene":
        """Return the scene with these settings changed, and dependent settings adjusted to fit.

        While the weights are linked, changing one changes both. Giving both weights unlinks them.
        """
        values = self.settings()
        if changes.keys() & {"neighborhood", "network"} and self.has_equal_shares:
            values["w_l"] = None  # The shares stay equal when the group size changes.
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
            values["size"] = None  # A pattern has its own size.
        elif (
            isinstance(self.point.initial, Pattern)
            and changes.get("size", values["size"]) != values["size"]
        ):
            values["initial"] = "random"
        return Scene.of(model=self.model, **values | changes)

    @property
    def has_equal_shares(self) -> bool:
        """Whether w_L is not linked to w_R, and gives every member of a group the same share."""
        return not self.linked and self.point.w_l == self._equal_share

    @property
    def _equal_share(self) -> float | None:
        """The w_L for equal shares. On a network it is None, as group sizes may differ."""
        return None if self.point.network else 1 / population_of(self.point).group_size

    @property
    def typical_w_l(self) -> float:
        """The value of w_L, or 1 / the mean group size where w_L is None (equal shares)."""
        w_l = self.point.w_l
        return 1 / population_of(self.point).group_size if w_l is None else w_l

    def _resets_for(self, network: Network | None) -> dict[str, Any]:
        """Return the settings to reset on a switch to `network`, which is None for the lattice."""
        if network is self.point.network:
            return {}
        size = None if network else default_size(self.model)
        initial = self.point.initial
        is_shape = isinstance(initial, Pattern) or initial == "cluster"
        return {"size": size, "neighborhood": None, "initial": "random" if is_shape else initial}

    def presets(self) -> dict[str, dict[str, Any]]:
        """Return the *presets*, which are named values of w_L, w_R or both, for the page's buttons.

        "optimal w₀" needs the theory, so it is left out if the model is a user's, if there is
        mutation, or if r* is infinite for every w.
        """
        point = self.point
        named: dict[str, dict[str, Any]] = {
            "classic game": {"w_l": self._equal_share},
            point.update_rule.wording.preset: {"w_r": 0.0},
        }
        if "w_l" in self.unread_settings:
            del named["classic game"]
        if point.update_rule is not DEATH_BIRTH:  # The other presets need the paper's rule.
            return named
        if not point.network or point.network.is_regular:
            named["imitation"] = {"w_r": 1 / population_of(point).group_size}
        if not self.model and not point.mutation:
            best = Theory.of(point).best_weight()
            if not math.isnan(best):
                named["optimal w₀"] = {"w": best}
        return named

    def with_preset(self, name: str) -> "Scene":
        """Return the scene with a preset applied. A preset for one weight unlinks the weights."""
        sets = self.presets().get(name)
        if sets is None:
            raise invalid_value("preset", name, "one of the presets shown for these settings")
        weights = {} if "w" in sets else {"w_l": self.point.w_l, "w_r": self.point.w_r}
        return self.with_changes(**weights | sets)


def without_unread_settings(values: Mapping[str, Any], model: CustomModel | None) -> dict[str, Any]:
    """Return the values that the model reads. The page has no control that resets the others."""
    unread = model.unread_settings if model else ()
    kept = {name: value for name, value in values.items() if name not in unread}
    if "w_l" in unread and "w" in kept:
        kept["w_r"] = kept.pop("w")
    return kept


def parse_value(name: str, text: str, custom: Mapping[str, Parameter]) -> Any:
    """Convert the text that a visitor gave for a setting into its value.

    `custom` holds the parameters of a user's model. Text that is not converted is returned as it
    is, and `Scene.of` accepts or rejects it later.
    """
    if name in custom and not isinstance(custom[name], Quantity | Number):
        is_single_value = "," not in text and ":" not in text
        if isinstance(custom[name], Untyped) and is_single_value:
            return parse_custom_parameter(custom[name], text or "none")[0]
        return text
    with_point = text.replace(",", ".")
    if "," in text and is_number(with_point):
        raise InputError(f"write {name} with a decimal point, as in {with_point.strip()}")
    return parse_number(name, text) if is_number(text) else text


def _checked_network(network: Any) -> Network | None:
    """Return the network for a Network or a built-in name, or None for the lattice.

    Any other text raises InputError, so that a visitor cannot make the server read a file.
    """
    if network is None or network in ("", LATTICE):
        return None
    if not isinstance(network, Network) and not family_of(str(network)):
        raise invalid_value("network", network, f"one of {', '.join(map(usage, FAMILIES))}")
    return as_network(network, PAGE_CAPACITY)
