"""The front door of experiments."""

import os
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import WorkError
from ..files.output import as_path, write_csv, write_json
from ..notices import shows_progress, temporarily_set
from ..parameters import parameters_among
from ..values.limits import DEFAULT_MAX_STEPS, DEFAULT_RUNS
from .plan import Plan, make_plan
from .progress import fill
from .rehearsal import rehearsed
from .runner import Ledger
from .storage.results import (
    RECORD,
    STORE,
    TABLE,
    back_up,
    continued,
    locked,
    recall_theory_in,
    refuse_strangers_files,
)
from .storage.writer import RivalSweep, StoreWriter
from .table import make_table, solve_theory, warn_of_notes
from .workers.opening import open_pool
from .workers.pool import Pool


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
    """Measure ρ at every combination of the parameters, each a value or a list.

    Parameters default to the model's, except that `size` is 5 and `r` is a range around r*.
    `w` sets `w_l` and `w_r` together. `workers=None` uses all cores; `executor` may be a
    `concurrent.futures.Executor` or a Dask Client. With `out`, results are stored in that folder
    as they arrive, and a later call computes only what is missing. `model` is a subclass of
    `PublicGoodsModel`, whose own keywords are swept like the others. `points` is a DataFrame or a
    list of dictionaries: those points, not their grid. The seed, given or drawn, is in the table's
    `attrs["seed"]`. A run's result is its mean share over its last `average_over` steps.
    """
    values = parameters_among(locals())
    folder = None if out is None else as_path("out", out)
    if folder is not None:
        recall_theory_in(folder)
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
        plan = rehearsed(plan)
        ledger: Ledger = {}
        fill(plan, ledger, pool, progress, lambda block: None)
        return warn_of_notes(make_table(plan, ledger))


def sweep_into(folder: Path, plan: Plan, pool: Pool, progress: bool | str) -> pd.DataFrame:
    """Run what the folder lacks. However that ends, the table of what is done is written."""
    if not (folder / STORE).exists():
        refuse_strangers_files(folder)  # before the folder gets a lock file
    plan = rehearsed(plan, is_stored=True)
    with locked(folder):
        plan, ledger, record, rows, afresh = continued(folder, plan)
        if theory := solve_theory(plan):
            record["theory"] = theory
        if afresh:
            back_up(folder)
        try:
            with closing(StoreWriter(folder / STORE, record, rows, afresh)) as store:
                write_json(folder / RECORD, record)
                fill(plan, ledger, pool, progress, store.add)
        except BaseException as error:
            if (folder / STORE).exists() and not isinstance(error, RivalSweep):
                with suppress(WorkError, MemoryError):  # the first error is the one to report
                    write_csv(folder / TABLE, make_table(plan, ledger))
                    write_json(folder / RECORD, record)
            raise
        table = make_table(plan, ledger)
        write_csv(folder / TABLE, table)
        write_json(folder / RECORD, record)  # now with the workers' versions
        return table
