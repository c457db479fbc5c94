"""The bookkeeping of one update: drawing a player, tracking luck, and reporting what happened.

A run's "luck" (`model._luck`) is the number of cooperators that it has gained or lost by chance.
Its mean is zero under any rules, so experiments use it to remove most of the noise from their
estimate of ρ; docs/estimates.md explains how.

Three random draws add to it: the start (`_draw_start`), the player who updates (`draw_player`), and
whom that player copies (`Player.choose`). What they add does not rely on any method that a user may
override. On a network, it is weighted by the player's "influence": its number of neighbours
relative to the average.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from operator import attrgetter
from random import Random
from typing import TYPE_CHECKING, Any

from ..ownership.own_rules import OwnRules
from ..population import Site
from .extra_turns import ExtraTurns

if TYPE_CHECKING:
    from ..agents import Player


@dataclass(frozen=True)
class Update:
    """What happened in one update. `PublicGoodsModel.update()` returns this.

    A site is `(row, column)` on the lattice, and a node's name on a network.

    Attributes:
        site: The site of the player that was drawn.
        source: The site of the player that it copied. This equals `site` if it chose itself,
            mutated, or made no choice.
        probabilities: For each candidate's site, the chance that the player had of copying it. This
            is `{site: 1.0}` if the player made no choice.
        mutated: Whether the player took a strategy by the toss of a coin, and copied nobody.
    """

    site: Site
    source: Site
    probabilities: dict[Site, float]
    mutated: bool = field(default=False, repr=False)


class UpdateBookkeeping:
    """The part of `ModelBookkeeping` that runs in each update."""

    # The rest of the model supplies these. `ModelBookkeeping` describes the private ones.
    grid: Any
    made_with: Any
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
        """Draw the player for the next update, uniformly at random.

        Use this in your own `update`: it also does the accounting that keeps estimates of ρ
        precise.

        Returns:
            One of `self.players`. Its `take_turn` has not been called yet.
        """
        grid, random = self.grid, self.random.random
        if not self._is_stepping or grid.needs_check:
            self._before_a_lone_update()
        self._drawn_player = player = self.players[int(random() * len(grid.sites))]
        if self._is_stepping:
            self._draw = random()
        self._last_choice = None
        # Add to the luck the change that this player's imitation would make on average without
        # selection. Weighted by influence, these terms sum to zero over all players, so the
        # estimate stays unbiased.
        groups = len(player._organizers)
        # `difference` sums, over the neighbours, the neighbour's strategy minus the player's.
        difference = player.group_cooperators - groups * player._strategy
        if difference and not grid.is_rewired:
            weight = self._pace * grid.influence[player.pos]
            self._luck += (1 - self.w_r) * difference / (groups - 1) * weight
        return player

    def _draw_mutation(self, chance: float) -> bool:
        """Begin a player's `take_turn`, and return whether the player mutates."""
        if not self._is_stepping:
            self._before_a_lone_update()
        # If the chance is 0, draw no random number. A seed then gives the same run as it would in a
        # model that has no mutation rule.
        self._mutates = chance > 0 and self.random.random() < chance
        return self._mutates

    def _grants_extra_turn(self, player: Player) -> bool:
        """Return whether a player must imitate although its whole group has the same strategy."""
        if self._must_look_at_rules:
            self._look_at_rules()
        return self._extra_turns is not None and self._extra_turns.grant(player)

    def _report_update(self, player: Player) -> Update:
        """Return an `Update` for the update just made, or None if nothing would read it."""
        if self._is_stepping and not self._looks_at_updates:
            return None  # type: ignore[return-value]  # Building a report is slow.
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
        """Let a player who did not imitate choose someone, so that the report can show chances.

        This is done only if every candidate that it could choose has the player's own strategy,
        or in a game its own kind.
        """
        if not self._own_rules.of_players & {"take_turn", "imitate"}:
            chances = player.imitation_chances()
            copied = attrgetter("kind" if self.made_with.kinds else "strategy")
            if not any(p for member, p in chances.items() if copied(member) != copied(player)):
                player.choose(chances)

    def _before_a_lone_update(self) -> None:
        """Prepare an update that is made outside the built-in step, or after the grid changed."""
        if self.grid.needs_check:
            self.grid.check()
        if not self._has_begun:
            self._begin()
        self._forget_running()

    def _forget_running(self) -> None:
        """Drop a value assigned to `running`, unless the current step has set it to False."""
        if not self._was_stopped_in_step:
            self._running = None


def without_update_reports(step: Callable[[Any], None]) -> Callable[[Any], None]:
    """Decorate the built-in `step`, so that its updates skip building `Update` reports.

    The reports are still built if a subclass overrides `update`, which may read them.
    """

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
