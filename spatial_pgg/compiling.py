"""How Numba compiles our loops."""

from typing import Any

from numba import njit
from numba.extending import overload

from .kernel_cache import enable_cache

inlined = njit(inline="always", error_model="numpy")

# For code that allocates nothing, and that only compiled code calls. Counting references to its
# arrays would take longer than its work, and so would compiling a way in from Python.
_HELPER_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "forceinline": True,
    "fastmath": {"contract"},
}
helper = njit(**_HELPER_OPTIONS)


def compiled(function: Any, **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = njit(**options)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        enable_cache(dispatcher)
    return dispatcher


def lean(function: Any) -> Any:
    """As `compiled`, for code that allocates nothing and gives back no array."""
    return compiled(function, _nrt=False)


def method(name: str) -> Any:
    """For compiled code, a function that calls that method of its first argument, a NamedTuple."""

    def call(owner: Any, *arguments: Any) -> Any:
        raise NotImplementedError("for compiled code only")

    overload(call, jit_options=_HELPER_OPTIONS, strict=False)(
        lambda owner, *arguments: getattr(owner.instance_class, name)
    )
    return call
