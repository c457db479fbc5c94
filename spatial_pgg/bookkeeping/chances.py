"""Overflow-safe imitation probabilities, and the errors for invalid probabilities."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from ..errors import InputError, short_repr

# How far from 1 the chances may sum. This leaves room for single-precision numbers.
SUM_TOLERANCE = 1e-6


def exp(power: float) -> float:
    """Return `math.exp(power)`, or infinity if that overflows."""
    try:
        return math.exp(power)
    except OverflowError:
        return math.inf


def weights_relative_to_fittest(player: Any, members: Collection[Any]) -> dict[Any, float]:
    """Return each member's imitation weight (trust times fitness), computed without overflow.

    Trust is the weight that the player gives a member regardless of payoff, as set by w_R. Every
    fitness is divided by the largest, which leaves the ratios of the weights unchanged.
    """
    rule = player.model.made_with.update_rule
    in_itself, in_neighbor = rule.trust(player.w_r, len(members) - 1)
    weights = dict.fromkeys(members, in_neighbor)
    weights[player] = in_itself
    powers = {member: member.model.delta * member.payoff() for member in weights if weights[member]}
    for member, power in powers.items():
        if math.isnan(power) or power == math.inf:
            raise InputError(
                f"the payoff of {describe_player(member)} is {short_repr(member.payoff())};"
                " make payoff() return a finite number"
            )
    best = max(powers.values())
    for member, power in powers.items():
        weights[member] *= math.exp(power - best)
    return weights


def invalid_chances_error(chances: Any, player: Any) -> InputError:
    """Return the error that says why `chances` is not a probability distribution over players."""
    whose = f"the imitation chances of {describe_player(player)}"
    if not isinstance(chances, Mapping) or not all(hasattr(key, "_strategy") for key in chances):
        return InputError(f"{whose} must map players to chances, not be {short_repr(chances)}")
    for member, chance in chances.items():
        if not hasattr(chance, "real") or not chance >= 0:
            return InputError(
                f"{whose} map {describe_player(member)} to {short_repr(chance)},"
                " which is not a probability"
            )
    total = sum(chances.values())
    hint = "; give the rest to `self`, as its chance of copying nobody" if total < 1 else ""
    return InputError(f"{whose} sum to {total:.7g}, not 1{hint}")


def describe_player(player: Any) -> str:
    """Return a phrase for a message, such as "the player at (0, 1)"."""
    return f"the player at {player.pos}" if player.pos is not None else "a player off the grid"
