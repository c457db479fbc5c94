"""A player's list of neighbours, which tells the grid when a rule changes it."""

from collections.abc import Callable
from typing import Any


def _notifying_grid(change: Callable[..., Any]) -> Any:
    """Return that method of `list`, followed by a report to the owner's grid."""

    def changed(neighbors: "Neighbors", *arguments: Any, **keywords: Any) -> Any:
        before = list(neighbors)
        result = change(neighbors, *arguments, **keywords)
        if neighbors.is_in_use:
            neighbors.owner.model.grid.follow_edit(neighbors.owner, before)
        return result

    return changed


class Neighbors(list[Any]):
    """A list like any other, except that the game follows each change at once."""

    __slots__ = ("owner",)
    owner: Any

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
        """Whether this is still the list of a player who has a place in the game."""
        return self.owner.neighbors is self and self.owner._is_seated

    def remove(self, player: Any) -> None:
        if player in self or not self.owner.model.grid.is_repeated_edit(self.owner, player):
            self._remove(player)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        # By default a copy is filled with `extend`, which would report to a half-made grid.
        return new_neighbor_list, (self.owner, list(self))


def new_neighbor_list(owner: Any, players: Any) -> Neighbors:
    neighbors = Neighbors(players)
    neighbors.owner = owner
    return neighbors
