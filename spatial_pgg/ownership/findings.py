"""Facts that runs reveal about a user's model, and the notes that follow from them.

A "finding" is such a fact. A "doubt" is a warning that a run produces for the user. Both are
stored with the runs.
"""

from collections.abc import Collection
from enum import StrEnum


class Finding(StrEnum):
    """A fact about a user's rules. The values are stored in result folders, and must not change.

    A "uniform" state is one in which all players have the same strategy.
    """

    LEFT_UNIFORM = "left a uniform state"
    END_WAS_ASSUMED = "ended without ever having left one"
    OWN_MOVES = "strategies moved by other means than our updates"
    UNEVEN_LINKS = "links of the rule's own, in unequal numbers"
    OWN_START_OR_MUTATION = "the model passed us another start or mutation"


# `notes_for_point` looks for this exact text among stored doubts, so the text must not change.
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
    """Return whether some runs were ended in a uniform state, though others left such a state."""
    return Finding.LEFT_UNIFORM in findings and Finding.END_WAS_ASSUMED in findings


def notes_for_point(doubts: Collection[str], findings: Collection[str]) -> set[str]:
    """Return the notes for one point (a set of parameter values), from all its runs' results."""
    if were_ended_too_early(findings):
        return (set(doubts) - {ASSUMED_OVER}) | {ENDED_TOO_EARLY}
    return set(doubts)
