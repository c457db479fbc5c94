"""A minimal observer pattern, by which the page's state tells its widget that it has changed."""

from collections.abc import Callable


class Signal:
    """A list of listeners, which `send` calls in order."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[], None]] = []

    def connect(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Add a listener, and return a function that removes it again."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    def send(self) -> None:
        for listener in list(self._listeners):
            listener()
