"""Runs a user's model for the web page, where a visitor can go back and change the run.

The visitor can change parameters, or *paint* (set players' strategies by hand). A *live* parameter
is one that can change without starting a new run.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...custom.description import CustomModel
from ...custom.failures import explaining_errors
from ...errors import join_with_and
from ...model import PublicGoodsModel
from ...ownership.usage_note import usage_note
from ...parameters import DECLARED, LIVE_NAMES, Parameters
from ...values.custom_declarations import is_plain
from ..stepper import ExplainedUpdate, State, Strategies
from .custom_stepper import CustomStepper
from .global_generators import global_generator_states
from .partial_steps import Change, PartialStep, Replay
from .snapshots import Snapshot
from .stepper import change_strategies, codes_of

MAX_SAVED_ROWS = 1000  # A saved state keeps this many of the data collector's latest rows.

MAKES_NO_UPDATES = (
    "Your model's step() did not call update(), so it has no single updates to show. It moves by"
    " whole steps."
)
DOES_NOT_REPEAT = (
    "Your model moves by whole steps only. To show a single update, the page runs the step again"
    " from its beginning, and your step would not do the same each time. Draw from self.random, and"
    " keep all state in attributes of the model or its players."
)
STEERS_PARAMETERS = (
    "Your model has changed {names} itself, but the controls still show what you set. To see the"
    " current values, add them to model_reporters."
)
CATCHES_EVERYTHING = (
    "Your model moves by whole steps only, because a bare `except:` keeps the page from pausing"
    " step(). Write `except Exception:` instead."
)


@dataclass(frozen=True)
class _Memory:
    """What a `State` holds of a user's model."""

    snapshot: Snapshot
    point: Parameters
    running: bool
    partial_step: PartialStep | None  # set between two updates of a step


class ResumableStepper(CustomStepper):
    """One run of a user's model, whose states can be saved and resumed.

    A single update is made by pausing the model's own `step()`. So the run is the same whether it
    advances by single updates or by whole steps.
    """

    def __init__(self, point: Parameters, seed: int, custom: CustomModel) -> None:
        super().__init__(point, seed, custom, holds_reporter_errors=False)
        if (usage := self.usage()) and (note := usage_note([usage], [point])):
            self.model._doubt(note)
        self._seed = seed
        self._partial_step: PartialStep | None = None
        self._last_saved: State | None = None  # the state that `self.model` is known to be in
        self._inspected: tuple[State, Parameters, PublicGoodsModel] | None = None
        self._reason_for_whole_steps = ""  # set once single updates have proved impossible
        self._note_on_last_move = ""
        self.live_parameters = self._kept_as_attributes(self.model, point)
        self._confirmed_live: set[str] = set()

    def step(self) -> None:
        """Make one step, or finish the step that single updates have begun."""
        if self._partial_step is None:
            super().step()
            return
        with explaining_errors(self._custom.cls):
            self.model = self._partial_step.replay(math.inf).model
        self._partial_step = None

    def update(self) -> ExplainedUpdate | None:
        """Make the step's next update. If no other update follows, also finish the step."""
        step = self._partial_step or PartialStep(Snapshot(self.model))
        after = None if self._reason_for_whole_steps else self._replay_one_further(step)
        if after is None:
            self._note_on_last_move = self._reason_for_whole_steps
            self.step()
            return None
        self.model = after.model
        self._partial_step = None if after.is_finished else replace(step, updates=after.updates)
        if after.updates == 0:
            self._note_on_last_move = MAKES_NO_UPDATES
        if after.report is None:
            return None
        if step.updates:
            return ExplainedUpdate(after.report, after.became)
        with explaining_errors(self._custom.cls):  # The step may do some work before it updates.
            return ExplainedUpdate(after.report, after.became, step.replay(0).model)

    def _replay_one_further(self, step: PartialStep) -> Replay | None:
        """Replay the step up to and including its next update.

        If the step cannot be paused or does not repeat itself, record the reason and return None.
        """
        generators = global_generator_states()
        with explaining_errors(self._custom.cls):
            after = step.replay(step.updates + 1)
        took_another_course = step.updates and not np.array_equal(
            after.strategies_before, self.strategies
        )
        if after.ignored_pause:
            self._reason_for_whole_steps = CATCHES_EVERYTHING
        elif took_another_course or generators != global_generator_states():
            self._reason_for_whole_steps = DOES_NOT_REPEAT
        return None if self._reason_for_whole_steps else after

    def set_strategies(self, strategies: Strategies) -> None:
        self._apply(partial(_paint, strategies))

    def save(self) -> State:
        for values in getattr(self.model.datacollector, "model_vars", {}).values():
            del values[:-MAX_SAVED_ROWS]
        step = self._partial_step
        running = step is not None or self.running  # A step that has begun can always go on.
        snapshot = Snapshot(self.model)
        self._last_saved = State(
            self.strategies,
            self.reports(),
            memory=_Memory(snapshot, self._point, running, step),
            extra_bytes=len(snapshot.data),
            links=self.links,
            notes=self._notes(),
            updates_into_step=step.updates if step else 0,
        )
        return self._last_saved

    def _notes(self) -> tuple[str, ...]:
        notes = [*sorted(self.doubts()), self._note_on_last_move]
        values = self._live_values(self._point)
        steered = [
            name
            for name in (*LIVE_NAMES, *sorted(self.live_parameters))
            if not np.array_equal(getattr(self.model, name, values[name]), values[name])
        ]
        if steered and self.model.steps:
            notes.append(STEERS_PARAMETERS.format(names=join_with_and(steered)))
        return tuple(filter(None, notes))

    def resume(self, state: State, point: Parameters) -> None:
        memory: _Memory = state.memory
        # A run usually resumes from the state that was just saved, which needs no unpickling.
        if state is not self._last_saved:
            self.model = memory.snapshot.restore()
            self._partial_step = memory.partial_step
        self._last_saved = None  # The model is about to change, even if the change fails.
        self._note_on_last_move = ""
        self._point = point
        if point != memory.point:
            self._apply(self._change_between(memory.point, point))

    def model_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        """Return a copy of the model in that state, since inspecting a model may change it."""
        last = self._inspected
        if last is None or last[0] is not state or last[1] != point:
            self._inspected = last = state, point, self.copy_at(state, point)
        return last[2]

    def copy_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        model = state.memory.snapshot.restore()
        self._change_between(state.memory.point, point)(model)
        return model

    def can_go_on_from(self, state: State, point: Parameters) -> bool:
        memory: _Memory = state.memory
        if memory.point == point or memory.partial_step:
            return memory.running
        return self.model_at(state, point).running

    def can_change_live(self, names: set[str], point: Parameters) -> bool:
        """Return whether the parameters `names` can change to the point's values mid-run.

        A parameter counts as live if the model has an attribute with its name and value. That can
        be an accident: `self.fine = 2 * fine` passes while `fine` is 0. So at a parameter's first
        change, a new model is built with the new value and checked in the same way.
        """
        if unconfirmed := (names & self.live_parameters) - self._confirmed_live:
            model = CustomStepper(point, self._seed, self._custom).model
            self.live_parameters -= unconfirmed - self._kept_as_attributes(model, point)
            self._confirmed_live |= unconfirmed
        return names <= self.live_parameters

    def _kept_as_attributes(self, model: PublicGoodsModel, point: Parameters) -> frozenset[str]:
        """Return the names of the user's parameters that equal an attribute of the same name."""
        attributes = vars(model)
        return frozenset(
            name
            for name, value in self._own_values(point).items()
            if name in attributes and is_plain(attributes[name]) and attributes[name] == value
        )

    def _own_values(self, point: Parameters) -> dict[str, Any]:
        """Return the values of the user's parameters, except any with a built-in name."""
        values = self._custom.defaults | dict(point.own)
        return {name: value for name, value in values.items() if name not in DECLARED}

    def _live_values(self, point: Parameters) -> dict[str, Any]:
        return {name: getattr(point, name) for name in LIVE_NAMES} | self._own_values(point)

    def _change_between(self, old: Parameters, new: Parameters) -> Change:
        """Return a function that gives a model the values in which `new` differs from `old`.

        The other parameters are left alone, because the model may be varying them itself.
        """
        before, after = self._live_values(old), self._live_values(new)
        return partial(_set_attributes, {x: after[x] for x in after if after[x] != before[x]})

    def _apply(self, change: Change) -> None:
        """Change the model now, and at the same moment in every replay of the current step."""
        change(self.model)
        if self._partial_step:
            self._partial_step = self._partial_step.with_change(change)


def _paint(strategies: Strategies, model: PublicGoodsModel) -> None:
    change_strategies(model, codes_of(model), strategies)
    if not model._was_stopped_in_step:
        model._running = None  # A model that had stopped itself may go on again.


def _set_attributes(values: dict[str, Any], model: PublicGoodsModel) -> None:
    for name, value in values.items():
        setattr(model, name, value)
