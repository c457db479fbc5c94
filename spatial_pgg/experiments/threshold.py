"""Finding by simulation the r at which ρ crosses its neutral value."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from tqdm.auto import tqdm

from ..engines import FAST, MESA
from ..errors import InputError, WorkError
from ..notices import flush_notices, shows_progress, temporarily_set
from ..parameters import FROZEN_NOTE, Parameters, parameters_among
from ..population import population_of
from ..population.starts import is_neutral
from ..theory.weak_selection import r_star_at
from ..values.checks import check_number, check_seed, check_whole
from ..values.limits import (
    DEFAULT_MAX_STEPS,
    EXPERIMENT_SIZE,
    MAX_COUNT,
    THRESHOLD_BUDGET,
    THRESHOLD_BUDGET_OF_AGENTS,
    TOLERANCE,
)
from .plan import Plan, model_for, own_declared
from .points import point_for
from .rehearsal import rehearsed
from .search import FIRST_RUNS, LARGEST_R, Search
from .statistics.crossing import Crossing
from .workers.opening import open_pool

CUT_SHORT = (
    "{share:.1%} of the runs behind this result had not fixed after {steps:,} steps, so it holds"
    " for runs of that length only. For the threshold of fixation, raise max_steps."
)


@dataclass(frozen=True)
class Threshold:
    """The crossing `r` with its 95% interval; all three are NaN if none was found."""

    r: float
    low: float
    high: float
    r_star: float
    runs: int
    unfinished: int  # runs that reached max_steps
    seed: int
    converged: bool  # whether the interval is within the tolerance
    note: str  # if not, why not; and whether the result rests on unfinished runs


def find_threshold(
    *,
    size: int | None = None,
    neighborhood: str | None = None,
    w: float | None = None,
    w_l: float | None = None,
    w_r: float | None = None,
    delta: float | None = None,
    cost: float | None = None,
    initial: Any = None,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
    tolerance: float = TOLERANCE,
    max_runs: int | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    seed: int | None = None,
    workers: int | None = 1,
    executor: Any = None,
    progress: bool = False,
    model: type | None = None,
    **own: Any,
) -> Threshold:
    """Add runs of the fast engine until the interval's half-width is under `tolerance`.

    It stops short, and says so in `note`, after `max_runs` runs in all, or if ρ stays on one side
    of neutral up to r = 1000. The formula's r* only says where to look first. A `model` of the
    user's, with its own keywords, runs on Mesa agents and has a smaller budget.
    """
    values = parameters_among(locals())
    options = {"tolerance": tolerance, "max_runs": max_runs, "max_steps": max_steps, "seed": seed}
    found, notes = measure_threshold(values, own, model, workers, executor, progress, **options)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return found


def measure_threshold(
    values: Mapping[str, Any],
    own: Mapping[str, Any],
    model: type | None,
    workers: int | None,
    executor: Any,
    progress: bool,
    tolerance: Any = TOLERANCE,
    max_runs: Any = None,
    max_steps: Any = DEFAULT_MAX_STEPS,
    seed: Any = None,
) -> tuple[Threshold, list[str]]:
    """With the notes of its tables. Here a model's own parameter may be called `tolerance` too."""
    custom = model_for(MESA, model)
    engine = MESA if custom else FAST
    if own.keys() & {"mutation", "average_over"} - set(custom.parameters if custom else ()):
        raise InputError("a threshold is for runs that fix; a sweep measures a long-run level")
    own_declared(custom, own)  # which refuses a name that the model lacks
    point = point_for(custom, {**values, **own}, engine.largest, EXPERIMENT_SIZE)
    engine.check_rules([point])
    tolerance = check_number("tolerance", tolerance, 1e-6, 100)
    if max_runs is None:
        max_runs = THRESHOLD_BUDGET_OF_AGENTS if custom else THRESHOLD_BUDGET
    max_runs = check_whole("max_runs", max_runs, 2 * FIRST_RUNS, MAX_COUNT)
    max_steps = check_whole("max_steps", max_steps, 1, MAX_COUNT)
    plan = Plan((point,), engine, FIRST_RUNS, max_steps, check_seed(seed))
    if custom:
        plan = rehearsed(replace(plan, model=custom, custom=custom.description))

    with temporarily_set(shows_progress, progress):
        r_star = r_star_at(point)
    with (
        open_pool(engine, workers, executor) as pool,
        tqdm(unit=" runs", disable=not progress, leave=False) as bar,
    ):
        flush_notices()
        search = Search(plan, pool, bar, tolerance, max_runs)
        if is_neutral(point) and not custom:
            cause = FROZEN_NOTE if point.w_r == 1 else "Selection does not act here."
            found = Crossing(note=f"No crossing: ρ is neutral at every r. {cause}")
        else:
            try:
                guess = r_star if r_star < LARGEST_R / 2 else population_of(point).group_size
                found = search.run(guess)
            except (KeyboardInterrupt, WorkError) as stop:
                stop.add_note(_so_far(search.best_so_far(), search.spent, plan.seed))
                raise
    tallies = [done.tally for done in search.ledger.values()]
    notes, cut_short = sorted(search.notes), ""
    # Runs that are cut short move the crossing by up to about their share of it.
    if search.unfinished_share * (1 if math.isnan(found.r) else found.r) > tolerance:
        cut_short = CUT_SHORT.format(share=search.unfinished_share, steps=max_steps)
        notes.append(cut_short)
    threshold = Threshold(
        r=found.r,
        low=found.low,
        high=found.high,
        r_star=math.nan if custom else r_star,
        runs=search.spent,
        unfinished=sum(tally.runs - tally.fixed_c - tally.fixed_d for tally in tallies),
        seed=plan.seed,
        converged=not found.note,
        note=f"{found.note} {cut_short}".strip(),
    )
    return threshold, notes


def _so_far(best: Crossing, runs: int, seed: int) -> str:
    estimate = f"r = {best.r:.5f} (95%: {best.low:.5f} to {best.high:.5f})"
    found = "There is no estimate yet" if math.isnan(best.r) else f"The best estimate is {estimate}"
    return f"{found}, after {runs:,} runs; seed {seed}."
