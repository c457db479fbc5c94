"""The paper's death–birth rule: a player copies either itself or one of its neighbours.

A candidate is chosen with a chance proportional to trust · fitness. Trust is w_R for the player
itself, and the neighbours share the rest. Fitness is exp(δ · the candidate's payoff). `UpdateRule`
explains the functions' arguments. The Mesa agents implement this rule in
`Player.imitation_chances`.
"""

from typing import Any

from .declaration import UpdateRule, Wording


def trust(w_r: float, neighbors: int) -> tuple[float, float]:
    """Return the player's trust in itself, and its trust in each of its neighbours."""
    return w_r, (1 - w_r) / neighbors


def log_copy_chances(advantages: Any, w_r: float) -> Any:
    """Return the logarithm of the chance that each neighbour is copied."""
    import numpy as np  # imported here, so that `pgg --help` need not wait for it
    from scipy.special import log_softmax

    in_itself, in_neighbor = trust(w_r, len(advantages))
    log_weights = np.empty((1 + len(advantages), advantages.shape[1]))
    log_weights[0] = np.log(in_itself / in_neighbor) if in_itself else -np.inf
    log_weights[1:] = advantages
    return log_softmax(log_weights, axis=0)[1:]


def theory_term(w_r: Any) -> tuple[Any, Any]:
    """Return `(1, w_r)`: the formula for r* is written for this rule, so it needs no adjustment."""
    return 1.0, w_r


RULE = UpdateRule(
    name="death_birth",
    title="death–birth",
    description="The paper's death–birth rule compares a player with all its neighbours.",
    log_copy_chances=log_copy_chances,
    pace=1.0,
    trust=trust,
    theory_term=theory_term,
    wording=Wording(
        lattice_formula="papers_formula",
        preset="death–birth",
        preset_tip="A player who is drawn always copies a neighbour.",
    ),
)
