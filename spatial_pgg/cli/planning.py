"""Combine the flags and the experiment file of a sweep or a trace into a `Plan`."""

import os
from pathlib import Path
from typing import Any

from ..custom.loading import load_model
from ..experiments.plan import Plan, make_plan
from ..experiments.storage.results import load_stored_theory
from ..files.experiment import apply_flags, read_experiment
from ..files.output import as_path
from ..files.points import read_points
from ..paper.printed_values import WEIGHTS
from ..values.declarations import Parameter
from ..values.kinds import Kinds
from .arguments import apply_network_options
from .user_model import ChosenModel, parse_initial_flag, parse_set_flags, try_one_step

_PLAN_OPTIONS = ("engine", "runs", "max_steps", "average_over", "seed", "own", "points")


def plan_experiment(flags: dict[str, Any], shows_reporters: bool) -> tuple[Plan, dict[str, Any]]:
    """Return the plan, and all the settings, including those from the experiment file.

    A user's model is run for one step, to find mistakes early. If `shows_reporters` is true, its
    reporters (the functions that measure it) are called too.
    """
    settings, model = _gather_settings(flags)
    if not _has_weights_or_points(settings, model):
        settings["w"] = WEIGHTS
    if "out" in settings:
        load_stored_theory(as_path("out", settings["out"]))
    options = {name: settings[name] for name in _PLAN_OPTIONS if name in settings}
    plan = make_plan(settings, model=model.cls, **options)
    if plan.model:
        plan.model.hash_now()
        try_one_step(plan.model, plan.points[0], shows_reporters)
    return plan, settings


def _gather_settings(flags: dict[str, Any]) -> tuple[dict[str, Any], ChosenModel]:
    """Return the settings from the flags and from the files that they name, and the model.

    The values for the parameters of a user's model are under the key "own".
    """
    model = ChosenModel.from_flags(flags)
    from_file: dict[str, Any] = {}
    if "experiment" in flags:
        from_file, model = _read_experiment_and_model(Path(flags["experiment"]), model)
    parse_initial_flag(model, flags)
    settings = apply_flags(from_file, flags | {"own": parse_set_flags(model, flags)})
    if isinstance(settings.get("points"), str | Path):
        # Path.expanduser would raise an error for a ~name that is not a known user.
        file = Path(os.path.expanduser(settings["points"]))  # noqa: PTH111
        settings["points"] = read_points(file, model.parameters, model.kinds)
    apply_network_options(settings)
    # If a model's own parameter has the name of a built-in setting, the value goes to the model.
    for name in model.parameters.keys() & settings.keys():
        settings["own"] = settings.get("own", {}) | {name: settings.pop(name)}
    return settings, model


def _read_experiment_and_model(
    path: Path, model: ChosenModel
) -> tuple[dict[str, Any], ChosenModel]:
    """Return the file's settings, and the model to run. `--model` overrides the file's model."""

    def describe_model(named_in_file: str | None) -> tuple[dict[str, Parameter], Kinds | None]:
        nonlocal model
        if model.cls is None and named_in_file:
            model = ChosenModel(load_model(named_in_file, path.parent))
        return model.parameters, model.kinds

    settings = read_experiment(path, describe_model)
    return settings, model


def _has_weights_or_points(settings: dict[str, Any], model: ChosenModel) -> bool:
    """Return whether the settings or the user's model give w, w_l, w_r or a list of points.

    A game counts as giving them: it is played with equal shares and w_R = 0 unless told otherwise.
    """
    if model.custom and model.custom.game:
        return True
    given = set(settings)
    if model.custom:
        given.update(model.custom.presets.values)
    return not given.isdisjoint({"w", "w_l", "w_r", "points"})
