"""`sweep`: measures ρ over a grid of parameter values, and can store the results in a folder."""

import os
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..docstrings import with_shared_arguments
from ..errors import WorkError
from ..files.output import as_path, write_csv, write_json
from ..notices import shows_progress, temporarily_set
from ..parameters import parameters_among
from ..values.limits import DEFAULT_MAX_STEPS, DEFAULT_RUNS
from .plan import Plan, make_plan
from .progress import run_with_progress
from .rehearsal import rehearse
from .runner import Ledger
from .storage.results import (
    RECORD,
    STORE,
    TABLE,
    back_up,
    load_stored_theory,
    locked,
    prepare_continuation,
    reject_existing_files,
)
from .storage.writer import RivalSweep, StoreWriter
from .table import make_table, solve_theory, warn_of_notes
from .workers.open_pool import open_pool
from .workers.pool import Pool


@with_shared_arguments
def sweep(
    *,
    size: int | Iterable[int] | None = None,
    neighborhood: str | Iterable[str] | None = None,
    r: float | Iterable[float] | None = None,
    w: float | Iterable[float] | None = None,
    w_l: float | Iterable[float] | None = None,
    w_r: float | Iterable[float] | None = None,
    delta: float | Iterable[float] | None = None,
    cost: float | Iterable[float] | None = None,
    initial: Any = None,
    network: Any = None,
    rule: str | Iterable[str] | None = None,
    income: str | Iterable[str] | None = None,
    mutation: float | Iterable[float] | None = None,
    runs: int = DEFAULT_RUNS,
    max_steps: int = DEFAULT_MAX_STEPS,
    average_over: int = 1,
    seed: int | None = None,
    engine: str = "mesa",
    workers: int | None = 1,
    executor: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    model: type | None = None,
    points: Any = None,
    **own: Any,
) -> pd.DataFrame:
    """Measure ρ, the mean final share of cooperators, at every combination of the parameters.

    Each of the model's parameters, from `size` to `mutation`, takes one value or a list of values.
    One combination is called a point. Any reason to doubt the results is issued as a warning.

    Args:
        r: The synergy factor, which multiplies what cooperators pay in. Default: nine values
            around the threshold r*.
        engine: 'mesa' runs Mesa agents, 'fast' runs the same process compiled, and 'exact' solves
            for ρ on a lattice of up to 5×5, or a network of up to 20 nodes. Default: 'mesa'.
        out: A folder in which the results are stored as they arrive. A later call with the same
            folder computes only what is missing. Default: nothing is stored.

    Returns:
        A DataFrame with a row for each point. After the parameters come `rho`, its standard error
        `rho_se`, its 95% interval `rho_low` to `rho_high`, the value without selection
        `rho_neutral`, the threshold `r_star`, and the `verdict` on cooperation: 'favored',
        'disfavored' or 'undecided'. "The table" in docs/reference.md lists all the columns.
        `attrs["seed"]` holds the seed, and `attrs["notes"]` the warnings.

    Raises:
        ValueError: If an argument is invalid. Nothing has then been changed.
        RuntimeError: If the work fails, as on a full disk. Finished runs in `out` are kept.

    Example:
        >>> table = sweep(r=[3, 8], w=0.3, runs=500, engine="fast", seed=1, progress=False)
        >>> list(table.verdict)
        ['disfavored', 'favored']
    """
    values = parameters_among(locals())
    folder = None if out is None else as_path("out", out)
    if folder is not None:
        load_stored_theory(folder)
    with temporarily_set(shows_progress, progress):
        plan = make_plan(
            values,
            engine=engine,
            runs=runs,
            max_steps=max_steps,
            average_over=average_over,
            seed=seed,
            model=model,
            own=own,
            points=points,
        )
    with (
        open_pool(plan.engine, workers, executor) as pool,
        temporarily_set(shows_progress, progress),
    ):
        if folder is not None:
            return warn_of_notes(sweep_into(folder, plan, pool, progress))
        plan = rehearse(plan)
        ledger: Ledger = {}
        run_with_progress(plan, ledger, pool, progress, lambda block: None)
        return warn_of_notes(make_table(plan, ledger))


def sweep_into(folder: Path, plan: Plan, pool: Pool, progress: bool | str) -> pd.DataFrame:
    """Make the plan's runs that the folder lacks, and return the table.

    The table of the finished runs is written to the folder even if the work is interrupted.
    """
    if not (folder / STORE).exists():
        # Check before locking, so that a rejected folder is not left with a lock file.
        reject_existing_files(folder)
    plan = rehearse(plan, is_stored=True)
    with locked(folder):
        plan, ledger, record, rows, afresh = prepare_continuation(folder, plan)
        if theory := solve_theory(plan):
            record["theory"] = theory
        if afresh:
            back_up(folder)
        try:
            with closing(StoreWriter(folder / STORE, record, rows, afresh)) as store:
                write_json(folder / RECORD, record)
                run_with_progress(plan, ledger, pool, progress, store.add)
        except BaseException as error:
            if (folder / STORE).exists() and not isinstance(error, RivalSweep):
                with suppress(WorkError, MemoryError):  # the first error is the one to report
                    write_csv(folder / TABLE, make_table(plan, ledger))
                    write_json(folder / RECORD, record)
            raise
        table = make_table(plan, ledger)
        write_csv(folder / TABLE, table)
        write_json(folder / RECORD, record)  # The record has gained the workers' library versions.
        return table
