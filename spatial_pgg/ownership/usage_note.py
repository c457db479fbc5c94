"""Writes the note that warns of unused overrides and settings, and of unseeded randomness."""

from collections.abc import Collection, Iterable

from ..errors import join_with_and
from ..parameters import DECLARED, Parameters
from .usage import Usage

IDLE_ATTRIBUTES = (
    "The model sets {names} as an attribute, which has no effect; pass that to super().__init__"
    " instead."
)
USE_TAKE_TURN = (
    "A player's turn is take_turn, and Player.step does nothing by default: override"
    ' take_turn, or call agents.shuffle_do("take_turn") in the model\'s step.'
)
TAKE_TURN_TWICE = (
    "Your take_turn is called by your step and also by each built-in update, where it replaces"
    " imitation; if it has another purpose, rename it."
)
UNSEEDED = (
    "The same seed gave two different runs, so the model uses an unseeded random generator or keeps"
    " state between runs; draw from self.random or self.rng."
)


def usage_note(
    usages: Collection[Usage], points: Iterable[Parameters], is_unseeded: bool = False
) -> str:
    """Return the note, or "" if there is nothing to say.

    `points` are the sets of parameter values that are run. Each of `usages` lists what the model
    leaves unused at one of those points. A method or setting is reported as unused only if all of
    `usages` list it.
    """
    sentences = []
    if usages:
        uncalled = frozenset.intersection(*(usage.uncalled for usage in usages))
        unread = frozenset.intersection(*(usage.unread for usage in usages))
        unread &= set().union(*map(_non_default_names, points))
        idle = frozenset().union(*(usage.idle_attributes for usage in usages))
        if uncalled:
            sentences.append(f"No step ever calls {join_with_and(sorted(uncalled))}.")
        if unread:
            names = join_with_and(sorted(unread))
            sentences.append(f"Setting {names} had no effect, since no rule in use reads that.")
        if idle:
            sentences.append(IDLE_ATTRIBUTES.format(names=join_with_and(sorted(idle))))
        if any(usage.misuses_player_step for usage in usages):
            sentences.append(USE_TAKE_TURN)
        if any(usage.calls_take_turn_twice for usage in usages):
            sentences.append(TAKE_TURN_TWICE)
    if is_unseeded:
        sentences.append(UNSEEDED)
    return " ".join(sentences)


def _non_default_names(point: Parameters) -> set[str]:
    """Return the names of the parameters, including the user's, that are not at their default."""
    names = {name for name in DECLARED if getattr(point, name) != DECLARED[name].default}
    if not point.network and point.w_l == Parameters.checked(neighborhood=point.neighborhood).w_l:
        names.remove("w_l")  # This value means equal shares, which is the default.
    return names | {name for name, _ in point.own}
