"""A model's counts, draws and records, and what happens around a step.

`_luck` is the cooperators that a run owes to chance. Its mean is zero whatever the rules, so
experiments use it to take most of the noise out of ρ; docs/estimates.md says why. It grows in
three places, none of which asks a method that a user may override: the drawing of the start, of a
player, and of whom that player copies. On a network each is weighted by the player's influence.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files.networks import with_network
from ..parameters import DECLARED, FIRST_NAMES, Parameters
from ..population import Site
from ..population.starts import draw_start, influence, initial_share, total_influence
from ..values.limits import OF_AGENTS
from .collector import StepCollector
from .mesa_versions import Model

if TYPE_CHECKING:
    from ..agents import Player

OUTSIDE_THE_GROUP = (
    "The rule lets players copy someone outside their group, but a step skips those in a group of"
    " one mind. Unless that is meant, override Player.can_change to return True."
)


@dataclass(frozen=True)
class Update:
    """Who was drawn, whom it copied, and the chance that it had of copying each candidate."""

    site: Site
    source: Site
    probabilities: dict[Site, float]
    mutated: bool = field(default=False, repr=False)  # it tossed a coin, and copied nobody


class ModelBookkeeping(Model):
    model_reporters: Mapping[str, Any] = {}
    agent_reporters: Mapping[str, Any] = {}
    players: list[Player]  # row by row, or in the network's order
    grid: Any
    size: int
    neighborhood: str

    _running: bool | None = None  # as last assigned, until the model moves on
    _warns = True  # an experiment gathers the doubts instead

    def __init__(self, values: Mapping[str, Any], rng: Any) -> None:
        self.made_with = point = Parameters.checked(**with_network(dict(values), OF_AGENTS))
        self.step = self._whole_step  # which Mesa wraps in turn, to count the steps
        super().__init__(rng)
        for name in DECLARED.keys() - {"initial", "network"}:
            # A subclass may have had an attribute of that name before we had the parameter.
            if name in FIRST_NAMES or not hasattr(self, name):
                setattr(self, name, getattr(point, name))
        self.cooperators = 0
        self._collector = None
        self._running = None
        self._luck = 0.0
        self._pace = 0.5 if point.rule == "fermi" else 1.0  # of imitation without selection
        self._draw: float | None = None  # made with the drawing of a player, for its choice
        self._last_choice: Any = None
        self._mutates: bool | None = None  # in the last update; None until there has been one
        self._has_begun = self._is_stepping = self._looks_at_updates = False
        self._doubts: set[str] = set()

    @property
    def network(self) -> Any:
        """The grid's NetworkX graph, or None on the lattice. A subclass may have its own value."""
        if "network" in vars(self):
            return vars(self)["network"]
        return getattr(self.grid, "G", None)

    @network.setter
    def network(self, value: Any) -> None:
        has_graph = "network" not in vars(self) and hasattr(getattr(self, "grid", None), "G")
        if has_graph and isinstance(value, nx.Graph):
            self.grid.G = value
        else:
            self.__dict__["network"] = value

    @property
    def running(self) -> bool:
        return self.can_change() if self._running is None else self._running

    @running.setter
    def running(self, running: bool) -> None:
        self._running = running

    @property
    def fixed(self) -> bool:
        return self.cooperators in (0, len(self.grid.sites))

    @property
    def cooperation(self) -> float:
        return self.cooperators / len(self.grid.sites)

    @property
    def strategies(self) -> NDArray[np.int64]:
        self.grid.catch_up()
        return np.reshape([each.strategy for each in self.grid.seated], self.grid.population.shape)

    @property
    def payoffs(self) -> NDArray[np.float64]:
        self.grid.catch_up()
        self.grid.check()
        return np.reshape([each.payoff() for each in self.grid.seated], self.grid.population.shape)

    def draw_player(self) -> Player:
        """One of all the players, each as likely as any other."""
        grid, random = self.grid, self.random.random
        if not self._is_stepping or grid.needs_check:
            self._before_a_lone_update()
        player = self.players[int(random() * len(grid.sites))]
        if self._is_stepping:
            self._draw = random()
        self._last_choice = None
        # What imitation without selection would add. By influence, over all players, it cancels.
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

    def _draw_start(self) -> list[int]:
        point = self.made_with
        start = draw_start(point, self.rng).ravel()
        self._drawn_influence = drawn = influence(point, start)
        expected = len(start) * initial_share(point)
        self._luck += len(start) * drawn / total_influence(point) - expected
        return start.tolist()

    def _report_update(self, player: Player) -> Update:
        if self._is_stepping and not self._looks_at_updates:
            return None  # type: ignore[return-value]  # nobody reads it, and it is slow to make
        if self._mutates:
            return Update(player.pos, player.pos, {player.pos: 1.0}, mutated=True)
        chooser, source, chances = self._last_choice or self._unmade_choice(player)
        if self._is_stepping and not player._overrides("can_change"):
            group = {chooser, *chooser.neighbors}
            if any(chance and member not in group for member, chance in chances.items()):
                self._doubt(OUTSIDE_THE_GROUP)
        return Update(player.pos, source.pos, {member.pos: p for member, p in chances.items()})

    def _unmade_choice(self, player: Player) -> tuple[Player, Player, Mapping[Player, float]]:
        """A lone update shows the chances of a player whose choice makes no difference."""
        if not self._is_stepping and not player._overrides("imitate"):
            chances = player.imitation_chances()
            others = (p for member, p in chances.items() if member.strategy != player.strategy)
            if not (player._overrides("can_change") and any(others)):
                source = player.choose(chances)
                player.strategy = source.strategy
                return player, source, chances
        return player, player, {player: 1.0}

    def _whole_step(self) -> None:
        """The outermost `step`, a subclass's included, and then its row in the record."""
        self._begin()
        self._check_players()
        if not self._overrides("can_change"):
            # A step that makes no update of ours may leave fixation, so it says when to stop.
            self._running = self.running
        rows = _rows(self._collector)
        type(self).step(self)  # type: ignore[misc, call-arg]
        self._check_players()
        if self._collector is not None and _rows(self._collector) == rows:
            self._collector.collect(self)
        elif isinstance(self._collector, StepCollector):
            self._collector.collect_again(self)

    def _before_a_lone_update(self) -> None:
        if self.grid.needs_check:
            self.grid.check()
        if not self._has_begun:
            self._begin()
            self._check_players()
        self._running = None

    def _begin(self) -> None:
        """The start is now final, and goes on record."""
        self._has_begun, collector = True, self._collector
        if isinstance(collector, StepCollector) and collector.awaiting is not None:
            collector.awaiting = None
            with self._clock_at_zero():
                collector.collect_again(self)

    def _check_players(self) -> None:
        self.grid.catch_up()
        self.grid.check()
        seated = self.grid.seated
        if self.players != seated and sorted(map(id, self.players)) != sorted(map(id, seated)):
            raise InputError(
                f"model.players must hold each of the grid's {len(seated)} players once; to spare"
                " a player its updates, override Player.can_change"
            )

    def _overrides(self, rule: str) -> bool:
        return not getattr(type(self), rule).__module__.startswith("spatial_pgg.")

    def _doubt(self, sentence: str) -> None:
        if self._warns and sentence not in self._doubts:
            warnings.warn(sentence, stacklevel=2)
        self._doubts.add(sentence)

    def __getstate__(self) -> tuple[dict[str, Any], list[tuple[Any, dict[str, Any]]]]:
        players = (agent for agent in self.agents if hasattr(agent, "_organizers"))
        return self.__dict__, [(player, vars(player)) for player in players]

    def __setstate__(self, state: tuple[dict[str, Any], list[tuple[Any, dict[str, Any]]]]) -> None:
        self.__dict__.update(state[0])
        for player, attributes in state[1]:
            vars(player).update(attributes)


def without_update_reports(step: Callable[[Any], None]) -> Callable[[Any], None]:
    """Marks the loop of updates, inside which no report is made unless someone may read it."""

    @wraps(step)
    def marked(model: ModelBookkeeping) -> None:
        # One step is enough to notice a rule that reaches outside the group.
        model._looks_at_updates = model._overrides("update") or (
            model.steps <= 1 and model.players[0]._overrides("imitation_chances")
        )
        model._is_stepping, model._running = True, None
        try:
            step(model)
        finally:
            model._is_stepping, model._draw = False, None

    return marked


def _rows(collector: Any) -> int:
    return 0 if collector is None else sum(map(len, collector.model_vars.values()))
