"""The interface for making one run step by step. `pgg run` and the web page both use it.

`pgg run` only goes forward. The page also saves a state after each *move*, so that a visitor can go
back to it, change parameters, and resume there. A move is a step, the update of one player, or a
stroke of *paint*, with which the visitor sets players' strategies by hand.

In a user's game, the `strategies` of a stepper or a state hold the code of each player's kind (see
values/kinds.py), and its reports include each kind's share.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ..parameters import Parameters

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ..bookkeeping.model import Update
    from ..model import PublicGoodsModel
    from ..population.network import Network

Strategies: TypeAlias = "NDArray[np.uint8]"  # in the lattice's shape, or one entry for each node


@dataclass(frozen=True, eq=False)
class State:
    """A run at one moment, with all that is needed to resume it."""

    strategies: Strategies
    reports: dict[str, Any]  # as `Stepper.reports` returns them
    memory: Any  # the rest of the state, in a form that only its stepper knows
    extra_bytes: int = 0  # the size of `memory` in bytes, or 0 if it is small
    notes: tuple[str, ...] = ()  # warnings about a user's model
    links: Network | None = None  # who neighbours whom, or None if no rule has changed that
    # For a user's model, this counts the updates made in an unfinished step, and is 0 between
    # steps. It is None for the built-in model, where a new step can begin after any update.
    updates_into_step: int | None = None


class ExplainedUpdate(NamedTuple):
    """One update, with what the page needs to explain it."""

    report: Update
    became: int  # the drawn player's strategy after the update
    # This is the model just before the update, or None if the previous saved state shows it.
    model_before: PublicGoodsModel | None = None


class Stepper(ABC):
    """One run on one engine. `Engine.new_stepper` makes it."""

    # These parameters of a user's model may change during the run.
    live_parameters: frozenset[str] = frozenset()

    @abstractmethod
    def step(self) -> None:
        """Make one step. In the built-in model, that is as many updates as there are players."""

    @abstractmethod
    def update(self) -> ExplainedUpdate | None:
        """Make one update and describe it. Return None if a user's model gives no `Update`."""

    @abstractmethod
    def set_strategies(self, strategies: Strategies) -> None:
        """Replace the players' strategies, and leave the rest of the state as it is."""

    @property
    @abstractmethod
    def running(self) -> bool:
        """Whether the run can go on."""

    @property
    @abstractmethod
    def strategies(self) -> Strategies:
        """The players' current strategies. Later moves do not change the array."""

    @abstractmethod
    def player_values(self, name: str) -> NDArray[Any]:
        """Return each player's value of `name`, which is "payoff" or an agent reporter's name."""

    @property
    def links(self) -> Network | None:
        """Who neighbours whom now, or None unless a user's rule has changed that."""
        return None

    @abstractmethod
    def reports(self) -> dict[str, Any]:
        """Return a dict of `cooperation` (the share of cooperators) and any reporters' values."""

    def doubts(self) -> set[str]:
        """Return the warnings about a user's model that this run has produced so far."""
        return set()

    def last_steps(self, steps_made: int) -> tuple[int, int]:
        """Return the run's length in steps, and the last step that its time series should show.

        Both may be less than `steps_made`, because a user's model that seems finished is run for
        some extra steps, to see whether anything still happens.
        """
        return steps_made, steps_made

    # Going back to an earlier state

    @abstractmethod
    def save(self) -> State:
        """Return the current state."""

    @abstractmethod
    def resume(self, state: State, point: Parameters) -> None:
        """Go to a saved state. `point` may differ in the parameters that can change in a run."""

    @abstractmethod
    def model_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        """Return a Mesa model in that state, for inspection. Call `resume` before moving again."""

    def copy_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        """Return a user's model in that state, as a new copy that the caller may change."""
        raise NotImplementedError

    def can_change_live(self, names: set[str], point: Parameters) -> bool:
        """Return whether a user's parameters `names` can change to the point's values mid-run."""
        return not names

    def can_go_on_from(self, state: State, point: Parameters) -> bool:
        """Return whether a run that resumed from that state could go on."""
        return can_go_on(point, state.reports)


def can_go_on(point: Parameters, reports: Mapping[str, Any]) -> bool:
    """Return whether a run under the built-in rules can still change, given its reports."""
    if point.kinds:
        is_mixed = all(reports[column] < 1 for column in point.kinds.share_columns)
    else:
        is_mixed = 0 < reports["cooperation"] < 1
    return point.mutation > 0 or (is_mixed and point.w_r < 1)
