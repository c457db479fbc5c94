"""Decides when a run of a user's rule is over, if the model's `can_change` does not say.

Our rules are at rest once all players have one strategy, or trust only themselves. A user's rule
may move on from there, and only running it can tell. So such a run goes on for a while.
"""

from enum import Enum
from typing import Any

import numpy as np

from ..ownership.findings import ASSUMED_OVER, Finding
from ..ownership.own_rules import could_set_strategies

LEAST_STEPS, LEAST_UPDATES = 50, 2000  # that a run is watched for, once it has come to rest
BRIEF_STEPS = 3  # in an experiment, for a step that has no way to set a strategy
LONGER = 10  # each departure from a uniform state makes the next wait so many times as long

WAIT_IS_COUNTED = " Until then, `steps` and the collected rows include the wait."
STILL_SPREADING = (
    "A run was ended while the players' {name} was still spreading, though all had one strategy."
    " Give the model a can_change() that says when a run is over."
)
_VALUES = (bool, int, float, str, type(None), Enum, np.generic)
_OUR_ATTRIBUTES = {"_strategy", "group_cooperators", "pos", "unique_id"}


class Rest:
    """A stretch of steps in which the number of cooperators has stayed the same."""

    def __init__(self, model: Any) -> None:
        self.cooperators, self.first_step = model.cooperators, model.steps
        self.last_wanted_step = model.steps  # later ones were made only to watch the run
        self.is_next_step_for_watching = self.is_over = False
        self.times_asked = 0  # since the last step
        self.last_spread: dict[str, int] = {}  # by attribute, the step in which it was last copied
        self._attributes: dict[str, list[Any]] | None = None
        self._not_copied: set[str] = set()

    @property
    def last_eventful_step(self) -> int:
        return max([self.first_step, *self.last_spread.values()])

    def look_for_spreading(self, model: Any) -> None:
        """Note each attribute that players copy from each other, such as a flag.

        A copied attribute never takes a new value. Wealth or age does, and would change for ever.
        """
        before, self._attributes = self._attributes, _attributes_of_players(model)
        for name in (before or {}).keys() & self._attributes.keys() - self._not_copied:
            old, new = before[name], self._attributes[name]  # type: ignore[index]
            if not set(new) <= set(old):
                self._not_copied.add(name)
                self.last_spread.pop(name, None)
            elif new != old:
                self.last_spread[name] = model.steps


class Ending:
    """Watches one model's run."""

    def __init__(self) -> None:
        self.rest: Rest | None = None
        self.departures = 0  # from a state in which all had one strategy
        self.watches_any_step = False  # an experiment can, since it leaves out the extra steps
        self.is_paused = False
        self._could_set_strategies: bool | None = None

    def may_go_on(self, model: Any) -> bool:
        """Return whether to keep watching a model that our own rules could not change any more."""
        needs_watching = self._needs_watching(model)
        is_brief = self.watches_any_step and "step" in model._own_rules.of_model
        if self.is_paused or not (needs_watching or is_brief):
            return False
        rest = self._current_rest(model)
        if not rest.times_asked:
            rest.look_for_spreading(model)
        rest.times_asked += 1
        is_brief = not (needs_watching or rest.last_spread)
        patience = BRIEF_STEPS if is_brief else self._patience(model)
        is_quiet = model.steps - rest.last_eventful_step >= patience
        is_overdue = model.steps - rest.first_step >= LONGER * patience
        # A loop of single updates makes no steps, but it too has to end.
        is_quiet |= rest.times_asked > patience * len(model.players)
        rest.is_over = is_quiet or is_overdue
        rest.is_next_step_for_watching = not rest.is_over
        if rest.is_over and not is_brief:
            self._own_up(model, rest, is_quiet)
        return not rest.is_over

    def after_step(self, model: Any, cooperators_before: int) -> None:
        was_uniform = cooperators_before in (0, len(model.players))
        if was_uniform and model.cooperators != cooperators_before and not model.made_with.mutation:
            self.departures += 1
            model._findings.add(Finding.LEFT_UNIFORM)
        rest = self.rest
        if rest is None or rest.cooperators != model.cooperators:
            self.rest = Rest(model) if model.fixed else None
        else:
            rest.times_asked = 0

    def before_step(self, model: Any) -> bool:
        """Return whether the step that begins is made only to watch the run."""
        rest = self.rest
        if rest is None or rest.cooperators != model.cooperators:
            self.rest = None
            return False
        is_for_watching, rest.is_next_step_for_watching = rest.is_next_step_for_watching, False
        if not is_for_watching:
            rest.last_wanted_step = model.steps
        return is_for_watching

    def last_steps(self, model: Any) -> tuple[int, int]:
        """Return the step in which the run came to rest, and the last one that is worth a row."""
        rest = self.rest
        if rest is None or (self.departures and not rest.is_over):
            return model.steps, model.steps
        return rest.last_wanted_step, max(rest.last_wanted_step, rest.last_eventful_step)

    def _current_rest(self, model: Any) -> Rest:
        if self.rest is None or self.rest.cooperators != model.cooperators:
            self.rest = Rest(model)
        return self.rest

    def _needs_watching(self, model: Any) -> bool:
        own = model._own_rules
        if own.may_innovate or self.departures or model._has_scheduled_events():
            return True
        if own.change_learning and not model.fixed:  # its chances need not heed w_R
            return True
        has_outsiders = len(model.agents) > len(model.players)  # whom a player might copy
        if has_outsiders and (own.change_learning or model.grid.is_rewired):
            return True
        if "step" not in own.of_model:
            return False
        if self._could_set_strategies is None:
            self._could_set_strategies = could_set_strategies(model)
        return self._could_set_strategies

    def _patience(self, model: Any) -> int:
        steps = max(LEAST_STEPS, -(-LEAST_UPDATES // len(model.players)))
        return steps * LONGER ** min(self.departures, 9)

    def _own_up(self, model: Any, rest: Rest, is_quiet: bool) -> None:
        if not self.departures:
            model._findings.add(Finding.ENDED_ON_TRUST)
        if is_quiet:
            model._doubt(ASSUMED_OVER + (WAIT_IS_COUNTED if model._warns else ""))
        else:
            name = max(sorted(rest.last_spread), key=rest.last_spread.__getitem__)
            model._doubt(STILL_SPREADING.format(name=name))


def _attributes_of_players(model: Any) -> dict[str, list[Any]]:
    """Return each attribute of the user's that holds a plain value, with all players' values."""
    players = sorted(model.players, key=lambda player: player.unique_id)
    names = set().union(*map(vars, players)) | set(vars(type(players[0])))
    columns = {
        name: [vars(player).get(name, getattr(type(player), name, None)) for player in players]
        for name in names - _OUR_ATTRIBUTES
        if isinstance(vars(players[0]).get(name, getattr(type(players[0]), name, None)), _VALUES)
        if not name.startswith("__")
    }
    for name in ("w_l", "w_r"):
        columns[name] = [vars(player._weights).get(name) for player in players]
    return {
        name: values
        for name, values in columns.items()
        if all(isinstance(value, _VALUES) for value in values)
    }
