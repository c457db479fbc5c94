"""Labels and numbers for inspector.html, the panel that explains one player.

The *members* are that player, its neighbours, and anyone else whom it may copy. A member's *number*
is its index in `Inspection.members`, and the inspected player has number 0.
"""

import math
from string import ascii_lowercase

from ....errors import join_with_and
from ....population import Site
from ....values.kinds import Kinds
from ..state.inspection import Inspection
from .readouts import value_text

MAX_ROWS = 13  # The table needs a limit, because a user's rule may let a player copy anyone.
ROLES = ("defector", "cooperator")


def role(strategy: int, kinds: Kinds | None) -> str:
    """Return what a player is, such as "a defector", or in a game the name of its kind."""
    return kinds.by_code[strategy] if kinds else f"a {ROLES[strategy]}"


def has_short_names(kinds: Kinds) -> bool:
    """Return whether the table has room for the kinds' names beside their counts."""
    return sum(map(len, kinds.names)) <= 5


def member_label(inspection: Inspection, number: int) -> str:
    """Return the label that marks a member in the 5×5 map, the table and the bar of chances.

    On a network the labels are letters, because the nodes' own names may be numbers.
    """
    if number == 0:
        return "me"
    if inspection.surroundings:
        return str(number)
    return ascii_lowercase[number - 1] if number < MAX_ROWS else ""


def variable_texts(inspection: Inspection) -> list[tuple[str, str]]:
    """Return the name and value of each agent reporter, for the inspected player."""
    return [(name, value_text(value)) for name, value in inspection.variables]


def fitness_text(fitness: float) -> str:
    return "> 1e308" if fitness == math.inf else f"{fitness:#.4g}"


def chance_to_cooperate(inspection: Inspection) -> float:
    """Return the chance that the inspected player copies a cooperator."""
    return sum(member.chance * member.strategy for member in inspection.members)


def chances_by_kind(inspection: Inspection, kinds: Kinds) -> str:
    """Return a phrase such as "D with chance 25.0% and L with chance 75.0%", for one update."""
    chances = dict.fromkeys(kinds.names, 0.0)
    for member in inspection.members:
        chances[kinds.by_code[member.strategy]] += member.chance
    return join_with_and(f"{name} with chance {p:.1%}" for name, p in chances.items() if p)


def earnings_sum(inspection: Inspection, income: str) -> str:
    """Return how the earnings in a game's groups give the payoff, as the left side of an equation.

    Return "" if they do not give it, because a subclass has changed the payoff.
    """
    earned = [member.earned for member in inspection.members if member.earned is not None]
    total, groups = sum(earned), len(earned)
    payoff = total if income == "summed" else total / groups
    if not math.isclose(payoff, inspection.player.payoff, abs_tol=1e-12):
        return ""
    if income == "summed":
        return f"the sum over {groups} groups ="
    return f"earnings {total:.3f} / {groups} groups ="


def copied_number(inspection: Inspection) -> int:
    """Return the index in `members` of the member whom the player copied."""
    return [member.site for member in inspection.members].index(inspection.copied)


def map_cells(inspection: Inspection, size: int) -> list[tuple[int, str]]:
    """Return the strategy and label of each cell in the 5×5 map around the player, row by row.

    The map continues across the lattice's periodic edge.
    """
    row, column = inspection.player.site
    numbers: dict[Site, int] = {
        each.site: n for n, each in enumerate(inspection.members[:MAX_ROWS])
    }
    cells = []
    for y, strategies in enumerate(inspection.surroundings):
        for x, strategy in enumerate(strategies):
            number = numbers.get(((row + y - 2) % size, (column + x - 2) % size))
            # A lattice smaller than the map repeats in it, so only the central 3×3 gets labels.
            may_be_labelled = size >= 5 or (0 < x < 4 and 0 < y < 4)
            if number is not None and may_be_labelled:
                cells.append((strategy, member_label(inspection, number)))
            else:
                cells.append((strategy, ""))
    return cells
