"""A disk cache for Numba that is invalidated when any source of the compiled code changes.

Numba's own cache checks only the file of the function that Python calls, and pip leaves the cache
in place when it upgrades a package. So after an upgrade that changed only a helper or a constant,
outdated machine code would run.
"""

import hashlib
import inspect
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching

from .folders import make_writable_folder

_PACKAGE = Path(__file__).parent
# Compiled code uses nothing in these files, so editing them does not invalidate the cache.
NEVER_COMPILED = (
    *("cli", "paper", "visualization", "experiments", "engines/agents", "custom"),
    *("model.py", "agents.py", "bookkeeping", "ownership", "files"),
)


def _hash_of_sources() -> str:
    """Return a hash of all the package's files that compiled code could import."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if not path.relative_to(_PACKAGE).as_posix().startswith(NEVER_COMPILED):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


_SOURCES_HASH = _hash_of_sources()


class _LocatorMixin:
    """A mixin for Numba's cache locators, the classes that choose a folder for the cache."""

    get_cache_path: Any

    def get_disambiguator(self) -> str:
        """Return the part of the cache's file names that identifies the version.

        The hash goes into the names so that Numba never opens an outdated index file, which might
        fail to unpickle.
        """
        return f"{super().get_disambiguator()}-{_SOURCES_HASH}"  # type: ignore[misc]

    def ensure_cache_path(self) -> None:
        """Check the folder without `tempfile`, which can hang on Windows."""
        make_writable_folder(Path(self.get_cache_path()))


class _CacheImplementation(caching.CompileResultCacheImpl):
    """Numba's cache implementation, with `_LocatorMixin` added to the locators it uses."""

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
        """Save compiled code, and delete the module's cache files that have an outdated hash.

        An OSError such as a full disk is ignored, because the code can be compiled again.
        """
        with suppress(OSError):
            module = Path(inspect.getfile(self._py_func)).stem
            for file in Path(self.cache_path).glob(f"{module}.*.nb[ic]"):
                if _SOURCES_HASH not in file.name:
                    file.unlink()
            super().save_overload(sig, data)


def enable_cache(dispatcher: Any) -> None:
    """Cache this function's compiled code, unless no cache folder is writable."""
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func)
