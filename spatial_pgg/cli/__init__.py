"""The `pgg` command: parse the arguments, run a subcommand, and report errors in one line.

Each subcommand is a module of the same name, with a function `run(settings)`. The module is
imported only when the subcommand is used, so that `--help` need not wait for large libraries.
"""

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

# The exit codes, other than 0 for success.
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

_OUT_OF_SPACE = (errno.ENOSPC, errno.EFBIG, errno.ENOMEM)  # on the disk or in memory


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of this process, and return its exit code."""
    try:
        with temporarily_set(are_held, True):
            command, settings = parse_command_line(arguments)
            import_module(f".{command}", __name__).run(settings)
        flush_notices()
        sys.stdout.flush()  # Flush inside the `try`, because the disk may be full.
    except KeyboardInterrupt as interruption:
        _print_error("Stopped.", *getattr(interruption, "__notes__", []))
        return INTERRUPTED
    except Exception as error:
        message = _message_for(error)
        if message is None:
            raise
        notes = [note for note in getattr(error, "__notes__", []) if note != message]
        _print_error(f"pgg: {message}", *notes, *(f"({notice})" for notice in notices))
        # BAD_INPUT promises that nothing was changed. An error with the attribute `users_line` was
        # raised while a user's model ran, and by then something may have been stored.
        is_bad_input = isinstance(error, InputError) and not hasattr(error, "users_line")
        return BAD_INPUT if is_bad_input else FAILED
    finally:
        notices.clear()
    return 0


def _message_for(error: Exception) -> str | None:
    """Return the message for the user, or None for an unexpected error, which needs a traceback."""
    if hasattr(error, "users_line"):
        return error.users_line
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and error.errno in _OUT_OF_SPACE:
        return error.strerror
    return str(error) if isinstance(error, InputError | WorkError) else None


def _print_error(*sentences: str) -> None:
    """Print the sentences to standard error, as one line."""
    with suppress(OSError):  # The terminal may have been closed.
        print(" ".join(" ".join(sentences).splitlines()), file=sys.stderr)


def main() -> None:
    """Set up the process, run the command and exit. This is the entry point of `pgg`."""
    # The threads of OpenBLAS would compete with the workers for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spell_out_symbols()
    interrupt_on_signals()
    try:
        code = run()
    except BrokenPipeError:  # The reader has stopped, as in `pgg theory | head -1`.
        os._exit(FAILED)
    has_workers = any(thread.name.startswith("ThreadPool") for thread in threading.enumerate())
    if code == INTERRUPTED and has_workers:
        os._exit(code)  # Everything is saved, so do not wait for a thread that is still compiling.
    sys.exit(code)
