"""Choose the input control for each built-in or custom parameter, from its declaration.

A `Scene` holds the page's current settings. A *preset* is a button that sets w_L, w_R or both.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from ....parameters import DECLARED, DISPLAY_ORDER, LATTICE_NAMES, SWEEPABLE
from ....population.named_networks import FAMILIES, family_of, usage
from ....rules import RULES
from ....values.custom_declarations import Boolean, LiteralChoice, Quantity
from ....values.declarations import NAMED_STARTS, Choice, Graph, Number, Parameter, Start
from ....values.pattern import Pattern
from ..state.choices import NETWORKS, USERS_NETWORK
from ..state.engine_choice import largest_size
from ..state.lab import Lab
from ..state.lessons import LESSON_STARTS
from ..state.scene import LATTICE, Scene

_EQUAL_SHARES_TEXT = "1/G"  # shown for w_L on a network, where the group size G varies
_VARIANTS = ("rule", "income", "mutation")
_START_SHARES = (0.1, 0.25, 0.75, 0.9)
# In a game, these tooltips replace the help texts that speak of the paper's two strategies.
_GAME_TIPS = {
    "r": "The value that the game's function gets as r.",
    "cost": "The value that the game's function gets as cost.",
    "initial": "The kinds at first. At random, each kind is equally likely. A share is spread"
    " evenly over the cooperating kinds, and the rest over the others. A single player or a"
    " cluster is of the first cooperating kind, among the first other kind.",
    "mutation": "The chance that a drawn player takes a random kind instead of copying. Above 0, no"
    " kind can take over for good.",
}
_PRESET_TIPS = {
    "classic game": "Every member of a group gets an equal share of its goods.",
    "imitation": "A player trusts itself just as much as each neighbour.",
    "optimal w₀": "Set both weights to the common value that gives the lowest r*.",
    **{rule.wording.preset: rule.wording.preset_tip for rule in RULES.values()},
}


@dataclass(frozen=True)
class Control:
    """The description of one input control, which the macro `control` in elements.html renders."""

    kind: str  # slider, select, switch or text
    name: str
    title: str
    tip: str
    value: Any
    options: dict[str, str] = field(default_factory=dict)  # a select's {value: title}
    span: tuple[float, float, float] = (0, 1, 1)  # a slider's minimum, maximum and step
    stops: tuple[float, ...] = ()  # the values that a slider offers, if they are unevenly spaced
    is_live: bool = False  # whether a change applies to the current run
    display_text: str = ""  # text to show in place of the value

    @property
    def text(self) -> str:
        """The value as it appears in a text box."""
        if self.display_text:
            return self.display_text
        if isinstance(self.value, float):
            return f"{self.value:.4g}"
        return "" if self.value is None else str(self.value)

    @property
    def position(self) -> float:
        """The slider's position: the value itself, or the index of the stop at or below it."""
        if not self.stops:
            return self.value
        return len([stop for stop in self.stops[1:] if stop <= self.value])


def variant_controls(scene: Scene) -> list[Control]:
    """Return the controls under "Rules beyond the paper"."""
    return [
        _control(scene, DECLARED[name]) for name in _VARIANTS if name not in scene.custom_parameters
    ]


def uses_variant(scene: Scene) -> bool:
    """Return whether any setting under "Rules beyond the paper" differs from its default."""
    given = scene.point.keywords()
    return any(name in given and name not in scene.custom_parameters for name in _VARIANTS)


def built_in_controls(scene: Scene, live: bool) -> list[Control]:
    """Return the controls that act on the current run if `live`, else those that restart it."""
    inapplicable = LATTICE_NAMES if scene.point.network else ("network",)
    left_out = (*_VARIANTS, *inapplicable, *scene.custom_parameters, *scene.unread_settings)
    names = [name for name in DISPLAY_ORDER if name not in left_out]
    return [_control(scene, DECLARED[name]) for name in names if DECLARED[name].live == live]


def population_options(lab: Lab) -> tuple[dict[str, str], str]:
    """Return the "population" menu as {value: title}, and the value that is selected."""
    network = lab.scene.point.network
    options = {name: name.partition("(")[0].replace("_", " ") for name in (LATTICE, *NETWORKS)}
    if lab.users_network:
        options[USERS_NETWORK] = "your network"
    if network is None:
        return options, LATTICE
    if network is lab.users_network:
        return options, USERS_NETWORK
    same_family = (name for name in NETWORKS if family_of(name) == family_of(network.name))
    chosen = next(same_family, network.name)
    return options | {chosen: options.get(chosen, "other")}, chosen


def custom_controls(lab: Lab) -> list[Control]:
    """Return the controls for the parameters of a user's model."""
    parameters = lab.scene.custom_parameters.items()
    return [_control(lab.scene, each, name in lab.run.live_parameters) for name, each in parameters]


def live_note(lab: Lab) -> str:
    """Return the note that names the user's parameters whose changes act on the current run."""
    names = [name for name in lab.scene.custom_parameters if name in lab.run.live_parameters]
    note = f"A change of {' or '.join(names)} acts at once."
    if lab.scene.model and lab.scene.model.is_plain_game:  # It has no constructor of its own.
        return note
    return f"{note} Anything that the constructor built from the old value changes at Reset."


def presets(scene: Scene) -> list[dict[str, Any]]:
    """Return the name, caption and tooltip of each preset button, and whether it is in effect."""
    listed = []
    for name, sets in scene.presets().items():
        ((weight, value),) = sets.items()
        weights = ["w_l", "w_r"] if weight == "w" else [weight]
        current = [scene.value_of(each) for each in weights]
        text = _EQUAL_SHARES_TEXT if value is None else f"{value:.3g}"
        listed.append(
            {
                "name": name,
                "sets": f"{SWEEPABLE[weight].symbol or weight} = {text}",
                "is_active": all(_is_close(each, value) for each in current),
                "tip": _PRESET_TIPS[name],
            }
        )
    return listed


def _is_close(one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return one is other
    return math.isclose(one, other)


def _control(scene: Scene, parameter: Parameter, is_live: bool = False) -> Control:
    name, value = parameter.name, scene.value_of(parameter.name)
    tip = parameter.help or f"Your model's own parameter; its default is {parameter.default!r}."
    if name not in scene.custom_parameters:
        is_live = parameter.live
        if scene.point.kinds:
            tip = _GAME_TIPS.get(name, tip)
    if not is_live:
        tip += " A change begins a new run."
    common: Any = {"name": name, "title": parameter.title, "tip": tip, "is_live": is_live}
    if name == "delta":
        common["title"] = f"{scene.point.update_rule.wording.delta_symbol}: {parameter.label}"
    if isinstance(parameter, Graph):
        names = ", ".join(map(usage, FAMILIES))
        return Control("text", value=value.name, **common | {"tip": f"Type one of {names}."})
    if name == "w_l" and value is None:
        return Control(
            "slider",
            value=scene.typical_w_l,
            span=(0, 1, 0.01),
            display_text=_EQUAL_SHARES_TEXT,
            **common,
        )
    if isinstance(parameter, Number | Quantity) and math.isfinite(value):
        stops = getattr(parameter, "stops", ())
        span = (0, len(stops) - 1, 1) if stops else _slider_range(scene, parameter)
        return Control("slider", value=value, span=span, stops=stops, **common)
    if isinstance(parameter, Start):
        return Control("select", value=str(value), options=_start_options(value, scene), **common)
    if isinstance(parameter, Choice):
        return Control("select", value=value, options=dict(parameter.titles), **common)
    if isinstance(parameter, LiteralChoice):
        options = {str(choice): str(choice) for choice in parameter.choices}
        return Control("select", value=str(value), options=options, **common)
    return Control("switch" if isinstance(parameter, Boolean) else "text", value=value, **common)


def _slider_range(scene: Scene, parameter: Number | Quantity) -> tuple[float, float, float]:
    """Return a slider's minimum, maximum and step."""
    if isinstance(parameter, Number):
        high = largest_size(scene.model) if parameter.name == "size" else parameter.high
        return parameter.slider or (parameter.low, high, 1 if parameter.whole else 0.01)
    # A user's parameter declares no range, so its slider ends at the first power of ten above the
    # default.
    default = parameter.default if math.isfinite(parameter.default) else 0
    limit = 10.0 ** math.floor(math.log10(abs(default)) + 1) if default else 1.0
    if parameter.whole:
        limit = max(limit, 10)
    low = -limit if default < 0 else 0
    step = 1 if parameter.whole else limit / 100
    return low, limit, step


def _start_options(current: Any, scene: Scene) -> dict[str, str]:
    """Return the menu of starting states as {value: title}. It includes the `current` start."""
    starts = {name: name for name in NAMED_STARTS}
    if scene.point.network:
        del starts["cluster"]
    of_share = "cooperating" if scene.point.kinds else "at random"
    starts |= {str(share): f"{share:.0%} {of_share}" for share in _START_SHARES}
    if current in LESSON_STARTS:
        starts[str(current)] = LESSON_STARTS[current]
    elif str(current) not in starts:
        starts[str(current)] = (
            "your pattern" if isinstance(current, Pattern) else f"{current:.1%} {of_share}"
        )
    return starts
