"""The command that repeats a page's run."""

from pathlib import Path

from ....files.shell import command_line
from ....population import site_count
from ....population.named_networks import is_named
from ....values.pattern import Pattern
from .lab import Lab

START_FILE, NETWORK_FILE = "start.txt", "network.graphml"


def repeat_command(lab: Lab) -> str:
    """For a class that has no file, Python takes the command's place."""
    scene, steps = lab.scene, lab.run.frame.updates // site_count(lab.run.point)
    values = {
        k: x
        for k, x in scene.point.keywords().items()
        if x is not None or k in scene.custom_parameters
    }
    if network := scene.point.network:
        values["network"] = network.name if is_named(network) else NETWORK_FILE
    if isinstance(values["initial"], Pattern):
        values["initial"] = START_FILE
    where = lab.source.path if lab.source else None
    if scene.model and where is None:
        shown = {name: repr(value) for name, value in (values | {"rng": scene.seed}).items()}
        if values["initial"] == START_FILE:
            on_nodes = f"pandas.read_csv({START_FILE!r}, header=1).strategy"
            shown["initial"] = (
                on_nodes if network else f"numpy.genfromtxt({START_FILE!r}, delimiter=1)"
            )
        keywords = ", ".join(f"{name}={value}" for name, value in shown.items())
        return f"model = {scene.model.cls.__name__}({keywords})  # then model.step(), {steps} times"
    words = ["pgg", "run", "--engine", lab.run.engine.name]
    if scene.model and where:
        words += ["--model", where if not Path(where).is_absolute() else Path(where).name]
    for name, value in (values | {"seed": scene.seed}).items():
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        words += (
            ["--set", f"{name}={text}"] if name in scene.custom_parameters else [_flag(name), text]
        )
    return command_line([*words, "--max-steps", str(steps)] if steps else words)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
