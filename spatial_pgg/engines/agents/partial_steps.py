"""Stops a user's `step()` between two of its updates, so that the page can show each update.

A running method cannot be saved. So a partial step is kept as the model from before the step, with
the number of updates made since. To go on, the step is run again from its beginning. All of the
user's code thus runs as in a whole step, with the same random numbers.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ...bookkeeping.model import Update
from ...model import PublicGoodsModel
from .snapshots import Snapshot
from .stepper import code_of, codes_of

Change = Callable[[PublicGoodsModel], None]  # a visitor's edit, such as setting strategies


class Replay(NamedTuple):
    """Where a replayed step stopped, and what its last update did."""

    model: PublicGoodsModel  # Do not call its `step()` unless `is_finished` is true.
    is_finished: bool
    updates: int  # the number of updates that the step has made
    # The next three fields describe the last update that `PartialStep.replay(most_updates)` allows,
    # if the step got that far.
    report: Update | None  # None also if a user's `update` returns no report
    became: int  # the updated player's strategy right after that update
    strategies_before: Any  # all the strategies just before that update
    ignored_pause: bool  # whether the step caught `_Pause`, as a bare `except:` does


class _Pause(BaseException):
    """Stops a step between two updates. A user's `except Exception` does not catch this."""


@dataclass(frozen=True)
class PartialStep:
    """A step of which only the first `updates` updates have been made."""

    start: Snapshot
    updates: int = 0
    # Each pair is the number of updates made before a change, and that change.
    changes: tuple[tuple[int, Change], ...] = ()

    def with_change(self, change: Change) -> Self:
        """Return the step with a change that is made before its next update."""
        return replace(self, changes=(*self.changes, (self.updates, change)))

    def replay(self, most_updates: float) -> Replay:
        """Run the step from its beginning on a new copy of the model.

        If the step tries to make more than `most_updates` updates, it is paused there.
        """
        model = self.start.restore()
        counter = _UpdateCounter(model, self.changes, most_updates)
        is_finished = False
        model.__dict__["update"] = counter.update
        with suppress(_Pause):
            model.step()
            is_finished = True
        counter.uninstall()
        return Replay(
            model,
            is_finished,
            counter.count,
            counter.report,
            counter.became,
            counter.strategies_before,
            ignored_pause=counter.pauses > (0 if is_finished else 1),
        )


class _UpdateCounter:
    """Replaces a model's `update` during one replay, to count updates and pause after `most`."""

    def __init__(self, model: Any, changes: tuple[tuple[int, Change], ...], most: float) -> None:
        self._model = model
        self._changes = changes
        self._most = most
        self._replaced = vars(model).get("update")
        self.count = 0
        self.report: Update | None = None
        self.became = 0
        self.strategies_before: Any = None
        self.pauses = 0

    def update(self, *arguments: Any, **keywords: Any) -> Any:
        model = self._model
        for position, change in self._changes:
            if position == self.count:
                change(model)
        if self.count == self._most:
            self.pauses += 1
            raise _Pause
        self.count += 1
        is_last = self.count == self._most
        if is_last:
            self.strategies_before = codes_of(model)
            model._looks_at_updates = True  # Inside a step, `update` would skip its report.
        update = self._instance_update() or type(model).update.__get__(model)
        report = update(*arguments, **keywords)
        if is_last:
            model._looks_at_updates = "update" in model._own_rules.of_model
            if isinstance(report, Update):
                self.report = report
                self.became = code_of(model.grid.player_at(report.site))
        return report

    def uninstall(self) -> None:
        del vars(self._model)["update"]
        if update := self._instance_update():
            vars(self._model)["update"] = update

    def _instance_update(self) -> Any:
        """Return the `update` that belongs in the model's `__dict__` outside a replay, if any."""
        # `ExtraTurns` also wraps `update`, and the model may install it in the middle of a step.
        extra_turns = self._model._extra_turns
        return self._replaced or (extra_turns and extra_turns.update)
