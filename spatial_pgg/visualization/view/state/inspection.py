"""Why one player earns what it earns and copies whom it copies, as the Mesa agents tell it."""

from dataclasses import dataclass
from typing import Any

from ....agents import Player
from ....bookkeeping.model import Update
from ....model import PublicGoodsModel
from ....population import Site


@dataclass(frozen=True)
class Member:
    """A member of the player's group: the organiser of one of its groups, and a candidate."""

    site: Site  # its index in an array of strategies
    name: str
    strategy: int
    group: tuple[Site, ...]  # on a lattice; a browser that draws a network knows its edges
    group_size: int
    cooperators: int
    goods: float
    share: float  # of those goods, what the inspected player receives
    payoff: float
    fitness: float
    chance: float  # that the inspected player copies this member


@dataclass(frozen=True)
class Inspection:
    members: tuple[Member, ...]  # the player itself first
    contribution: float
    surroundings: tuple[tuple[int, ...], ...]  # on a lattice, the 5×5 strategies about the player
    copied: Site | None = None  # set if this is the moment before an update
    became: int | None = None  # and the player's strategy after it
    cannot_change: bool = False  # a user's rule keeps it from updating
    mutated: bool = False  # in that update it tossed a coin

    @property
    def player(self) -> Member:
        return self.members[0]


def index_of(model: PublicGoodsModel, pos: Any) -> Site:
    """The page addresses a node by its number, which is safe to send to and from a browser."""
    return (model.grid.population.number(pos),) if model.made_with.network else pos


def inspect_player(
    model: PublicGoodsModel, site: Site, update: Update | None = None, after: Any = None
) -> Inspection:
    """With an update, the chances are those that it used: a user's rule may draw them anew."""
    grid = model.grid
    is_lattice = len(site) == 2
    player = grid.player_at(site) if is_lattice else grid.seated[site[0]]
    mutated = bool(update and update.mutated)
    if update and not mutated:
        chances = {grid.player_at(source): p for source, p in update.probabilities.items()}
    else:
        chances = player.imitation_chances()
    may_switch = any(
        chance for member, chance in chances.items() if member.strategy != player.strategy
    )
    cannot_change = not player.can_change() and (may_switch or len(chances) == 1)
    group = dict.fromkeys([player, *player.neighbors])
    members = tuple(
        _member(player, member, chances.get(member, 0.0), member in group)
        for member in dict.fromkeys([*group, *chances])
    )
    surroundings = _surroundings(model, site) if is_lattice else ()
    copied = index_of(model, update.source) if update else None
    became = int(after[site]) if update else None
    contribution = model.cost * player.strategy
    return Inspection(members, contribution, surroundings, copied, became, cannot_change, mutated)


def _surroundings(model: PublicGoodsModel, site: Site) -> tuple[tuple[int, ...], ...]:
    row, column = site
    offsets = range(-2, 3)
    return tuple(
        tuple(model.grid.player_at((row + down, column + right)).strategy for right in offsets)
        for down in offsets
    )


def _member(player: Player, member: Player, chance: float, is_in_group: bool) -> Member:
    part = player.w_l if member is player else (1 - member.w_l) / len(member.neighbors)
    network = member.model.made_with.network
    group = () if network else tuple(each.pos for each in (member, *member.neighbors))
    return Member(
        site=index_of(member.model, member.pos),
        name=str(member.pos),
        group_size=len(member.neighbors) + 1,
        strategy=member.strategy,
        group=group,
        cooperators=member.group_cooperators,
        goods=float(member.goods()),
        share=float(part * member.goods()) if is_in_group else 0.0,
        payoff=float(member.payoff()),
        fitness=float(member.fitness()),
        chance=float(chance),
    )
