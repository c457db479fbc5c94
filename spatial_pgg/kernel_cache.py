"""Numba's cache, keyed on all the sources that compiled code can draw on.

Numba itself looks only at the file of the function that Python calls, and pip leaves the cache
behind. After an upgrade that changed only a helper or a constant, the old kernel would run.
"""

import hashlib
import inspect
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching

from .folders import make_writable_folder

_PACKAGE = Path(__file__).parent
# No compiled code imports these, so editing them need not compile anything again.
NEVER_COMPILED = (
    *("cli", "paper", "visualization", "experiments", "engines/agents", "custom"),
    *("model.py", "agents.py", "bookkeeping", "ownership", "files"),
)


def _hash_of_sources() -> str:
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if not path.relative_to(_PACKAGE).as_posix().startswith(NEVER_COMPILED):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


_SOURCES_HASH = _hash_of_sources()


class _LocatorMixin:
    """A mixin for each of Numba's ways to find a folder for the cache."""

    get_cache_path: Any

    def get_disambiguator(self) -> str:
        """Return a part of the cache's file names. An older index may not even unpickle."""
        return f"{super().get_disambiguator()}-{_SOURCES_HASH}"  # type: ignore[misc]

    def ensure_cache_path(self) -> None:
        make_writable_folder(Path(self.get_cache_path()))


class _CacheImplementation(caching.CompileResultCacheImpl):
    _locator_classes = [  # noqa: RUF012
        type(base.__name__, (_LocatorMixin, base), {})
        for base in caching.CompileResultCacheImpl._locator_classes
        if base.__name__.endswith(
            ("UserProvidedCacheLocator", "InTreeCacheLocator", "WideCacheLocator")
        )
    ]


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImplementation

    def save_overload(self, sig: Any, data: Any) -> None:
        """Save compiled code in place of that from other sources. A full disk only costs time."""
        with suppress(OSError):
            module = Path(inspect.getfile(self._py_func)).stem
            for file in Path(self.cache_path).glob(f"{module}.*.nb[ic]"):
                if _SOURCES_HASH not in file.name:
                    file.unlink()
            super().save_overload(sig, data)


def enable_cache(dispatcher: Any) -> None:
    """Cache what Numba compiles for this function, if any folder for that can be written."""
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func)
