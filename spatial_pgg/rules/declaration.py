"""The `UpdateRule` class, which declares how a player chooses whom to copy.

In each update, one player is drawn at random and applies the rule. `w_r` is the weight that it
gives to itself, and δ scales the effect of payoffs. "Without selection" means δ = 0.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError


@dataclass(frozen=True)
class Wording:
    """The words in which the web page describes a rule."""

    choosing: str = "copies"  # as in "If drawn, it copies a cooperator with chance 40%"
    own_choice: str = "itself"  # as in "It was drawn, copied itself"
    delta_symbol: str = "δ"
    lattice_formula: str | None = None  # the macro in r_star_formulas.html that shows r*
    may_coexist: bool = False  # whether to warn that both strategies may survive at a large δ
    preset: str = "no self-confidence"  # the label of the button that sets w_R = 0
    preset_tip: str = "A player gives itself no extra weight."  # that button's tooltip


@dataclass(frozen=True, kw_only=True)
class UpdateRule:
    """One way for a drawn player to choose whom it copies.

    Attributes:
        name: The value of the `rule` parameter that selects it.
        title: Its name in figures and on the page.
        description: A sentence for `--help` and the page.
        log_copy_chances: A function of `advantages` and `w_r`, which the exact engine uses.
            `advantages` has a row for each neighbour and a column for each state of the population,
            and holds δ · (the neighbour's payoff − the player's). The function returns an array of
            the same shape, with the logarithm of the chance of copying that neighbour.
        pace: The chance that a drawn player copies a neighbour when δ = 0 and w_R = 0. At any other
            w_R the chance must be pace · (1 − w_R), however many neighbours the player has. The
            formula for ρ without selection relies on that, so the exact engine checks it.
        trust: A function of `w_r` and `neighbors`, the number of neighbours that a player is
            compared with at once. It returns the weights that multiply the player's own fitness and
            each neighbour's. The Mesa agents use it to recompute chances when fitness overflows.
        theory_term: A function of `w_r` that returns `(scale, equivalent_w_r)`: under weak
            selection the rule acts like death–birth at that w_R, with δ multiplied by `scale`.
            Both `scale` and `scale · equivalent_w_r` must be linear in w_R. Without this function
            the rule has no r*.
        wording: The words that the page uses for it.
    """

    name: str
    title: str
    description: str
    log_copy_chances: Callable[[Any, float], Any]
    pace: float
    trust: Callable[[float, int], tuple[float, float]] | None = None
    theory_term: Callable[[Any], tuple[Any, Any]] | None = None
    wording: Wording = Wording()

    def missing_from(self, method: str) -> InputError:
        """Return the error to raise when `method`, such as "the theory", lacks this rule."""
        return InputError(
            f"{method} does not have the rule {self.name!r}; run a sweep with the engine 'exact'"
        )

    def check_pace(self, degrees: Iterable[int], w_r: float) -> None:
        """Raise InputError unless players with these numbers of neighbours copy as `pace` says."""
        import numpy as np  # imported here, so that `pgg --help` need not wait for it

        if w_r == 1:  # The chances would be 0, which has no logarithm.
            w_r = 0.5
        for degree in degrees:
            chance = np.exp(self.log_copy_chances(np.zeros((degree, 1)), w_r)).sum()
            if not math.isclose(chance, self.pace * (1 - w_r), rel_tol=1e-9):
                raise InputError(
                    f"the rule {self.name!r} does not keep its pace: without selection, a player"
                    f" with {degree} neighbours and w_r = {w_r:g} copies with chance {chance:.6g},"
                    f" not {self.pace:g} · (1 − w_r)"
                )
