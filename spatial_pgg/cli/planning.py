"""From flags and files to a plan, with the user's own model if they name one."""

import os
from pathlib import Path
from typing import Any

from ..custom.description import CustomModel
from ..custom.loading import load_model
from ..engines import MESA
from ..errors import InputError, invalid_value
from ..experiments.plan import Plan, make_plan, model_for, own_declared
from ..experiments.storage.results import recall_theory_in
from ..files.experiment import apply_flags, read_experiment
from ..files.output import as_path
from ..files.points import read_points
from ..files.settings import parse_custom_parameter
from ..paper.printed_values import WEIGHTS
from ..parameters import Parameters
from ..values.kinds import Parameter
from .parser import apply_network_options


def plan_experiment(flags: dict[str, Any], shows_reporters: bool) -> tuple[Plan, dict[str, Any]]:
    """The plan of a sweep or a trace, and all the settings, the experiment file's included."""
    model = load_model(flags["model"]) if "model" in flags else None
    from_file = {}
    if "experiment" in flags:
        path = Path(flags["experiment"])

        def own_of(named: str | None) -> dict[str, Parameter]:
            nonlocal model
            model = model or (load_model(named, path.parent) if named else None)
            return _declared(model)

        from_file = read_experiment(path, own_of)
    settings = apply_flags(from_file, flags | {"own": parse_set_flags(model, flags)})
    if isinstance(settings.get("points"), str | Path):
        file = Path(os.path.expanduser(settings["points"]))  # noqa: PTH111  (Path's may raise)
        settings["points"] = read_points(file, _declared(model))
    apply_network_options(settings)
    for name in _declared(model).keys() & settings.keys():  # it has the name of one of ours
        settings["own"] = settings.get("own", {}) | {name: settings.pop(name)}
    custom = model_for(MESA, model)
    if not {*settings, *(custom.presets.values if custom else ())} & {"w", "w_l", "w_r", "points"}:
        settings["w"] = WEIGHTS
    if "out" in settings:
        recall_theory_in(as_path("out", settings["out"]))
    names = ("engine", "runs", "max_steps", "average_over", "seed", "own", "points")
    plan = make_plan(settings, model=model, **{n: settings[n] for n in names if n in settings})
    if plan.model:
        plan.model.hash_now()
        try_one_step(plan.model, plan.points[0], shows_reporters)
    return plan, settings


def parse_set_flags(model: type | None, flags: dict[str, Any]) -> dict[str, list[Any]]:
    """What `--set` says."""
    texts = {}
    for item in flags.get("set", []):
        name, equals, text = item.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            raise invalid_value("set", item, "a name and its value, like fine=0.5")
        if name in texts:
            raise InputError(f"{name} is set twice; give its values as one list, like {name}=0,1")
        texts[name] = text
    if not texts:
        return {}
    if (custom := model_for(MESA, model)) is None:
        raise InputError("set is for the parameters of your own model; name that with --model")
    declared = own_declared(custom, texts)
    return {name: parse_custom_parameter(declared[name], text) for name, text in texts.items()}


def try_one_step(model: CustomModel, point: Parameters, shows_reporters: bool) -> None:
    """One step finds most mistakes, before a folder is made or a worker started."""
    try:
        run = MESA.new_stepper(point, 0, model)
        if run.running:
            run.step()
        if shows_reporters:
            run.reports()
    except Exception as error:
        raise InputError(getattr(error, "users_line", str(error))) from None


def _declared(model: type | None) -> dict[str, Parameter]:
    return own_declared(model_for(MESA, model), {})
