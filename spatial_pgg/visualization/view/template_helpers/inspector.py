"""An inspection's picture and story. Members are numbered alike in the map, table and bar."""

import math
from string import ascii_lowercase

from ....population import Site
from ..state.inspection import Inspection

MAX_ROWS = 13  # a user's rule may give every player a chance
ROLES = ("defector", "cooperator")


def member_label(inspection: Inspection, number: int) -> str:
    """On a network by letters, since its nodes may have numbers for names."""
    if number == 0:
        return "me"
    if inspection.surroundings:
        return str(number)
    return ascii_lowercase[number - 1] if number < MAX_ROWS else ""


def fitness_text(fitness: float) -> str:
    return "> 1e308" if fitness == math.inf else f"{fitness:#.4g}"


def chance_to_cooperate(inspection: Inspection) -> float:
    return sum(member.chance * member.strategy for member in inspection.members)


def copied_number(inspection: Inspection) -> int:
    return [member.site for member in inspection.members].index(inspection.copied)


def map_cells(inspection: Inspection, size: int) -> list[tuple[int, str]]:
    """A strategy and a label for the sites about the player, with the periodic edge unrolled."""
    row, column = inspection.player.site
    numbers: dict[Site, int] = {
        each.site: n for n, each in enumerate(inspection.members[:MAX_ROWS])
    }
    cells = []
    for y, strategies in enumerate(inspection.surroundings):
        for x, strategy in enumerate(strategies):
            number = numbers.get(((row + y - 2) % size, (column + x - 2) % size))
            may_be_labelled = size >= 5 or (0 < x < 4 and 0 < y < 4)
            if number is not None and may_be_labelled:
                cells.append((strategy, member_label(inspection, number)))
            else:
                cells.append((strategy, ""))
    return cells
