"""What runs of a user's model have shown. These are stored with the runs, and decide the notes."""

from collections.abc import Collection
from enum import StrEnum


class Finding(StrEnum):
    LEFT_UNIFORM = "left a uniform state"
    END_WAS_ASSUMED = "ended without ever having left one"
    OWN_MOVES = "strategies moved by other means than our updates"
    UNEVEN_LINKS = "links of the rule's own, in unequal numbers"
    OWN_START_OR_MUTATION = "the model passed us another start or mutation"


ASSUMED_OVER = (
    "Runs of this rule were ended once no strategy had changed for a while, on the assumption that"
    " none ever would. If it has a late or rare event, the results are wrong. To settle it, give"
    " the model a can_change() that returns True, or `not self.fixed` if the rule only ever copies."
)
ENDED_TOO_EARLY = (
    "Do not trust these results: some runs were ended because all players had kept one strategy for"
    " a while, but others left such a state. Give the model a can_change() that returns True."
)


def were_ended_too_early(findings: Collection[str]) -> bool:
    return Finding.LEFT_UNIFORM in findings and Finding.END_WAS_ASSUMED in findings


def notes_on(doubts: Collection[str], findings: Collection[str]) -> set[str]:
    """Return the notes on one point, from the doubts and findings of all its runs."""
    if were_ended_too_early(findings):
        return (set(doubts) - {ASSUMED_OVER}) | {ENDED_TOO_EARLY}
    return set(doubts)
