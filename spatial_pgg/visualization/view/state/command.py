"""Build the `pgg run` command that repeats the run on the page."""

from pathlib import Path
from typing import Any

from ....files.shell import command_line
from ....parameters import Parameters
from ....population import site_count
from ....population.named_networks import is_named
from ....values.pattern import Pattern
from .lab import Lab
from .lesson_game import GAME_FILE, LESSON_GAME
from .scene import Scene

START_FILE, NETWORK_FILE = "start.txt", "network.graphml"


def repeat_command(lab: Lab) -> str:
    """Return the command that repeats the page's run up to its last completed step.

    If a user's model has no file, as in a notebook, return a line of Python instead.
    """
    scene = lab.scene
    steps = lab.run.frame.updates // site_count(lab.run.point)
    values = _settings_with_file_names(scene)
    model_path = _model_path(lab)
    if scene.model and model_path is None:
        arguments = _python_arguments(scene, values)
        return (
            f"model = {scene.model.cls.__name__}({arguments})  # then model.step(), {steps} times"
        )
    words = ["pgg", "run", "--engine", lab.run.engine.name]
    if scene.model and model_path:
        path = Path(model_path)
        words += ["--model", path.name if path.is_absolute() else model_path]
    for name, value in (values | {"seed": scene.seed}).items():
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        if name in scene.custom_parameters:
            words += ["--set", f"{name}={text}"]
        else:
            words += [f"--{name.replace('_', '-')}", text]
    if lab.view != "strategy" and lab.view in lab.run.views:
        words += ["--color-by", lab.view]
    if steps:
        words += ["--max-steps", str(steps)]
    return command_line(words)


def changes_engine(lab: Lab) -> bool:
    """Return whether the shown command uses Mesa agents although the page uses the fast engine."""
    return bool(lab.scene.model) and not lab.run.saves_models and _model_path(lab) is None


def runs_lesson_game(lab: Lab) -> bool:
    """Return whether the command reads the lesson's game, which the visitor must download."""
    return lab.scene.model is LESSON_GAME


def _model_path(lab: Lab) -> str | None:
    if runs_lesson_game(lab):
        return GAME_FILE
    return lab.source.path if lab.source else None


def _settings_with_file_names(scene: Scene) -> dict[str, Any]:
    """Return the parameter values, with a file name or built-in name for a pattern or network."""
    values = {
        name: value
        for name, value in scene.point.keywords().items()
        if value is not None or name in scene.custom_parameters
    }
    if network := scene.point.network:
        values["network"] = network.name if is_named(network) else NETWORK_FILE
    if isinstance(values["initial"], Pattern):
        values["initial"] = START_FILE
    return values


def _python_arguments(scene: Scene, values: dict[str, Any]) -> str:
    """Return the keyword arguments of the model's constructor, as Python source."""
    arguments = {name: repr(value) for name, value in (values | {"rng": scene.seed}).items()}
    if values["initial"] == START_FILE:
        arguments["initial"] = _reading_the_start(scene.point)
    return ", ".join(f"{name}={value}" for name, value in arguments.items())


def _reading_the_start(point: Parameters) -> str:
    """Return the Python source that reads the starting pattern from its file."""
    if point.network and point.kinds:  # Without these options, a kind named NA would be lost.
        return f"pandas.read_csv({START_FILE!r}, header=1, dtype=str, na_filter=False).kind"
    if point.network:
        return f"pandas.read_csv({START_FILE!r}, header=1).strategy"
    if point.kinds:
        return f"numpy.genfromtxt({START_FILE!r}, str, encoding='utf-8')"
    return f"numpy.genfromtxt({START_FILE!r}, delimiter=1)"
