"""From flags and files to a plan, with the user's own model if they name one."""

import os
from pathlib import Path
from typing import Any

from ..custom.loading import load_model
from ..engines import MESA
from ..experiments.plan import Plan, make_plan, model_for, own_declared
from ..experiments.storage.results import recall_theory_in
from ..files.experiment import apply_flags, read_experiment
from ..files.output import as_path
from ..files.points import read_points
from ..paper.printed_values import WEIGHTS
from ..values.kinds import Parameter
from .arguments import apply_network_options
from .user_model import parse_set_flags, try_one_step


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


def _declared(model: type | None) -> dict[str, Parameter]:
    return own_declared(model_for(MESA, model), {})
