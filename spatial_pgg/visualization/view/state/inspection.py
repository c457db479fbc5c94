"""Collect what one player earns and whom it may copy, for the page's *inspector* panel.

The numbers are read from the Mesa agents, so they follow a user's overrides. An *update* is one
player's choice of whom to copy. In a game, a *strategy* here is the code of a kind.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ....agents import Player
from ....bookkeeping.model import Update
from ....engines.agents.player_values import agent_reporters_of
from ....engines.agents.stepper import code_of
from ....model import PublicGoodsModel
from ....population import Site


@dataclass(frozen=True)
class Member:
    """One row of the inspector's table: the inspected player, a neighbour, or anyone it may copy.

    `group`, `group_size`, `cooperators`, `counts` and `goods` describe the group that this member
    organises.
    """

    site: Site  # the member's index in the array of strategies
    name: str
    strategy: int
    group: tuple[Site, ...]  # empty on a network, where the browser finds it from the edges
    group_size: int
    cooperators: int
    counts: dict[str, int]  # in a game, the number of each kind that is present, by name
    earned: float | None  # in a game, what the inspected player earns there, if it is a member
    goods: float
    share: float  # the amount of those goods that the inspected player receives
    payoff: float
    fitness: float
    chance: float  # the chance that the inspected player copies this member


@dataclass(frozen=True)
class Inspection:
    """What the inspector shows about one player."""

    members: tuple[Member, ...]  # The inspected player comes first.
    contribution: float  # the cost if the player cooperates, and otherwise 0
    surroundings: tuple[tuple[int, ...], ...]  # the 5×5 nearest strategies; empty on a network
    copied: Site | None = None  # the site that the player copied, if an update is explained
    became: int | None = None  # the player's strategy after that update
    cannot_change: bool = False  # whether a user's can_change() keeps it from updating
    mutated: bool = False  # whether it drew a random strategy in that update
    variables: tuple[tuple[str, Any], ...] = ()  # the name and value of each agent reporter

    @property
    def player(self) -> Member:
        return self.members[0]


def index_of(model: PublicGoodsModel, pos: Any) -> Site:
    """Return the site for an agent's `pos`, as an index into the array of strategies.

    A node is identified by its number, which unlike its name is safe to exchange with a browser.
    """
    return (model.grid.population.number(pos),) if model.made_with.network else pos


def inspect_player(
    model: PublicGoodsModel, site: Site, update: Update | None = None, became: int | None = None
) -> Inspection:
    """Return the inspection of the player at `site`.

    To explain an `update`, pass the model as it was before the update, and the player's new
    strategy as `became`. The chances are then taken from the update, because a user's rule may
    return different chances on each call.
    """
    grid = model.grid
    is_lattice = len(site) == 2
    player = grid.player_at(site) if is_lattice else grid.seated[site[0]]
    mutated = bool(update and update.mutated)
    if update and not mutated:
        chances = {grid.player_at(source): p for source, p in update.probabilities.items()}
    else:
        chances = player.imitation_chances()
    may_switch = any(
        chance for member, chance in chances.items() if code_of(member) != code_of(player)
    )
    cannot_change = not player.can_change() and (may_switch or len(chances) == 1)
    group = dict.fromkeys([player, *player.neighbors])
    members = tuple(
        _member(player, member, chances.get(member, 0.0), member in group)
        for member in dict.fromkeys([*group, *chances])
    )
    reporters = agent_reporters_of(model)
    return Inspection(
        members,
        contribution=model.cost * player.strategy,
        surroundings=_surroundings(model, site) if is_lattice else (),
        copied=index_of(model, update.source) if update else None,
        became=became,
        cannot_change=cannot_change,
        mutated=mutated,
        variables=tuple((name, _reported(each, player)) for name, each in reporters.items()),
    )


def _reported(reporter: Callable[[Any], Any], player: Player) -> Any:
    """Return a reporter's value, or its error as text, so that the inspector is still shown."""
    try:
        return reporter(player)
    except Exception as error:
        return f"failed with {type(error).__name__}: {error}"


def _surroundings(model: PublicGoodsModel, site: Site) -> tuple[tuple[int, ...], ...]:
    """Return the strategies in the 5×5 square around a site of the lattice."""
    row, column = site
    offsets = range(-2, 3)
    return tuple(
        tuple(code_of(model.grid.player_at((row + down, column + right))) for right in offsets)
        for down in offsets
    )


def _counts_and_earnings(
    player: Any, organizer: Any, is_member: bool
) -> tuple[dict[str, int], float | None]:
    """Return the `counts` and `earned` of a `Member`, which only a game has."""
    kinds = player.model.made_with.kinds
    if kinds is None:
        return {}, None
    found = Counter(each.kind for each in (organizer, *organizer.neighbors))
    counts = {name: found[name] for name in kinds.names if name in found}
    return counts, float(player.earnings_in(organizer)) if is_member else None


def _member(player: Player, member: Player, chance: float, is_in_group: bool) -> Member:
    part = player.w_l if member is player else (1 - member.w_l) / len(member.neighbors)
    network = member.model.made_with.network
    group = () if network else tuple(each.pos for each in (member, *member.neighbors))
    counts, earned = _counts_and_earnings(player, member, is_in_group)
    return Member(
        site=index_of(member.model, member.pos),
        name=str(member.pos),
        group_size=len(member.neighbors) + 1,
        strategy=code_of(member),
        group=group,
        cooperators=member.group_cooperators,
        counts=counts,
        earned=earned,
        goods=float(member.goods()),
        share=float(part * member.goods()) if is_in_group else 0.0,
        payoff=float(member.payoff()),
        fitness=float(member.fitness()),
        chance=float(chance),
    )
