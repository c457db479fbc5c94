"""Voluntary participation: a loner stays out of the game, and earns the fixed amount sigma.

Defectors exploit cooperators, loners outlast defectors, and cooperators outgrow loners.
"""

from spatial_pgg import game


@game(cooperating=["C"], others=["D", "L"])
def loners(me, group, *, r, sigma=1.0):
    players = group["C"] + group["D"]
    if me == "L" or players == 1:
        return sigma
    return r * group["C"] / players - (me == "C")
