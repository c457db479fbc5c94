"""A visitor's sweep: on one core in the background, for a limited time."""

import threading
import time
from contextlib import closing

import pandas as pd

from ....errors import InputError, WorkError
from ....experiments.plan import Plan, make_plan
from ....experiments.runner import Ledger, run_missing, runs_done
from ....experiments.table import make_table
from ....experiments.workers.opening import open_pool
from ....files.numbers import parse_numbers
from ....values.checks import check_whole
from .scene import Scene
from .signal import Signal

MOST_VALUES = 25
MOST_RUNS = 100_000
MOST_SECONDS = 60
REPORT_SECONDS = 0.5


class Experiment:
    def __init__(self) -> None:
        self.plan: Plan | None = None
        self.table: pd.DataFrame | None = None
        self.progress, self.status, self.running = 0.0, "", False
        self.changed = Signal()
        self._cancelled = threading.Event()

    def start(self, scene: Scene, r_text: str, runs: int) -> None:
        """An empty `r_text` stands for a range around r*."""
        if self.running:
            raise InputError("an experiment is still running")
        r = parse_numbers("r", r_text) if r_text.strip() else None
        if r and len(r) > MOST_VALUES:
            raise InputError(f"the page takes at most {MOST_VALUES} values of r, not {len(r)}")
        runs = check_whole("runs", runs, 1, MOST_RUNS)
        plan = make_plan(
            scene.point.keywords() | {"r": r}, engine="fast", runs=runs, seed=scene.seed
        )
        self.plan, self.table = plan, make_table(plan, {})
        self.progress, self.status, self.running = 0.0, "Running…", True
        self._cancelled.clear()
        threading.Thread(target=self._work, args=(plan,), daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _work(self, plan: Plan) -> None:
        ledger: Ledger = {}
        ending = "The experiment failed; the terminal shows why."
        try:
            ending = self._sweep(plan, ledger)
        except WorkError as error:
            ending = f"The experiment failed: {error}."
        finally:
            self.table = make_table(plan, ledger)
            self.status, self.running = ending, False
            self._report(plan, ledger)

    def _sweep(self, plan: Plan, ledger: Ledger) -> str:
        began = reported = time.monotonic()
        with open_pool(plan.engine, 1) as pool, closing(run_missing(plan, ledger, pool)) as blocks:
            for _ in blocks:
                if self._cancelled.is_set():
                    return "Cancelled."
                if time.monotonic() - began > MOST_SECONDS:
                    return f"Stopped at the limit of {MOST_SECONDS} seconds."
                if time.monotonic() - reported > REPORT_SECONDS:
                    self.table = make_table(plan, ledger)
                    self._report(plan, ledger)
                    reported = time.monotonic()
        return "Done."

    def _report(self, plan: Plan, ledger: Ledger) -> None:
        self.progress = runs_done(plan, ledger) / (plan.runs * len(plan.distinct))
        self.changed.send()
