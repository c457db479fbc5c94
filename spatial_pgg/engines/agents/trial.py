"""Makes a block (some of the runs at one point) with Mesa agents, through `mesa.batch_run`."""

from dataclasses import dataclass, field
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ...custom.description import CustomModel
from ...errors import WorkError
from ...model import PublicGoodsModel
from ...ownership.edits import comparable_edits
from ...parameters import Parameters
from ...population import site_count
from ...population.selection_strength import strength
from ...population.starts import initial_share
from ...values.limits import TRAPPING_STRENGTH
from ..interface import Block, Outcomes, StopFlag, check_stop, kind_measurements
from ..window import add_to_halves
from .custom_stepper import CustomStepper
from .fitness_cache import CachingModel
from .stepper import AgentStepper
from .trace_rows import CustomTraceRows, TraceRows
from .traps import skip_through_trap

# A run is checked for a trap (a few states that it cannot leave; see traps.py) after this many
# steps, and again each time that its number of steps has doubled.
FIRST_TRAP_CHECK = 16


@dataclass
class _Outcome:
    """One run's part of `Outcomes`."""

    measured: dict[str, float]
    rows: list[dict[str, Any]]
    of_kinds: dict[str, dict[str, float]]
    doubts: set[str] = field(default_factory=set)
    findings: set[str] = field(default_factory=set)

    def __deepcopy__(self, memo: Any) -> "_Outcome":
        """Skip the copy that Mesa's collector makes, since a collected outcome never changes."""
        return self


def batch_outcomes(block: Block, stop: StopFlag) -> Outcomes:
    """Make the block's runs, and return their outcomes."""
    if comparable_edits() != block.edits:
        raise WorkError(
            "Player or PublicGoodsModel differs between the main process and a worker; put the"
            " change in a subclass, which is sent to workers, or use one worker"
        )
    results = mesa.batch_run(
        Trial,
        parameters={
            "model_class": [_built_in_class(block.point)],
            "block": [block],
            "stop": [stop],
            "run_seed": [block.stream + index for index in block.runs],
        },
        display_progress=False,
    )
    outcomes = [result["outcome"] for result in results]
    runs = zip(block.runs, outcomes, strict=True)
    rows = [{"run": run} | row for run, outcome in runs for row in outcome.rows]
    return Outcomes(
        _as_arrays([outcome.measured for outcome in outcomes]),
        doubts=frozenset().union(*(outcome.doubts for outcome in outcomes)),
        findings=frozenset().union(*(outcome.findings for outcome in outcomes)),
        rows=pd.DataFrame(rows) if block.trace_request else None,
        of_kinds={
            kind: _as_arrays([outcome.of_kinds[kind] for outcome in outcomes])
            for kind in outcomes[0].of_kinds
        },
    )


def _as_arrays(runs: list[dict[str, float]]) -> dict[str, Any]:
    """Return an array for each measurement, given each run's measurements by name."""
    return {name: np.array([run[name] for run in runs]) for name in runs[0]}


class Trial(mesa.Model):
    """A model for `batch_run` to run. Its only step makes one whole run of the real model.

    Mesa versions differ in how `batch_run` seeds a model, counts its steps and picks its last row.
    A trial depends on none of these: it is seeded by `run_seed`, and `rng` goes unused.
    `model_class` is the built-in model, which is run unless `block.model` is set.
    """

    def __init__(
        self, model_class: type, block: Block, stop: StopFlag, run_seed: int, rng: Any = None
    ) -> None:
        super().__init__(rng=0)
        self.model_class = model_class
        self.block = block
        self.stop = stop
        self.run_seed = run_seed
        self.datacollector = mesa.DataCollector(model_reporters={"outcome": "outcome"})

    def step(self) -> None:
        custom = self.block.model
        self.outcome = self._run_custom_model(custom) if custom else self._run_built_in_model()
        self.running = False
        self.datacollector.collect(self)

    def _run_built_in_model(self) -> _Outcome:
        run = AgentStepper(self.block.point, self.run_seed, self.model_class)
        return self._run_to_the_end(run, TraceRows(run, self.block.trace_request))

    def _run_custom_model(self, custom: CustomModel) -> _Outcome:
        run = CustomStepper(self.block.point, self.run_seed, custom)
        outcome = self._run_to_the_end(run, CustomTraceRows(run, self.block.trace_request))
        outcome.measured["drawn_influence"] = run.model._drawn_influence
        outcome.measured["first_influence"] = run.first_influence
        outcome.doubts = run.doubts()
        outcome.findings = run.findings()
        return outcome

    def _run_to_the_end(self, run: AgentStepper, trace: TraceRows) -> _Outcome:
        model = run.model
        max_steps = self.block.max_steps
        next_trap_check = FIRST_TRAP_CHECK if _may_skip_traps(self.block) else None
        window = _Window(model, self.block)
        steps = 0
        while run.running and steps < max_steps:
            check_stop(self.stop)
            trace.observe(steps)
            run.step()
            steps += 1
            window.add(steps, steps)
            if steps == next_trap_check:
                next_trap_check = 2 * steps
                if _skip_if_trapped(model, range(steps, max_steps), trace):
                    steps = max_steps
        window.add(steps + 1, max_steps)
        steps, last_traced_step = run.last_steps(steps)
        rows = trace.finish(last_traced_step)
        return _Outcome(
            _measure(model, self.block.point, steps, window.halves), rows, window.of_kinds()
        )


class _Window:
    """Sums a run's cooperators, and each kind's players, over the two halves of its last steps."""

    def __init__(self, model: PublicGoodsModel, block: Block) -> None:
        self._model = model
        self._limits = block.max_steps, block.average_over
        self._kinds = block.point.kinds
        self.halves = [0, 0]
        self._halves_by_code = [[0, 0] for _ in range(len(self._kinds or ()))]

    def add(self, first_step: int, last_step: int) -> None:
        """Count the model's current state for each of these steps."""
        add_to_halves(self.halves, self._model.cooperators, first_step, last_step, *self._limits)
        if self._kinds:
            for halves, count in zip(self._halves_by_code, self._model._head_count(), strict=True):
                add_to_halves(halves, count, first_step, last_step, *self._limits)

    def of_kinds(self) -> dict[str, dict[str, float]]:
        """Return a finished run's entries for `Outcomes.of_kinds`."""
        if not self._kinds:
            return {}
        by_code = zip(self._model._head_count(), self._halves_by_code, strict=True)
        return self._kinds.by_name([kind_measurements(count, *halves) for count, halves in by_code])


def _measure(
    model: PublicGoodsModel, point: Parameters, steps: int, halves: list[int]
) -> dict[str, float]:
    """Return a finished run's entries for `Outcomes.measured`."""
    drift = (model.cooperators - model._luck) / site_count(point) - initial_share(point)
    return {
        "cooperators": model.cooperators,
        "drift": drift,
        "steps": steps,
        "earlier_half": halves[0],
        "later_half": halves[1],
    }


def _skip_if_trapped(model: PublicGoodsModel, remaining: range, trace: TraceRows) -> bool:
    """Skip the remaining steps if the model is in a trap, and return whether it was."""
    traced = trace.due_among(remaining)
    shares = skip_through_trap(model, remaining, traced)
    if shares is None:
        return False
    trace.add_skipped(traced, shares)
    return True


def _may_skip_traps(block: Block) -> bool:
    """Return whether the block's runs may fall into a trap (see traps.py) and skip to their end.

    Mutation leads out of any trap, and an average over the last steps needs each of those steps.
    """
    if block.model is not None or block.point.mutation or block.average_over != 1:
        return False
    return _has_very_strong_selection(block.point)


def _built_in_class(point: Parameters) -> type[PublicGoodsModel]:
    """Return the built-in model for the point, with a cache of fitness values where it applies."""
    if point.network or _has_very_strong_selection(point):
        return PublicGoodsModel
    return CachingModel


def _has_very_strong_selection(point: Parameters) -> bool:
    return strength(point) > TRAPPING_STRENGTH
