"""`pgg run`: simulate one run, and save its time series, last state and pictures."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..engines import MESA, engine_named
from ..errors import InputError, invalid_value
from ..experiments.frames import BUILT_IN_VIEWS
from ..experiments.plan import Plan, check_window, model_for
from ..experiments.points import point_for
from ..experiments.rehearsal import rehearse
from ..experiments.single_run import SingleRun
from ..files import output
from ..files.patterns import pattern_text
from ..notices import flush_notices
from ..ownership.edits import notes_on_ignored_edits
from ..parameters import ALWAYS_IN_KEY
from ..population import site_count
from ..values.checks import check_seed, check_whole
from ..values.limits import DEFAULT_MAX_STEPS, MAX_COUNT, MAX_NODES
from ..values.pattern import Pattern
from ..visualization.run_images import run_figure, save_gif
from ..visualization.run_summary import describe_outcome
from ..visualization.saving import save_figure
from .arguments import pop_single_values, single_values
from .job_setup import output_folder
from .terminal import uninterrupted
from .user_model import (
    ChosenModel,
    errors_as_bad_input,
    parse_initial_flag,
    parse_set_flags,
    try_one_step,
)

FILES = ("series.csv", "last_state.txt", "run.json", "run.png", "run.gif")
SERIES, LAST_STATE, RECORD, PICTURE, ANIMATION = FILES
_RECORD_KEYS = ("format", "steps", "patterns", "networks", "versions", "model_parameters")
SAVE_SECONDS = 10  # the shortest time between two saves during a run


def run(settings: dict[str, Any]) -> None:
    plan = _plan_one_run(settings)
    color_by = _checked_view(settings.get("color_by", "strategy"), plan)
    folder = output_folder("run", settings)
    output.refuse_to_overwrite(output.writable_folder(folder), FILES)

    flush_notices()
    record = _initial_record(plan)
    output.write_json(folder / RECORD, record)

    simulation = SingleRun(plan.points[0], plan.engine, plan.seed, plan.model, color_by)
    save_data = partial(_save_data, simulation, folder, record)
    try:
        _evolve(simulation, plan.max_steps, save_data)
    finally:
        # After Ctrl-C, the run so far is saved. A second Ctrl-C skips only the pictures.
        with uninterrupted():
            with suppress(OSError):  # The terminal may have been closed.
                print(f"Saving in {folder}; seed {plan.seed}…", file=sys.stderr)
            save_data()
        pictures = _save_pictures(simulation, folder, with_gif="gif" in settings)
        with suppress(OSError):
            outcome = describe_outcome(simulation, plan.max_steps, plan.average_over)
            print(f"{outcome} Seed {plan.seed}.")
            print(f"Saved in {folder}: {', '.join([SERIES, LAST_STATE, RECORD, *pictures])}")
    for note in (*plan.notes, *sorted(simulation.stepper.doubts())):
        print(note, file=sys.stderr)


def _plan_one_run(settings: dict[str, Any]) -> Plan:
    """Check the settings, give a user's model a trial step, and return a plan for one run.

    `make_plan` does not fit here, since it applies a sweep's defaults for the size and for r.
    """
    engine = engine_named(settings.get("engine", MESA.name), must_sample=True)
    model = ChosenModel.from_flags(settings)
    parse_initial_flag(model, settings)
    # The fast engine has fixed rules, so `model_for` rejects a subclass, and ignores edits.
    custom = model.custom if engine.takes_models else model_for(engine, model.cls)
    own = single_values(parse_set_flags(model, settings))
    point = point_for(custom, pop_single_values(settings) | own, engine.largest)
    engine.check_points([point], custom)
    max_steps = check_whole("max_steps", settings.get("max_steps", DEFAULT_MAX_STEPS), 1, MAX_COUNT)
    plan = Plan(
        points=(point,),
        engine=engine,
        runs=1,
        max_steps=max_steps,
        average_over=check_window(settings.get("average_over", 1), max_steps),
        seed=check_seed(settings.get("seed")),
        model=custom,
        notes=() if engine.takes_models else notes_on_ignored_edits(engine.name),
    )
    if custom:
        try_one_step(custom, point, shows_reporters=True)
    return rehearse(plan)


def _checked_view(name: str, plan: Plan) -> str:
    """Return the view that `--color-by` names, or raise InputError if the model lacks it."""
    point = plan.points[0]
    if name == "payoff" and site_count(point) > MAX_NODES:
        raise InputError(f"color_by 'payoff' works for at most {MAX_NODES:,} players")
    if name == "kind" and point.kinds:
        return "strategy"  # In a game, this view shows each player's kind.
    if name in BUILT_IN_VIEWS:
        return name
    if plan.model is None:
        allowed = f"{', '.join(map(repr, BUILT_IN_VIEWS))}, or with --model an agent reporter"
        raise invalid_value("color_by", name, allowed)
    if plan.model.is_plain_game:  # It has no agent reporters, and may be too large for Mesa.
        raise invalid_value("color_by", name, "'kind', 'switched' or 'payoff'")
    stepper = MESA.new_stepper(point, 0, plan.model)
    with errors_as_bad_input():
        stepper.player_values(name)
    return name


def _initial_record(plan: Plan) -> dict[str, Any]:
    """Return the contents of run.json before the first step. See docs/formats.md."""
    point, model = plan.points[0], plan.model
    needs_format_2 = bool(point.plain().keys() - set(ALWAYS_IN_KEY))
    record: dict[str, Any] = {
        "format": 3 if point.kinds else 2 if needs_format_2 else 1,
        "engine": plan.engine.name,
        "max_steps": plan.max_steps,
        "seed": plan.seed,
    }
    reserved = (*_RECORD_KEYS, "kinds") if point.kinds else _RECORD_KEYS
    for name, value in point.plain(model.defaults if model else None).items():
        if name in reserved:  # A user's parameter must not overwrite the record's own keys.
            record.setdefault("model_parameters", {})[name] = value
        else:
            record[name] = value
    if model:
        record["model"] = model.label
    if point.kinds:
        record["kinds"] = point.kinds.record()
    record["steps"] = 0
    start = point.initial
    record["patterns"] = {start.name: start.rows()} if isinstance(start, Pattern) else {}
    if point.network:
        record["networks"] = {point.network.name: point.network.record()}
    record["versions"] = output.version_history()
    return record


def _evolve(simulation: SingleRun, max_steps: int, save: Callable[[], None]) -> None:
    """Step the simulation to its end, and call `save` from time to time.

    The process may be killed without warning, so the data is saved during the run. The saves are
    spaced so that they take at most a twentieth of the time.
    """
    next_save = time.monotonic() + SAVE_SECONDS
    with tqdm(total=max_steps, unit=" steps", leave=False, disable=not sys.stderr.isatty()) as bar:
        while simulation.stepper.running and simulation.steps < max_steps:
            simulation.step()
            bar.update()
            now = time.monotonic()
            if now > next_save:
                save()
                seconds_to_save = time.monotonic() - now
                next_save = time.monotonic() + max(SAVE_SECONDS, 20 * seconds_to_save)
    simulation.finish()


def _save_data(simulation: SingleRun, folder: Path, record: dict[str, Any]) -> None:
    """Write the time series, the current state, and the record with the number of steps so far."""
    output.write_csv(folder / SERIES, simulation.series())
    last = Pattern.from_codes(simulation.stepper.strategies)
    point = simulation.point
    output.write_text(folder / LAST_STATE, pattern_text(last, point.network, point.kinds))
    output.write_json(folder / RECORD, record | {"steps": simulation.steps})


def _save_pictures(simulation: SingleRun, folder: Path, with_gif: bool) -> list[str]:
    """Save the figure, and the animation if it is wanted. Return the names of the files."""
    save_figure(run_figure(simulation), folder / PICTURE, dpi=150)
    if not with_gif:
        return [PICTURE]
    save_gif(simulation, folder / ANIMATION)
    return [PICTURE, ANIMATION]
