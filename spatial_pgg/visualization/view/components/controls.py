"""The parameters, which stand beside every tab."""

from typing import Any

import solara

from ....files.numbers import is_number, parse_number
from ....files.patterns import MOST_BYTES
from ....parameters import DECLARED
from ....values.kinds import NAMED_STARTS, Choice, Number, Parameter
from ....values.pattern import Pattern
from ..state.lab import Lab
from ..state.scene import LARGEST, PRESETS
from ..widgets import Slider, Upload
from .hooks import use_signal

_SHARES = {f"{share:.0%} at random": share for share in (0.1, 0.25, 0.75, 0.9)}


def _typed(name: str, text: str) -> Any:
    """Text that is no number goes on as it is, for the lab to refuse."""
    return parse_number(name, text) if is_number(text) else text


def _control(lab: Lab, parameter: Parameter, changes: int) -> None:
    name, value = parameter.name, getattr(lab.scene.point, parameter.name)
    if isinstance(parameter, Choice):
        values = {title: choice for choice, title in parameter.titles.items()}
        choose = _if_new(parameter.titles[value], lambda title: lab.change(**{name: values[title]}))
        label = parameter.title.capitalize()
        solara.Select(label, list(values), parameter.titles[value], choose, dense=True)
    elif isinstance(parameter, Number):
        # After a refusal the value is unchanged, but the box has to show it again.
        setting = {"name": name, "value": value, "refused": lab.note and changes}
        Slider.element(
            setting=_slider(parameter) | setting,
            handler=lambda text: lab.change(**{name: _typed(name, text)}),
        )


def _slider(number: Number) -> dict[str, Any]:
    low, high, step = number.slider or (number.low, number.high, 1 if number.whole else 0.01)
    span = {"min": low, "max": LARGEST if number.name == "size" else high, "step": step}
    return {"title": number.title, "live": number.live, "stops": list(number.stops) or None} | span


@solara.component
def Controls(lab: Lab) -> None:
    changes = use_signal(lab.changed)
    with solara.Div(classes=["pgg-controls"]):
        with solara.Div(classes=["pgg-card"]):
            for parameter in DECLARED.values():
                if parameter.live:
                    _control(lab, parameter, changes)
                if parameter.name == "w_r":
                    _weight_shortcuts(lab)
        with solara.Div(classes=["pgg-card"]):
            for parameter in DECLARED.values():
                if not parameter.live:
                    _control(lab, parameter, changes)
            Start(lab)


def _weight_shortcuts(lab: Lab) -> None:
    link = _if_new(lab.scene.linked, lab.link_weights)
    solara.Checkbox(label="link w_L = w_R", value=lab.scene.linked, on_value=link)
    with solara.Div(classes=["pgg-presets"]):
        for preset in PRESETS:
            _small_button(preset, lambda preset=preset: lab.apply_preset(preset))


def _small_button(label: str, on_click: Any) -> None:
    solara.Button(label, on_click, small=True, depressed=True)


def _if_new(current: Any, act: Any) -> Any:
    """Vuetify also reports the values that it was just given."""
    return lambda value: act(value) if value != current else None


@solara.component
def Start(lab: Lab) -> None:
    use_signal(lab.changed)
    point, seed = lab.scene.point, str(lab.scene.seed)
    starts: dict[str, Any] = {name: name for name in NAMED_STARTS} | _SHARES
    if point.initial not in starts.values():
        is_pattern = isinstance(point.initial, Pattern)
        starts["your pattern" if is_pattern else f"{point.initial:.1%} at random"] = point.initial
    start = next(label for label, value in starts.items() if value == point.initial)
    choose_start = _if_new(start, lambda label: lab.change(initial=starts[label]))
    solara.Select("Start", list(starts), start, choose_start, dense=True)
    with solara.Div(classes=["pgg-row", "pgg-seed"]):
        solara.InputText(
            "Seed",
            seed,
            _if_new(seed, lambda text: lab.change(seed=_typed("seed", text))),
            dense=True,
        )
        _small_button("New seed", lambda: lab.change(seed=None))
    with solara.Div(classes=["pgg-row", "pgg-files"]):
        Upload.element(most_bytes=MOST_BYTES, handler=lab.upload)
        with solara.FileDownload(lab.download, "pattern.txt", mime_type="text/plain"):
            _small_button("Download", None)
        _small_button("Set as start", lab.start_from_here)
