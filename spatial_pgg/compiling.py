"""How Numba compiles our loops."""

from typing import Any

from numba import njit

inlined = njit(inline="always", error_model="numpy")

# For code that allocates nothing, and that only compiled code calls. Counting references to its
# arrays would take longer than its work, and so would compiling a way in from Python.
WITHIN: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "forceinline": True,
    "fastmath": {"contract"},
}
helper = njit(**WITHIN)


def compiled(function: Any) -> Any:
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no folder for the cache can be written
        return njit(nogil=True, error_model="numpy")(function)
