"""The `pgg` command. Each subcommand is a module with a `run`, imported only when it is called."""

import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from ..errors import InputError, WorkError
from ..notices import announce, are_held, notices, setting
from .parser import parse
from .terminal import interrupt_on_signals, spell_out_symbols

INTERRUPTED = 130


def run(arguments: Sequence[str] | None = None) -> int:
    try:
        with setting(are_held, True):
            command, settings = parse(arguments)
            import_module(f".{command}", __name__).run(settings)
        announce()
    except KeyboardInterrupt as interruption:
        _say("Stopped.", *getattr(interruption, "__notes__", []))
        return INTERRUPTED
    except Exception as error:
        if not isinstance(error, InputError | WorkError) and not hasattr(error, "users_line"):
            raise
        line = getattr(error, "users_line", str(error))
        notes = [note for note in getattr(error, "__notes__", []) if note != line]
        _say(f"pgg: {line}", *notes, *(f"({notice})" for notice in notices))
        # A rule that fails in the middle of the work is no refusal: something was stored.
        return 2 if isinstance(error, InputError) and not hasattr(error, "users_line") else 1
    finally:
        notices.clear()
    return 0


def _say(*sentences: str) -> None:
    with suppress(OSError):  # the terminal may have been closed
        print(" ".join(" ".join(sentences).splitlines()), file=sys.stderr)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would fight our workers
    spell_out_symbols()
    interrupt_on_signals()
    try:
        code = run()
        sys.stdout.flush()
    except BrokenPipeError:  # such as `pgg theory | head -1`
        os._exit(1)
    busy = any(thread.name.startswith("ThreadPool") for thread in threading.enumerate())
    if code == INTERRUPTED and busy:
        os._exit(code)  # everything is saved; do not wait for a thread that is still compiling
    sys.exit(code)
