"""Decides when a run of a user's rule is over, if the model's `can_change` does not say.

A run is "at rest" when the built-in rules can change nothing: all players have the same strategy (a
"uniform" state), or all copy only themselves (w_R = 1). A user's rule may still change something,
and the only way to find out is to run it. So such a run is "watched": it goes on for a waiting
period, and ends if nothing happens. See "When a run ends" in docs/change-a-rule.md.

A "flag" is an attribute that a user's players copy from each other, such as `loner` (flags.py).
"""

import math
from typing import Any

from ..ownership.findings import ASSUMED_OVER, Finding
from ..ownership.own_rules import attributes_set_in_a_run, strategy_attributes
from .flags import Flags
from .player import PlayerBookkeeping

# A run at rest is watched for this many steps or this many updates, whichever takes longer.
MIN_WAIT_STEPS = 50
MIN_WAIT_UPDATES = 2000
WAIT_FACTOR = 10  # Each departure from a uniform state multiplies the wait by this factor.
MAX_LENGTHENINGS = 9  # After this many such multiplications, the wait is longer than any run.

WAIT_IS_COUNTED = (
    " Until you do, `steps` and the collected rows include the wait: the extra steps that were run"
    " to see whether anything would change."
)
STILL_SPREADING = (
    "A run was ended while the players' {name} was still changing, though all had one strategy."
    " Give the model a can_change() that says when a run is over."
)


class Rest:
    """A stretch of steps in which each strategy's number of players has stayed the same."""

    def __init__(self, model: Any) -> None:
        self.head_count = model._head_count()
        self.first_step = model.steps
        self.last_wanted_step = model.steps  # Later steps were made only to watch the run.
        self.is_next_step_for_watching = False
        self.is_over = False
        self.times_asked = 0  # calls of `may_go_on` since the last step


class Ending:
    """Watches one model's run, and decides when it is over."""

    def __init__(self) -> None:
        self.rest: Rest | None = None
        self.departures = 0  # how often the run has left a uniform state
        self._is_paused = False  # True inside `ask_whether_step_is_wanted`
        self._flags = Flags()
        # The attributes that the user's code can set. None means that it may set any.
        self._settable: set[str] | None = None
        self._has_read_code = False

    def begin(self, model: Any) -> None:
        """Record the players' flags at the start, so that later changes can be seen."""
        if model._own_rules.may_act:
            self._flags.observe(model)

    def may_go_on(self, model: Any) -> bool:
        """Return whether to keep watching a run that the built-in rules can no longer change.

        If the run ends although the user's code could still change it, record a warning.
        """
        is_settled = model.fixed and not (model._own_rules.may_act or _has_event_or_outsider(model))
        if is_settled or self._is_paused:
            return False
        if self.rest is None or self.rest.head_count != model._head_count():
            self.rest = Rest(model)
        rest = self.rest
        wait = self._steps_to_wait(model)
        if not rest.times_asked:
            self._flags.observe(model, counts_as_spreading=model.steps > rest.first_step)
        rest.times_asked += 1
        may_switch = self._may_switch_strategies(model)
        may_spread = any(self._is_settable(model, name) for name in self._flags.varied)
        # A loop of bare `update()` calls never advances `steps`, so it is timed by `times_asked`.
        is_quiet = rest.times_asked > wait * len(model.players)
        is_quiet |= model.steps - self._last_eventful_step(rest) >= wait
        is_overdue = model.steps - rest.first_step >= WAIT_FACTOR * wait
        rest.is_over = is_quiet or is_overdue or not (may_switch or may_spread)
        rest.is_next_step_for_watching = not rest.is_over
        if rest.is_over and (may_switch or may_spread):
            self._note_assumed_end(model, is_quiet)
        return not rest.is_over

    def ask_whether_step_is_wanted(self, model: Any) -> None:
        """Find out whether the user's `can_change` wants the next step, even without the wait.

        An override may call the built-in `can_change`, which returns True during the wait. So the
        override is asked again with the wait paused. If it still returns True, the next step counts
        as a normal step.
        """
        is_users_answer = model._running is None and "can_change" in model._own_rules.of_model
        if is_users_answer and self.rest and self.rest.is_next_step_for_watching:
            self._is_paused = True
            try:
                self.rest.is_next_step_for_watching = not model.can_change()
            finally:
                self._is_paused = False

    def before_step(self, model: Any) -> bool:
        """Return whether the step that is about to begin is made only to watch the run."""
        rest = self.rest
        if rest is None or rest.head_count != model._head_count():
            self.rest = None
            return False
        is_for_watching = rest.is_next_step_for_watching
        rest.is_next_step_for_watching = False
        if not is_for_watching:
            rest.last_wanted_step = model.steps
        return is_for_watching

    def after_step(self, model: Any, count_if_uniform: Any) -> None:
        """Count a departure from a uniform state, and start, continue or end the current rest.

        `count_if_uniform` is the model's `_head_count` before the step, or None unless its state
        was uniform then.
        """
        has_left_uniform = count_if_uniform not in (None, model._head_count())
        if has_left_uniform and not model.made_with.mutation:
            self.departures += 1
            model._findings.add(Finding.LEFT_UNIFORM)
        if self.rest is None or self.rest.head_count != model._head_count():
            self.rest = Rest(model) if model.fixed else None
        else:
            self.rest.times_asked = 0

    def last_steps(self, model: Any) -> tuple[int, int]:
        """Return the run's length in steps, and the last step that its time series should show.

        The length leaves out the final steps that were made only to watch the run. The time series
        goes on beyond that if a flag was still spreading.
        """
        rest = self.rest
        if rest is None or (self.departures and not rest.is_over):
            return model.steps, model.steps
        return rest.last_wanted_step, max(rest.last_wanted_step, self._last_eventful_step(rest))

    def _last_eventful_step(self, rest: Rest) -> int:
        """Return the step in which the rest began or a flag last spread, whichever is later."""
        return max([rest.first_step, *self._flags.last_spread.values()])

    def _may_switch_strategies(self, model: Any) -> bool:
        """Return whether the user's code could still change a player's strategy."""
        own = model._own_rules
        if own.may_innovate or self.departures or _has_event_or_outsider(model):
            return True
        if not model.fixed:  # The run rests only because all have w_R = 1, which could change.
            is_computed = _has_computed_w_r(model)
            if own.has_own_learning or is_computed or self._is_settable(model, "w_r"):
                return True
        return any(self._is_settable(model, name) for name in strategy_attributes(model))

    def _is_settable(self, model: Any, attribute: str) -> bool:
        """Return whether the user's code could assign this attribute during the run."""
        if not self._has_read_code:
            self._settable = attributes_set_in_a_run(model)
            self._has_read_code = True
        return self._settable is None or attribute in self._settable

    def _steps_to_wait(self, model: Any) -> int:
        steps = max(MIN_WAIT_STEPS, math.ceil(MIN_WAIT_UPDATES / len(model.players)))
        return steps * WAIT_FACTOR ** min(self.departures, MAX_LENGTHENINGS)

    def _note_assumed_end(self, model: Any, is_quiet: bool) -> None:
        """Tell the user that the run was ended without proof that it was over."""
        if not self.departures:
            model._findings.add(Finding.END_WAS_ASSUMED)
        if is_quiet:
            model._doubt(ASSUMED_OVER + (WAIT_IS_COUNTED if model._warns else ""))
        else:
            spread = self._flags.last_spread
            latest_flag = max(sorted(spread), key=spread.__getitem__)
            model._doubt(STILL_SPREADING.format(name=latest_flag))


def _has_computed_w_r(model: Any) -> bool:
    """Return whether the user has made `w_r` a property, whose value may change at any time."""
    classes = {type(model), *map(type, model.players)}
    members = (getattr(cls, "w_r", None) for cls in classes)
    return any(hasattr(x, "__get__") and x is not PlayerBookkeeping.w_r for x in members)


def _has_event_or_outsider(model: Any) -> bool:
    """Return whether a Mesa event is scheduled, or a player off the grid might be copied."""
    has_outsiders = len(model.agents) > len(model.players) and any(
        hasattr(agent, "_strategy") and agent.pos is None for agent in model.agents
    )
    reaches_outside = model._own_rules.has_own_learning or model.grid.is_rewired
    return (has_outsiders and reaches_outside) or model._has_scheduled_events()
