"""pgg run"""

import sys
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..custom.loading import load_model
from ..engines import MESA, engine_named
from ..experiments.plan import model_for
from ..experiments.points import one_point
from ..experiments.single_run import SingleRun
from ..files import output
from ..files.patterns import pattern_text
from ..parameters import FROZEN_NOTE
from ..values.checks import check_seed, check_whole
from ..values.limits import MAX_COUNT, MAX_STEPS
from ..values.pattern import Pattern
from ..visualization.lattice_images import run_figure, save_gif
from ..visualization.saving import save_figure
from .parser import single_values, singled
from .planning import own_values, try_out
from .resuming import folder_of

FORMAT = 1
FILES = ("series.csv", "last_state.txt", "run.json", "run.png", "run.gif")


def run(settings: dict[str, Any]) -> None:
    engine = engine_named(settings.get("engine", MESA.name), must_sample=True)
    model = load_model(settings["model"]) if "model" in settings else None
    custom, own = model_for(engine, model), singled(own_values(model, settings))
    declared = custom.parameters if custom else {}
    point = one_point(single_values(settings) | own, declared, largest=engine.largest)
    max_steps = check_whole("max_steps", settings.get("max_steps", MAX_STEPS), 1, MAX_COUNT)
    seed = check_seed(settings.get("seed"))
    if custom:
        try_out(custom, point)
    folder = folder_of("run", settings)
    output.refuse_to_overwrite(output.writable_folder(folder), FILES)

    one = SingleRun(point, engine, seed, custom)
    try:
        with tqdm(
            total=max_steps, unit=" steps", leave=False, disable=not sys.stderr.isatty()
        ) as bar:
            while one.lattice.running and one.steps < max_steps:
                one.step()
                bar.update()
    finally:  # Ctrl-C keeps the run so far
        record = {"engine": engine.name, "max_steps": max_steps, "seed": seed, **one.values}
        if custom:
            record["model"] = custom.description.label
        names = _save(one, folder, record, gif="gif" in settings)
        print(f"{_outcome(one)} Seed {seed}.\nSaved in {folder}: {', '.join(names)}")
    for doubt in sorted(one.lattice.doubts()):
        print(doubt, file=sys.stderr)


def _save(one: SingleRun, folder: Path, record: dict[str, Any], gif: bool) -> tuple[str, ...]:
    series, last_state, run_json, png, animation = (folder / name for name in FILES)
    output.write_csv(series, one.series())
    output.write_text(last_state, pattern_text(Pattern.from_array(one.lattice.strategies)))
    start = one.point.initial
    patterns = {start.name: start.rows()} if isinstance(start, Pattern) else {}
    made = {"steps": one.steps, "patterns": patterns, "versions": output.with_versions()}
    output.write_json(run_json, {"format": FORMAT} | record | made)
    save_figure(run_figure(one), png, dpi=150)
    if gif:
        save_gif(one, animation)
    return FILES if gif else FILES[:-1]


def _outcome(one: SingleRun) -> str:
    share = one.shares[-1]
    if share in (0, 1) and not one.lattice.running:
        winners = "Cooperators" if share else "Defectors"
        return f"{winners} hold the whole lattice after {one.steps:,} steps."
    if one.point.w_r == 1 and not one.model:
        return FROZEN_NOTE
    return f"Unfinished after {one.steps:,} steps: {share:.1%} cooperate."
