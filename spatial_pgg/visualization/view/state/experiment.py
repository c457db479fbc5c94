"""Run a visitor's sweep in a background thread, on one core and for a limited time."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import loky
import pandas as pd

from ....errors import InputError, WorkError
from ....experiments.plan import Plan, make_plan
from ....experiments.rehearsal import never_fixes, rehearse
from ....experiments.runner import Ledger, run_missing, runs_done
from ....experiments.table import make_table
from ....experiments.workers.open_pool import open_pool
from ....experiments.workers.pool import Pool
from ....files.numbers import parse_numbers
from ....values.checks import check_whole
from ....values.pattern import Pattern
from .change_signal import Signal
from .engine_choice import fastest_engine, needs_agents
from .scene import Scene
from .time_limit import Watch, within_time_limit

MAX_VALUES = 25
MAX_RUNS = 100_000
MAX_SECONDS = 60
# Every value of r gets this many runs before any gets more, so that a whole curve appears early.
FIRST_RUNS = 10
REPORT_SECONDS = 1.0
# With mutation no strategy takes over for good, so the page measures a run's *level*, which is its
# mean share of cooperators over the last steps. It does so in a game too, whose kinds may coexist.
LEVEL_RUN_LENGTH = {"max_steps": 1000, "average_over": 500}
# The page also measures the level, in shorter runs, if a user's model goes on changing strategies
# even when all players have the same one.
CUSTOM_LEVEL_RUN_LENGTH: Any = {"max_steps": 100, "average_over": 50}

_free_cores = threading.Semaphore(max(1, loky.cpu_count() - 1))


@contextmanager
def _take_turn() -> Iterator[Callable[[], object]]:
    """Wait for a turn to run, and yield a function that lets the next experiment start early.

    When many visitors start short experiments at once, the experiments queue, which leaves one
    core for the visitors who are playing a run. A long experiment calls the function so that it
    does not hold up the queue. It then goes on running, but no longer counts against the limit.
    """
    with ExitStack() as held:
        held.enter_context(_free_cores)
        yield held.close


@contextmanager
def _watched_pool(plan: Plan) -> Iterator[tuple[Pool, Watch]]:
    """Yield a pool of one thread, and a watch that stops a user's code if it gets stuck there."""
    with open_pool(plan.engine, 1) as pool:
        watch = Watch(pool.executor.submit(threading.current_thread).result())
        yield pool, watch
    if plan.model:  # The experiment may have been cancelled in the middle of a stuck step.
        watch.wait()


@dataclass
class ExperimentForm:
    """The fields of the Experiment tab. The defaults take about a second to run."""

    r: str = ""  # the values of r as typed, or empty for a range around r*
    runs: int = 100
    size: int = 10

    @classmethod
    def default(cls, scene: Scene) -> "ExperimentForm":
        if needs_agents(scene.model):
            return cls(runs=30, size=5)
        # On a smaller lattice, kinds that could coexist would soon die out by chance.
        return cls(runs=30, size=20) if scene.model else cls()

    def size_for(self, scene: Scene) -> int:
        """Return the experiment's lattice size, the smaller of `self.size` and the scene's size.

        With a starting pattern, return the pattern's size. On a network, return None.
        """
        point = scene.point
        if point.network or isinstance(point.initial, Pattern):
            return point.size
        return min(self.size, point.size)

    def plan(self, scene: Scene) -> Plan:
        """Return the plan of the sweep, or raise InputError if a field is invalid."""
        has_values = self.r.strip() and "r" not in scene.unread_settings
        r = parse_numbers("r", self.r) if has_values else None
        if r and len(r) > MAX_VALUES:
            raise InputError(f"the page takes at most {MAX_VALUES} values of r, not {len(r)}")
        length: Any = LEVEL_RUN_LENGTH if scene.point.mutation or scene.point.kinds else {}
        planning = partial(
            make_plan,
            scene.point.keywords() | {"r": r, "size": self.size_for(scene)},
            engine=fastest_engine(scene.model, scene.point).name,
            runs=check_whole("runs", self.runs, 1, MAX_RUNS),
            **length,
            seed=scene.seed,
            model=scene.model.cls if scene.model else None,
            own=dict(scene.point.own),
        )
        plan = within_time_limit(planning)  # It calls a game's function, to check it.
        if plan.model and within_time_limit(never_fixes, plan):
            return replace(plan, **CUSTOM_LEVEL_RUN_LENGTH)
        return plan


class Experiment:
    """A sweep in the background. It sends `changed` whenever `table` has new results."""

    def __init__(self, changed: Signal) -> None:
        self.plan: Plan | None = None
        self.table: pd.DataFrame | None = None
        self.progress = 0.0
        self.status = ""
        self.running = False
        self._changed = changed
        self._cancelled = threading.Event()

    def start(self, plan: Plan) -> None:
        if self.running:
            raise InputError("an experiment is still running")
        self.plan, self.table = plan, make_table(plan, {})
        self.progress = 0.0
        self.status = "Running…"
        self.running = True
        self._cancelled.clear()
        threading.Thread(target=self._work, args=(plan,), daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _work(self, plan: Plan) -> None:
        ledger: Ledger = {}
        final_status = "The experiment failed; the terminal shows why."
        try:
            plan = within_time_limit(rehearse, plan)
            final_status = self._sweep(plan, ledger)
        except Exception as error:
            if not isinstance(error, WorkError) and not hasattr(error, "users_line"):
                raise
            final_status = f"The experiment failed: {getattr(error, 'users_line', error)}."
        finally:
            self._report(plan, ledger, final_status)

    def _sweep(self, plan: Plan, ledger: Ledger) -> str:
        """Run the plan, collect its results in `ledger`, and return the final status line."""
        began = time.monotonic()
        with _watched_pool(plan) as (pool, watch):
            for stage in (replace(plan, runs=min(plan.runs, FIRST_RUNS)), plan):
                with _take_turn() as give_way, closing(run_missing(stage, ledger, pool)) as blocks:
                    due = time.monotonic() + REPORT_SECONDS
                    for _ in blocks:
                        watch.check()
                        if self._cancelled.is_set():
                            return "Cancelled."
                        if time.monotonic() - began > MAX_SECONDS:
                            return f"Stopped at the limit of {MAX_SECONDS} seconds."
                        if time.monotonic() > due:
                            give_way()
                            self._report(plan, ledger)
                            due = time.monotonic() + REPORT_SECONDS
                if stage is not plan:
                    self._report(plan, ledger)
        return "Done."

    def _report(self, plan: Plan, ledger: Ledger, final_status: str = "") -> None:
        """Update the table and the progress. A `final_status` marks the experiment as ended."""
        self.table = make_table(plan, ledger)
        self.progress = runs_done(plan, ledger) / (plan.runs * len(plan.distinct))
        if final_status:
            self.status = final_status
            self.running = False
        self._changed.send()
