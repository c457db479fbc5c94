"""The Fermi rule: a player picks one neighbour at random, and may copy it.

The chance of copying is a logistic function of the difference in their payoffs. `UpdateRule`
explains the functions' arguments. The Mesa agents implement this rule in `Player.fermi_chances`.
"""

import math
from typing import Any

from .declaration import UpdateRule, Wording


def trust(w_r: float, neighbors: int) -> tuple[float, float]:
    """Return the weights that multiply the player's own fitness and a neighbour's.

    `neighbors` is always 1, because the player compares itself with one neighbour at a time.
    """
    return 1 + w_r, (1 - w_r) / neighbors


def log_copy_chances(advantages: Any, w_r: float) -> Any:
    """Return the logarithm of the chance that each neighbour is picked, and then copied."""
    import numpy as np  # imported here, so that `pgg --help` need not wait for it

    in_itself, in_neighbor = trust(w_r, 1)
    log_odds = advantages + math.log(in_neighbor / in_itself)
    # This is log(1 / (1 + exp(−log_odds))), in a form that cannot overflow.
    log_wins = np.minimum(log_odds, 0) - np.log1p(np.exp(-np.abs(log_odds)))
    return log_wins - math.log(len(advantages))


def theory_term(w_r: Any) -> tuple[Any, Any]:
    """Return a factor for δ and a value of w_R that adapt the death–birth theory to this rule.

    In docs/model.md, the formula for r* depends on the rule only through a matrix U. This rule has
    U = (1 + w_R) I, and death–birth at w_R = 1 has U = 2 I. So the factor is (1 + w_R) / 2.
    """
    return (1 + w_r) / 2, 1.0


RULE = UpdateRule(
    name="fermi",
    title="Fermi",
    description="The Fermi rule compares a player with one neighbour, with the noise K = 1/δ.",
    log_copy_chances=log_copy_chances,
    pace=0.5,
    trust=trust,
    theory_term=theory_term,
    wording=Wording(
        choosing="compares itself with one neighbour, and ends as",
        own_choice="nobody",
        delta_symbol="δ = 1/K",
        lattice_formula="fermi_formula",
        may_coexist=True,
        preset="plain Fermi",
        preset_tip="Copy with the usual chance, 1 / (1 + exp((own payoff − neighbour's) / K)).",
    ),
)
