"""A model's counts, draws and records, and what happens around a step.

`_luck` is the cooperators that a run owes to chance. Its mean is zero whatever the rules, so
experiments use it to take most of the noise out of ρ; docs/estimates.md says why. It grows in
three places, none of which asks a method that a user may override: the drawing of the start, of a
player, and of whom that player copies. On a network each is weighted by the player's influence.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from random import Random
from typing import TYPE_CHECKING, Any

from ..ownership.own_rules import OwnRules
from ..population import Site
from .extra_turns import ExtraTurns

if TYPE_CHECKING:
    from ..agents import Player


@dataclass(frozen=True)
class Update:
    """Who was drawn, whom it copied, and the chance that it had of copying each candidate."""

    site: Site
    source: Site
    probabilities: dict[Site, float]
    mutated: bool = field(default=False, repr=False)  # it tossed a coin, and copied nobody


class UpdateBookkeeping:
    """The part of `ModelBookkeeping` that runs in each update."""

    # The rest of the model supplies these. `ModelBookkeeping` describes the private ones.
    grid: Any
    players: list[Player]
    random: Random
    w_r: float
    _luck: float
    _pace: float
    _draw: float | None
    _last_choice: Any
    _running: bool | None
    _has_begun: bool
    _is_stepping: bool
    _was_stopped_in_step: bool
    _looks_at_updates: bool
    _must_look_at_rules: bool
    _own_rules: OwnRules
    _extra_turns: ExtraTurns | None
    _begin: Callable[[], None]
    _look_at_rules: Callable[[], None]

    def draw_player(self) -> Player:
        """Return one of all the players, each as likely as any other."""
        grid, random = self.grid, self.random.random
        if not self._is_stepping or grid.needs_check:
            self._before_a_lone_update()
        self._drawn_player = player = self.players[int(random() * len(grid.sites))]
        if self._is_stepping:
            self._draw = random()
        self._last_choice = None
        # What imitation without selection would add. Weighted by influence, these terms sum to
        # zero over all players, so the estimate stays unbiased.
        groups = len(player._organizers)
        lead = player.group_cooperators - groups * player._strategy
        if lead and not grid.is_rewired:
            weight = self._pace * grid.influence[player.pos]
            self._luck += (1 - self.w_r) * lead / (groups - 1) * weight
        return player

    def _draw_mutation(self, chance: float) -> bool:
        """Begin a player's turn, and return whether it mutates."""
        if not self._is_stepping:
            self._before_a_lone_update()
        # Without mutation no number is drawn, so that seeds keep their runs.
        self._mutates = chance > 0 and self.random.random() < chance
        return self._mutates

    def _grants_extra_turn(self, player: Player) -> bool:
        """Return whether a player in a group of one mind has to imitate all the same."""
        if self._must_look_at_rules:
            self._look_at_rules()
        return self._extra_turns is not None and self._extra_turns.grant(player)

    def _report_update(self, player: Player) -> Update:
        if self._is_stepping and not self._looks_at_updates:
            return None  # type: ignore[return-value]  # nobody reads it, and it is slow to make
        if self._extra_turns:
            self._extra_turns.end_turn()
        if self._mutates:
            return self._report_no_choice(player, mutated=True)
        if not self._last_choice and not self._is_stepping:
            self._make_idle_choice(player)
        if not self._last_choice:
            return self._report_no_choice(player)
        source, chances = self._last_choice
        return Update(player.pos, source.pos, {member.pos: p for member, p in chances.items()})

    def _report_no_choice(self, player: Player, mutated: bool = False) -> Update:
        return Update(player.pos, player.pos, {player.pos: 1.0}, mutated)

    def _make_idle_choice(self, player: Player) -> None:
        """Let a skipped player choose after all, to show its chances, if that changes nothing."""
        if not self._own_rules.of_players & {"take_turn", "imitate"}:
            chances = player.imitation_chances()
            if not any(p for member, p in chances.items() if member.strategy != player.strategy):
                player.choose(chances)

    def _before_a_lone_update(self) -> None:
        if self.grid.needs_check:
            self.grid.check()
        if not self._has_begun:
            self._begin()
        self._forget_running()

    def _forget_running(self) -> None:
        """Let `can_change` decide again, unless this very step has stopped the run."""
        if not self._was_stopped_in_step:
            self._running = None


def without_update_reports(step: Callable[[Any], None]) -> Callable[[Any], None]:
    """Decorate the loop of updates, so that none makes a report unless a subclass may read it."""

    @wraps(step)
    def marked(model: UpdateBookkeeping) -> None:
        model._forget_running()
        model._is_stepping = True
        try:
            step(model)
        finally:
            model._is_stepping = False
            model._draw = None

    return marked
