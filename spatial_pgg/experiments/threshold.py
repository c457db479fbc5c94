"""`find_threshold`: measures by simulation the r above which selection favours cooperation."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from tqdm.auto import tqdm

from ..docstrings import with_shared_arguments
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
from .plan import Plan, check_custom_parameters, model_for
from .points import point_for
from .rehearsal import rehearse
from .search import FIRST_RUNS, LARGEST_R, Search
from .statistics.crossing import Crossing
from .workers.open_pool import open_pool

CUT_SHORT = (
    "{share:.1%} of the runs behind this result had not fixed after {steps:,} steps, so the result"
    " holds for runs of that length only. To let more runs reach fixation, raise max_steps."
)


@dataclass(frozen=True)
class Threshold:
    """The result of `find_threshold`, whose docstring describes the fields."""

    r: float
    low: float
    high: float
    r_star: float
    runs: int
    unfinished: int
    seed: int
    converged: bool
    note: str


@with_shared_arguments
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
    """Measure by simulation the synergy factor r above which selection favours cooperation.

    This is the r at which ρ, the mean final share of cooperators, equals its value without
    selection. Runs are added until the 95% interval is narrow enough. Unlike `critical_r`, this
    works at any strength of selection, and uses the theory's r* only as a first guess. The built-in
    model and games run on the engine 'fast'. Each parameter takes a single value. There is no
    `mutation`, because one strategy has to take over.

    Args:
        tolerance: The half-width of the interval at which to stop. Default: 0.01.
        max_runs: The most runs to make in all. Default: 10,000,000, or 100,000 on Mesa agents.
        progress: Whether to show a progress bar. Default: False.

    Returns:
        An object with these attributes:

        - `r`, `low`, `high`: the threshold and its 95% interval. They are NaN if none was found
          up to r = 1000.
        - `r_star`: the theory's threshold for weak selection, or NaN where it has none.
        - `converged`: whether the interval is within the tolerance.
        - `note`: why the search did not converge, and a warning if many runs did not finish.
        - `runs`, `unfinished`: how many runs were made, and how many did not reach fixation.
        - `seed`: the seed that repeats the measurement.

    Raises:
        ValueError: If an argument is invalid.
        RuntimeError: If the work fails, as when a worker dies.

    Example:
        >>> found = find_threshold(size=5, w=0.3, tolerance=0.02, seed=1)
        >>> found.converged, round(found.r_star, 2), abs(found.r - found.r_star) < 0.05
        (True, 4.95, True)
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
    """Return the threshold as `find_threshold` does, and the notes that a user should see.

    `values` holds the built-in parameters, and `own` the parameters that a user's model adds. They
    are passed as dictionaries so that a user's parameter cannot clash with an argument's name.
    """
    custom = model_for(MESA, model)
    engine = FAST if custom is None or custom.has_built_in_rules else MESA
    if own.keys() & {"mutation", "average_over"} - set(custom.parameters if custom else ()):
        raise InputError(
            "a threshold needs runs in which one strategy takes over, so it takes neither mutation"
            " nor average_over; to measure the long-run share of cooperators, use a sweep"
        )
    check_custom_parameters(custom, own)  # This rejects a name that the model lacks.
    point = point_for(custom, {**values, **own}, engine.largest, EXPERIMENT_SIZE)
    if custom and custom.tables and not custom.tables.fits(point):
        engine = MESA
    engine.check_points([point], custom)
    tolerance = check_number("tolerance", tolerance, 1e-6, 100)
    if max_runs is None:
        max_runs = THRESHOLD_BUDGET_OF_AGENTS if engine is MESA else THRESHOLD_BUDGET
    max_runs = check_whole("max_runs", max_runs, 2 * FIRST_RUNS, MAX_COUNT)
    max_steps = check_whole("max_steps", max_steps, 1, MAX_COUNT)
    plan = Plan((point,), engine, FIRST_RUNS, max_steps, check_seed(seed))
    if custom:
        if "r" in custom.unread_settings:
            raise InputError(f"{custom.title} does not ask for r, so it has no threshold of r")
        plan = rehearse(replace(plan, model=custom, custom=custom.description))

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
                stop.add_note(_describe_progress(search.best_so_far(), search.spent, plan.seed))
                raise
    tallies = [done.tally for done in search.ledger.values()]
    notes, cut_short = sorted(search.notes), ""
    # If a share x of the runs is unfinished, the crossing r can be off by up to about x · r.
    if search.unfinished_share * (1 if math.isnan(found.r) else found.r) > tolerance:
        cut_short = CUT_SHORT.format(share=search.unfinished_share, steps=max_steps)
        notes.append(cut_short)
    threshold = Threshold(
        r=found.r,
        low=found.low,
        high=found.high,
        r_star=math.nan if custom else r_star,
        runs=search.spent,
        unfinished=sum(tally.unfixed for tally in tallies),
        seed=plan.seed,
        converged=not found.note,
        note=f"{found.note} {cut_short}".strip(),
    )
    return threshold, notes


def _describe_progress(best: Crossing, runs: int, seed: int) -> str:
    """Return a sentence with the estimate so far, for a search that was interrupted."""
    estimate = f"r = {best.r:.5f} (95%: {best.low:.5f} to {best.high:.5f})"
    found = "There is no estimate yet" if math.isnan(best.r) else f"The best estimate is {estimate}"
    return f"{found}, after {runs:,} runs; seed {seed}."
