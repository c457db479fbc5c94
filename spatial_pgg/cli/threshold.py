"""`pgg threshold`: find by simulation the r above which cooperation is favoured."""

import math
import sys
from typing import Any

from ..engines import MESA
from ..experiments.points import point_for
from ..experiments.threshold import Threshold, measure_threshold
from ..values.limits import EXPERIMENT_SIZE
from .arguments import pop_single_values, single_values
from .job_setup import scheduler_client
from .user_model import ChosenModel, parse_initial_flag, parse_set_flags, try_one_step


def run(settings: dict[str, Any]) -> None:
    model = ChosenModel.from_flags(settings)
    parse_initial_flag(model, settings)
    values = pop_single_values(settings)
    own = single_values(parse_set_flags(model, settings))
    custom = model.custom
    if custom and not custom.is_plain_game:
        point = point_for(custom, values | own, MESA.largest, EXPERIMENT_SIZE)
        try_one_step(custom, point, shows_reporters=False)
    names = ("tolerance", "max_runs", "max_steps", "seed")
    options = {name: settings[name] for name in names if name in settings}
    with scheduler_client(settings) as client:
        workers = settings.get("workers")
        progress = sys.stderr.isatty()
        found, notes = measure_threshold(
            values, own, model.cls, workers, client, progress, **options
        )
    _print_result(found, notes)


def _print_result(found: Threshold, notes: list[str]) -> None:
    """Print the simulated threshold, any notes, and the theory's r* for comparison."""
    if not math.isnan(found.r):
        # Show at least four decimals, and enough for two digits of the interval's width.
        digits = max(4, 1 - math.floor(math.log10(found.high - found.low)))
        r, low, high = (f"{x:.{digits}f}" for x in (found.r, found.low, found.high))
        print(f"Simulation: ρ equals its value without selection at r = {r} (95%: {low} to {high})")
    if found.note:
        print(found.note)
    for note in notes:
        if note not in found.note:
            print(note)
    if math.isinf(found.r_star):
        print("Formula:    r* is infinite: under weak selection, no r favours cooperation")
    elif not math.isnan(found.r_star):
        print(f"Formula:    r* = {found.r_star:.4f} (the limit of weak selection)")
    print(f"{found.runs:,} runs, {found.unfinished:,} unfinished; seed {found.seed}")
