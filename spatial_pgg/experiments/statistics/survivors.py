"""Decide which kinds of player survive in a user's game. This gives a phase diagram its regions.

An *outcome* names the surviving kinds in the game's order, joined by a plus sign, as in "C+D".
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

SEPARATOR = "+"
TIE = "/"  # This joins outcomes that are equally common, or on the exact chain equally likely.
# Under mutation no kind dies out for good. A kind then survives if its share is above this many
# times the mutation rate, and above LEAST_SHARE.
MUTANTS_PER_RATE = 5
LEAST_SHARE = 0.01


def survival_share(mutation: float, kinds: int) -> float:
    """Return the share that a kind must exceed to count as surviving."""
    if not mutation:
        return 0.0
    return min(max(LEAST_SHARE, MUTANTS_PER_RATE * mutation), 1 / (2 * kinds))


def kinds_in(outcome: str) -> list[str]:
    """Return the kinds that an outcome or a tie of outcomes names, each once."""
    return list(dict.fromkeys(outcome.replace(TIE, SEPARATOR).split(SEPARATOR)))


def commonest_outcome(runs: Mapping[str, int], names: Sequence[str]) -> str:
    """Return the outcome with the most runs. Tied outcomes are joined, in the order of `names`."""
    most = max(runs.values())
    tied = [outcome for outcome, count in runs.items() if count == most]
    return TIE.join(sorted(tied, key=lambda outcome: list(map(names.index, kinds_in(outcome)))))


def count_survivors(shares: Mapping[str, NDArray[np.float64]], mutation: float) -> dict[str, int]:
    """Return the number of runs with each outcome, given each kind's share in every run."""
    survives = survival_share(mutation, len(shares)) < np.array(list(shares.values())).T
    runs = Counter(map(tuple, survives.tolist()))
    return {
        SEPARATOR.join(
            name for name, is_left in zip(shares, outcome, strict=True) if is_left
        ): count
        for outcome, count in runs.items()
    }
