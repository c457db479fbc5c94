"""Why one player earns what it earns and copies whom it copies, as the Mesa agents tell it."""

from dataclasses import dataclass

from ....model import PublicGoodsModel
from ....population.lattice import Site


@dataclass(frozen=True)
class Member:
    """A member of the player's group: the organiser of one of its groups, and a candidate."""

    site: Site
    strategy: int
    group: tuple[Site, ...]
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
    surroundings: tuple[tuple[int, ...], ...]  # the strategies of the 5×5 sites about the player
    copied: Site | None = None  # set if this is the moment before an update

    @property
    def player(self) -> Member:
        return self.members[0]


def inspect(model: PublicGoodsModel, site: Site) -> Inspection:
    size, (row, column) = model.size, site
    player = model.players[row * size + column]
    members = []
    for member, chance in player.imitation_chances().items():
        part = player.w_l if member is player else (1 - member.w_l) / len(member.neighbors)
        members.append(
            Member(
                site=member.pos,
                strategy=member.strategy,
                group=tuple(each.pos for each in (member, *member.neighbors)),
                cooperators=member.group_cooperators,
                goods=member.goods(),
                share=part * member.goods(),
                payoff=member.payoff(),
                fitness=member.fitness(),
                chance=chance,
            )
        )
    surroundings = tuple(
        tuple(
            model.players[(row + down) % size * size + (column + right) % size].strategy
            for right in range(-2, 3)
        )
        for down in range(-2, 3)
    )
    return Inspection(tuple(members), model.cost * player.strategy, surroundings)
