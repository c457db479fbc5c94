"""pgg run"""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..engines import MESA, engine_named
from ..experiments.plan import Plan, check_window, model_for
from ..experiments.points import point_for
from ..experiments.rehearsal import rehearsed
from ..experiments.single_run import SingleRun
from ..files import output
from ..files.patterns import pattern_text
from ..notices import flush_notices
from ..ownership.edits import notes_on_ignored_edits
from ..parameters import ALWAYS_IN_KEY, FROZEN_NOTE
from ..values.checks import check_seed, check_whole
from ..values.limits import DEFAULT_MAX_STEPS, MAX_COUNT
from ..values.pattern import Pattern
from ..visualization.run_images import run_figure, save_gif
from ..visualization.saving import save_figure
from .arguments import pop_single_values, single_values
from .job_setup import output_folder
from .terminal import uninterrupted
from .user_model import ChosenModel, parse_set_flags, try_one_step

FILES = ("series.csv", "last_state.txt", "run.json", "run.png", "run.gif")
SERIES, LAST_STATE, RECORD, PICTURE, ANIMATION = FILES
SAVE_SECONDS = 10


def run(settings: dict[str, Any]) -> None:
    engine = engine_named(settings.get("engine", MESA.name), must_sample=True)
    model = ChosenModel.from_flags(settings)
    custom = model.custom if engine.takes_models else model_for(engine, model.cls)
    own = single_values(parse_set_flags(model, settings))
    point = point_for(custom, pop_single_values(settings) | own, engine.largest)
    engine.check_rules([point])
    max_steps = check_whole("max_steps", settings.get("max_steps", DEFAULT_MAX_STEPS), 1, MAX_COUNT)
    window = check_window(settings.get("average_over", 1), max_steps)
    seed = check_seed(settings.get("seed"))
    if custom:
        try_one_step(custom, point, shows_reporters=True)
    notes = rehearsed(Plan((point,), engine, 1, max_steps, seed, model=custom)).notes
    if not engine.takes_models:
        notes = notes_on_ignored_edits(engine.name)
    folder = output_folder("run", settings)
    output.refuse_to_overwrite(output.writable_folder(folder), FILES)

    flush_notices()
    start = point.initial
    version = 2 if point.plain().keys() - set(ALWAYS_IN_KEY) else 1
    record = {"format": version, "engine": engine.name, "max_steps": max_steps, "seed": seed}
    record |= point.plain(custom.defaults if custom else None)
    record |= {"model": custom.label} if custom else {}
    record |= {
        "steps": 0,
        "patterns": {start.name: start.rows()} if isinstance(start, Pattern) else {},
    }
    if point.network:
        record["networks"] = {point.network.name: point.network.record()}
    record["versions"] = output.version_history()
    output.write_json(folder / RECORD, record)

    one = SingleRun(point, engine, seed, custom)
    try:
        _evolve(one, max_steps, lambda: _save_numbers(one, folder, record))
    finally:  # Ctrl-C keeps the run so far, and a second one spares only the pictures
        with uninterrupted():
            with suppress(OSError):  # the terminal may have been closed
                print(f"Saving in {folder}; seed {seed}…", file=sys.stderr)
            _save_numbers(one, folder, record)
        save_figure(run_figure(one), folder / PICTURE, dpi=150)
        if "gif" in settings:
            save_gif(one, folder / ANIMATION)
        names = FILES if "gif" in settings else FILES[:-1]
        with suppress(OSError):
            print(f"{_describe_outcome(one, max_steps, window)} Seed {seed}.")
            print(f"Saved in {folder}: {', '.join(names)}")
    for note in (*notes, *sorted(one.stepper.doubts())):
        print(note, file=sys.stderr)


def _evolve(one: SingleRun, max_steps: int, save: Callable[[], None]) -> None:
    """Saves on the way, in a twentieth of the time at most: some ends give no warning."""
    due = time.monotonic() + SAVE_SECONDS
    with tqdm(total=max_steps, unit=" steps", leave=False, disable=not sys.stderr.isatty()) as bar:
        while one.stepper.running and one.steps < max_steps:
            one.step()
            bar.update()
            if (began := time.monotonic()) > due:
                save()
                due = time.monotonic() + max(SAVE_SECONDS, 20 * (time.monotonic() - began))
    one.finish()


def _save_numbers(one: SingleRun, folder: Path, record: dict[str, Any]) -> None:
    output.write_csv(folder / SERIES, one.series())
    last = Pattern.from_array(one.stepper.strategies)
    output.write_text(folder / LAST_STATE, pattern_text(last, one.point.network))
    output.write_json(folder / RECORD, record | {"steps": one.steps})


def _describe_outcome(one: SingleRun, max_steps: int, window: int) -> str:
    share = one.shares[-1]
    if window > 1 and (one.steps == max_steps or not one.stepper.running):
        level = one.level(max_steps, window)
        return f"Over the last {window:,} of {max_steps:,} steps, {level:.1%} cooperate on average."
    if share in (0, 1) and not one.stepper.running:
        winners = "Cooperators" if share else "Defectors"
        place = "network" if one.point.network else "lattice"
        return f"{winners} hold the whole {place} after {one.steps:,} steps."
    if one.point.is_frozen and not one.model:
        return FROZEN_NOTE
    after = "After" if one.point.mutation or window > 1 else "Unfinished after"
    return f"{after} {one.steps:,} steps: {share:.1%} cooperate."
