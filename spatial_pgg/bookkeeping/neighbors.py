"""A player's list of neighbours, which tells the grid when a rule changes it."""

from collections.abc import Callable
from typing import Any


def _notifying_grid(change: Callable[..., Any]) -> Any:
    """Wrap a method of `list`, so that it tells the owner's grid after changing the list."""

    def changed(neighbors: "Neighbors", *arguments: Any, **keywords: Any) -> Any:
        before = list(neighbors)
        result = change(neighbors, *arguments, **keywords)
        if neighbors.is_in_use:
            neighbors.owner.model.grid.follow_edit(neighbors.owner, before)
        return result

    return changed


class Neighbors(list[Any]):
    """The list behind `player.neighbors`. Every change to it takes effect in the game at once."""

    __slots__ = ("owner",)
    owner: Any  # the player whose neighbours these are

    append = _notifying_grid(list.append)
    clear = _notifying_grid(list.clear)
    extend = _notifying_grid(list.extend)
    insert = _notifying_grid(list.insert)
    pop = _notifying_grid(list.pop)
    __delitem__ = _notifying_grid(list.__delitem__)
    __iadd__ = _notifying_grid(list.__iadd__)
    __imul__ = _notifying_grid(list.__imul__)
    __setitem__ = _notifying_grid(list.__setitem__)
    _remove = _notifying_grid(list.remove)

    @property
    def is_in_use(self) -> bool:
        """Whether this is still its owner's list, and the owner is still in the game."""
        return self.owner.neighbors is self and self.owner._is_seated

    def remove(self, player: Any) -> None:
        """Remove a neighbour, as `list.remove` does.

        A rule may remove an edge from the graph and then the same link from this list. The grid has
        already updated the list by then, so the missing neighbour raises no error.
        """
        if player in self or not self.owner.model.grid.is_repeated_edit(self.owner, player):
            self._remove(player)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        # By default a copy is filled with `extend`, which would notify a grid that is not restored
        # yet.
        return new_neighbor_list, (self.owner, list(self))


def new_neighbor_list(owner: Any, players: Any) -> Neighbors:
    neighbors = Neighbors(players)
    neighbors.owner = owner
    return neighbors
