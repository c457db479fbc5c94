"""A threshold good: a group produces nothing unless enough of its members cooperate."""

from spatial_pgg import game


@game(cooperating=["C"], others=["D"])
def threshold(me, group, *, r, cost, part, needed: int = 2):
    goods = r * cost * group["C"] if group["C"] >= needed else 0
    return part * goods - cost * (me == "C")
