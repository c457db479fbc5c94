"""The terminal's code page and signals."""

import codecs
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# A job's time limit, a closed terminal and Windows' Ctrl-Break all act as Ctrl-C.
_STOP_SIGNALS = [
    getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, x)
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
}
_SPELLINGS |= {"₃": "3", "≈": "~", "→": "->", "∞": "infinity", "±": "+/-", "·": "*", "≤": "<="}


def spell_out_symbols() -> None:
    codecs.register_error("spell", _spell_unencodable)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="spell")  # type: ignore[union-attr]


def _spell_unencodable(error: Any) -> tuple[str, int]:
    letters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end


def interrupt_on_signals() -> None:
    for stop in _STOP_SIGNALS:
        if signal.getsignal(stop) == signal.SIG_DFL:  # under nohup, a hang-up stays ignored
            signal.signal(stop, signal.default_int_handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For the moments in which work is being saved. A stop takes effect after them."""
    heard: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    stops = [
        x for x in _STOP_SIGNALS if is_main and signal.getsignal(x) is signal.default_int_handler
    ]
    for stop in stops:
        signal.signal(stop, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        for stop in stops:
            signal.signal(stop, signal.default_int_handler)
    if heard:
        raise KeyboardInterrupt
