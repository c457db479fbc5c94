"""Handle signals that stop the program, and terminals that cannot show Greek letters."""

import codecs
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# These signals come from Ctrl-C, a batch job's time limit, a closed terminal and Ctrl-Break.
_STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
_SPELLINGS = {
    "δ": "delta",
    "ρ": "rho",
    "μ": "mu",
    "×": "x",
    "−": "-",
    "–": "-",
    "…": "...",
    "₀": "0",
    "₃": "3",
    "≈": "~",
    "→": "->",
    "∞": "infinity",
    "±": "+/-",
    "·": "*",
    "≤": "<=",
}


def spell_out_symbols() -> None:
    """Make stdout and stderr spell out any symbol that they cannot encode, as "delta" for δ."""
    codecs.register_error("spell", _spell_unencodable)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="spell")  # type: ignore[union-attr]


def _spell_unencodable(error: Any) -> tuple[str, int]:
    """Return the replacement for the characters that failed to encode, and where to resume."""
    letters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end


def interrupt_on_signals() -> None:
    """Make each of the stop signals raise KeyboardInterrupt, as Ctrl-C does."""
    for stop in _STOP_SIGNALS:
        if signal.getsignal(stop) == signal.SIG_DFL:  # Under nohup, SIGHUP must stay ignored.
            signal.signal(stop, signal.default_int_handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Delay Ctrl-C and the other stop signals until the end of the block, to protect a save."""
    received: list[int] = []
    delayed = []
    # Only the main thread may set signal handlers.
    if threading.current_thread() is threading.main_thread():
        delayed = [
            stop for stop in _STOP_SIGNALS if signal.getsignal(stop) is signal.default_int_handler
        ]
    for stop in delayed:
        signal.signal(stop, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for stop in delayed:
            signal.signal(stop, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt
