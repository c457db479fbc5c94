"""Peer punishment: a punisher P cooperates, and also fines the defectors in its group at a cost.

A plain cooperator C enjoys the order that punishers keep, and pays nothing for it.
"""

from spatial_pgg import game


@game(cooperating=["C", "P"], others=["D"])
def punishment(me, group, *, r, part, fine=1.0, effort=0.3):
    neighbors = group.total() - 1
    share = part * r * (group["C"] + group["P"])
    if me == "D":
        return share - fine * group["P"] / neighbors
    if me == "P":
        return share - 1 - effort * group["D"] / neighbors
    return share - 1
