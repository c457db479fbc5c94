"""Decorators that compile functions with Numba, with the package's options.

- `compiled` and `compiled_without_refcounts` are for functions that Python calls. Their machine
  code is cached on disk.
- `helper` and `inlined` are for functions that compiled code calls.
"""

from typing import Any

from numba import njit
from numba.extending import overload

from .kernel_cache import enable_cache

inlined = njit(inline="always", error_model="numpy")

# These options are for functions that allocate nothing and that only compiled code calls. They
# turn off reference counting, which would take longer than the work itself. They also omit the
# wrapper for calls from Python, which is slow to compile.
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
    """Compile a function so that it releases the GIL, and cache the result on disk."""
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = njit(**options)(function)
    if dispatcher is not function:  # With NUMBA_DISABLE_JIT, njit returns the function itself.
        enable_cache(dispatcher)
    return dispatcher


def compiled_without_refcounts(function: Any) -> Any:
    """Compile like `compiled`, but without reference counting.

    The function must not allocate or return an array.
    """
    return compiled(function, _nrt=False)


def method_caller(name: str) -> Any:
    """Return a function that lets compiled code call the method `name` of a NamedTuple.

    `method_caller("play")(game, *arguments)` runs the `play` of `game`'s class. Numba picks the
    method when it compiles, so one loop can serve several classes.
    """

    def call(owner: Any, *arguments: Any) -> Any:
        raise NotImplementedError("for compiled code only")

    overload(call, jit_options=_HELPER_OPTIONS, strict=False)(
        lambda owner, *arguments: getattr(owner.instance_class, name)
    )
    return call
