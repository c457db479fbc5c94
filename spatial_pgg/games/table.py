"""The table of a game's earnings in every group that can occur, for the fast and the exact engine.

A group's *counts* say how many of its members have each kind's code. All the counts of one group
size are numbered from 0, and a group's number is its *rank*. With s_j as the sum of the first j
counts, the rank is the sum over j of the binomial coefficient C(s_j + j − 1, j).
"""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..parameters import DECLARED, Parameters
from ..population import Lattice
from .declaration import Game
from .earnings import Earnings, Question

MAX_QUESTIONS = 2_000_000  # the most that a table may ask of the function; some 20 seconds' work
# A check repeats each question, up to about this many calls in all, to catch rare random answers.
REPEATED_CALLS = 10_000
CHECKED_BEFORE_WORK = 50_000  # the most questions that are asked before an experiment starts
CHECKED_BY_A_MODEL = 2_000  # the most questions that are asked when a Mesa model is built
KEPT_ENTRIES = 4_000_000  # `Tables` forgets its oldest tables beyond this many entries.


@dataclass(frozen=True, eq=False)
class Table:
    """What each kind earns in each group.

    Attributes:
        earned: An array indexed by [row, organizes, code], where `organizes` is 1 for the group's
            organiser and 0 for its other members. An entry is 0 if the group lacks that kind.
        first_row: For each group size that occurs, the row of the group with rank 0.
        rank_terms: The terms of a rank. Entry [j, s] is added if counts 0 to j sum to s.
    """

    earned: NDArray[np.float64]
    first_row: NDArray[np.int64]
    rank_terms: NDArray[np.int64]

    def rows(self, counts: NDArray[np.integer]) -> NDArray[np.int64]:
        """Return the groups' rows, given an array of counts whose first axis is the code."""
        sums = np.cumsum(counts, axis=0)
        ranks = sum(terms[each] for terms, each in zip(self.rank_terms, sums, strict=False))
        return self.first_row[sums[-1]] + ranks


class Tables:
    """Builds one game's tables, and keeps the latest ones.

    Each experiment has its own `Tables`. A longer-lived cache would miss a change to a global
    variable that the function reads.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self._kept: dict[tuple[object, ...], Table] = {}
        self._lock = threading.Lock()  # Several threads may want the same table.

    def at(self, point: Parameters) -> Table:
        """Return the table at a point, or raise InputError if the game is not pure or too large."""
        key = self._key(point)
        with self._lock:
            if key not in self._kept:
                while sum(table.earned.size for table in self._kept.values()) > KEPT_ENTRIES:
                    del self._kept[next(iter(self._kept))]
                self._kept[key] = _build(self.game, point)
            return self._kept[key]

    def fits(self, point: Parameters, most: int = MAX_QUESTIONS) -> bool:
        """Return whether the point's table has at most `most` entries, without building it."""
        return question_count(self.game, point) <= most

    def check_size(self, point: Parameters) -> None:
        """Raise InputError if the point's table would be too large."""
        if not self.fits(point):
            questions = question_count(self.game, point)
            raise InputError(
                f"{self.game.name} needs a table of {questions:,} earnings on this network, whose"
                f" largest group has {group_sizes(point)[-1]:,} members; the limit is"
                f" {MAX_QUESTIONS:,}, so use the engine 'mesa'"
            )

    def check_purity(self, points: Sequence[Parameters]) -> None:
        """Raise InputError if the game proves impure, in as many questions as can be asked quickly.

        Any other question is checked when a run first needs its answer.
        """
        distinct = list({self._key(point): point for point in points}.values())
        # The last point goes first, since mistakes tend to show at the ends of a range.
        distinct.insert(0, distinct.pop())
        left = CHECKED_BEFORE_WORK
        repeats = max(1, REPEATED_CALLS // question_count(self.game, distinct[0]))
        for point in distinct:
            earnings = Earnings(self.game, self.game.settings_at(point))
            for question in islice(all_questions(self.game, point), left):
                earnings.ask(question, repeats)
                left -= 1
            if not left:
                return
            repeats = 1

    def _key(self, point: Parameters) -> tuple[object, ...]:
        """Return the values on which the point's table depends."""
        read = sorted(self.game.settings_read & DECLARED.keys())
        return point.network, point.neighborhood, point.own, *(getattr(point, x) for x in read)


def group_sizes(point: Parameters) -> list[int]:
    """Return the sizes that groups have in the point's population, in ascending order."""
    if point.network:
        return (np.unique(point.network.degrees) + 1).tolist()
    return [Lattice.of(point).group_size]


def question_count(game: Game, point: Parameters) -> int:
    """Return how many questions `all_questions` yields."""
    kinds = len(game.kinds)
    ways_to_fill_the_rest = sum(math.comb(n + kinds - 2, kinds - 1) for n in group_sizes(point))
    return kinds * ways_to_fill_the_rest * (2 if game.roles else 1)


def all_questions(game: Game, point: Parameters) -> Iterator[Question]:
    """Yield every player and group that can occur, with the smallest groups first.

    If the function does not ask for the player's role, only the role of a plain member is yielded.
    """
    for size in group_sizes(point):
        kept = 1 / size if point.w_l is None else point.w_l
        roles = [((1 - kept) / (size - 1), False), (kept, True)] if game.roles else [(0.0, False)]
        for counts in all_counts(size, len(game.kinds)):
            for me, count in enumerate(counts):
                if count:
                    for part, organizes in roles:
                        yield Question(me, counts, part, organizes)


def all_counts(size: int, kinds: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to divide `size` members among the kinds."""
    # Lay the members in a row, with a divider between two kinds, and choose the dividers' places.
    places = size + kinds - 1
    for dividers in combinations(range(places), kinds - 1):
        yield tuple(right - left - 1 for left, right in pairwise((-1, *dividers, places)))


def _build(game: Game, point: Parameters) -> Table:
    kinds, sizes = len(game.kinds), group_sizes(point)
    row_counts = [math.comb(size + kinds - 1, kinds - 1) for size in sizes]
    first_row = np.zeros(sizes[-1] + 1, np.int64)
    first_row[sizes] = np.cumsum(row_counts) - row_counts
    terms = [[math.comb(s + j, j + 1) for s in range(sizes[-1] + 1)] for j in range(kinds - 1)]
    table = Table(np.zeros((sum(row_counts), 2, kinds)), first_row, np.array(terms))

    earnings = Earnings(game, game.settings_at(point))
    questions = all_questions(game, point)
    while batch := list(islice(questions, 10_000)):
        me, counts, _, organizes = map(np.array, zip(*batch, strict=True))
        table.earned[table.rows(counts.T), organizes.astype(int), me] = list(
            map(earnings.ask, batch)
        )
    if not game.roles:
        table.earned[:, 1] = table.earned[:, 0]
    return table
