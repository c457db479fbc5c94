"""The `pgg` command. Each subcommand is a module with a `run`, imported only when it is called."""

import errno
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from ..errors import OUT_OF_MEMORY, InputError, WorkError
from ..notices import are_held, flush_notices, notices, temporarily_set
from .arguments import parse_command_line
from .terminal import interrupt_on_signals, spell_out_symbols

INTERRUPTED = 130
_OUT_OF_SPACE = (errno.ENOSPC, errno.EFBIG, errno.ENOMEM)


def run(arguments: Sequence[str] | None = None) -> int:
    try:
        with temporarily_set(are_held, True):
            command, settings = parse_command_line(arguments)
            import_module(f".{command}", __name__).run(settings)
        flush_notices()
        sys.stdout.flush()  # it may go to a file on a full disk
    except KeyboardInterrupt as interruption:
        _print_error("Stopped.", *getattr(interruption, "__notes__", []))
        return INTERRUPTED
    except Exception as error:
        if (line := _message_for(error)) is None:
            raise
        notes = [note for note in getattr(error, "__notes__", []) if note != line]
        _print_error(f"pgg: {line}", *notes, *(f"({notice})" for notice in notices))
        # A rule that fails in the middle of the work is no refusal: something was stored.
        return 2 if isinstance(error, InputError) and not hasattr(error, "users_line") else 1
    finally:
        notices.clear()
    return 0


def _message_for(error: Exception) -> str | None:
    """Return what to tell the user, or None for a fault of ours, which deserves its traceback."""
    if hasattr(error, "users_line"):
        return error.users_line
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and error.errno in _OUT_OF_SPACE:
        return error.strerror
    return str(error) if isinstance(error, InputError | WorkError) else None


def _print_error(*sentences: str) -> None:
    with suppress(OSError):  # the terminal may have been closed
        print(" ".join(" ".join(sentences).splitlines()), file=sys.stderr)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would fight our workers
    spell_out_symbols()
    interrupt_on_signals()
    try:
        code = run()
    except BrokenPipeError:  # such as `pgg theory | head -1`
        os._exit(1)
    busy = any(thread.name.startswith("ThreadPool") for thread in threading.enumerate())
    if code == INTERRUPTED and busy:
        os._exit(code)  # everything is saved; do not wait for a thread that is still compiling
    sys.exit(code)
