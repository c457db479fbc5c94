"""`CustomModel`, which wraps a user's model class for experiments and sends it to workers.

`Description` is the summary of such a model that is stored with its results.
"""

import io
import marshal
import pickle
import sys
import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from types import CodeType
from typing import Any

import cloudpickle

from ..errors import InputError, invalid_value
from ..games.classes import game_of
from ..games.table import Table, Tables
from ..ownership.edits import edits, is_built_in_class
from ..ownership.origins import users_modules
from ..ownership.overrides import LEARNING_METHODS
from ..ownership.source import digest
from ..parameters import Parameters
from ..values.declarations import Parameter
from ..values.kinds import Kinds
from .failures import explaining_errors
from .fingerprint import Fingerprint
from .keywords import own_parameters
from .loading import hiding_the_loaded_file, model_from_source
from .presets import Presets, passes_network_on

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_registry_lock = threading.Lock()  # cloudpickle's registry of modules is shared by all threads.


@dataclass(frozen=True)
class Description:
    """A user's model as tables and result folders describe it, without its code."""

    name: str
    # The default of each parameter that the model adds.
    defaults: Mapping[str, Any] = field(default_factory=dict)
    parts: Mapping[str, str] | None = None  # the hashes of its code; folders of format 1 have none
    stored_format: int | None = None  # the format version of the result folder that held this
    unread: tuple[str, ...] = ()  # see `CustomModel.unread_settings`
    has_built_in_rules: bool = False  # see `CustomModel.has_built_in_rules`

    @property
    def may_have_lost_turns(self) -> bool:
        """Whether the stored runs may have skipped players for whom the user's rule should run.

        Runs in formats 2 and 3 skipped every player whose whole group had the same strategy, even
        if the user had overridden how players learn.
        """
        names = {part.rpartition(".")[2] for part in self.parts or ()}
        return self.stored_format in (2, 3) and bool(names & {*LEARNING_METHODS, "update"})

    @property
    def is_stored_in_full(self) -> bool:
        """Whether the folder has findings and shortened hashes, as all do from format 4 on."""
        return (self.stored_format or 0) >= 4

    @property
    def may_be_wrong(self) -> bool:
        """Whether the stored runs may be wrong even if the model's hashes are unchanged."""
        return self.stored_format == 1 or self.may_have_lost_turns


class CustomModel:
    """A user's model class, with its own parameters, its defaults and the hashes of its code.

    A pickle of this object includes the code of the class, so that a worker needs no copy of the
    user's files. `reserved` names the keywords of the class that must not become parameters.
    """

    def __init__(self, cls: Any, reserved: Collection[str] = ()) -> None:
        self.cls = cls
        self._reserved = tuple(reserved)
        self.game = game_of(cls)
        # Only a game that was not subclassed or changed has tables, and so runs on every engine.
        self.tables = Tables(self.game) if self.game and cls._is_plain() else None
        # This is False where edits to agents.py and model.py are ignored, as on the fast engine.
        self.follows_edits = True
        if self.game:
            self.game.reject_keywords(reserved)
        self.parameters: dict[str, Parameter] = {
            name: parameter
            for name, parameter in own_parameters(cls).items()
            if name not in reserved and not (name == "network" and passes_network_on(cls))
        }

    @classmethod
    def of(cls, model: Any, reserved: Collection[str] = ()) -> "CustomModel | None":
        """Check and wrap a model class. Return None for the built-in model, unless it is edited.

        `model=None` stands for the built-in model.
        """
        if model is None and not edits():
            return None
        # Import these late: Mesa takes a second to load, and the other engines do not need it.
        from ..agents import Player
        from ..model import PublicGoodsModel

        model = PublicGoodsModel if model is None else model
        if not (isinstance(model, type) and issubclass(model, PublicGoodsModel)):
            raise invalid_value(
                "model", model, "a subclass of PublicGoodsModel, or a function under @game(...)"
            )
        if not (isinstance(model.player_class, type) and issubclass(model.player_class, Player)):
            name = f"{model.__name__}.player_class"
            raise invalid_value(name, model.player_class, "Player or a subclass of it")
        return None if model is PublicGoodsModel and not edits() else cls(model, reserved)

    @property
    def is_subclass(self) -> bool:
        """Whether this is a user's subclass, as opposed to the built-in class with edits."""
        return not is_built_in_class(self.cls)

    @property
    def kinds(self) -> Kinds | None:
        """The kinds of player, if the model is a game or a subclass of one."""
        return self.game.kinds if self.game else None

    @property
    def is_plain_game(self) -> bool:
        """Whether this is a game that was neither subclassed nor changed, and so has `tables`."""
        return self.tables is not None

    @property
    def has_built_in_rules(self) -> bool:
        """Whether only the earnings are the user's: a plain game, on which no edit acts."""
        return self.is_plain_game and not (self.follows_edits and edits())

    @property
    def unread_settings(self) -> tuple[str, ...]:
        """Those of r, the cost and w_L that a game's function does not ask for.

        This is empty for any model that has rules of its own, since they may read these settings.
        """
        if self.game and self.has_built_in_rules:
            return tuple(sorted(self.game.settings_ignored))
        return ()

    def table_at(self, point: Parameters) -> Table:
        """Return the earnings of a game that has `tables`."""
        assert self.tables is not None
        with explaining_errors(self.cls):
            return self.tables.at(point)

    @property
    def title(self) -> str:
        """The model's name for use in messages."""
        return self.cls.__name__ if self.is_subclass else "your edited agents.py or model.py"

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    @cached_property
    def presets(self) -> Presets:
        return Presets.of(self.cls, self.parameters)

    @property
    def description(self) -> Description:
        return Description(
            self.cls.__name__,
            self.defaults,
            unread=self.unread_settings,
            has_built_in_rules=self.has_built_in_rules,
        )

    @cached_property
    def parts(self) -> dict[str, str]:
        """A hash of each member of the model's classes. Only stored results need these."""
        return Fingerprint(self.cls).parts

    def hash_now(self) -> None:
        """Compute the hashes now, before a run can change a hashed value, such as a cache."""
        _ = self.parts

    @property
    def label(self) -> str:
        """The class's name, a hyphen and a hash of all its parts."""
        return f"{self.cls.__name__}-{digest(self.parts)}"

    def pack(self) -> tuple[Any, ...]:
        """Pickle the class, and return the `__reduce__` value. Raise InputError if that fails."""
        return self._recipe

    __reduce__ = pack

    @cached_property
    def _recipe(self) -> tuple[Any, ...]:
        """The function and arguments that rebuild this object in a worker.

        Three ways are tried in turn: pickle the user's modules by value, send the source of the
        model's file, or refer to the user's modules by name.
        """
        # This fails if an object, such as a cached function, can be pickled only by name.
        with suppress(Exception):
            return _unpickled, (self._reserved, _PYTHON, _pickle_by_value(self.cls))
        if origin := vars(self.cls).get("__origin_file__"):
            return _from_text, (self._reserved, *origin)
        try:
            with hiding_the_loaded_file():
                return _unpickled, (self._reserved, _PYTHON, _pickle_class(self.cls))
        except Exception as error:
            raise InputError(
                f"{self.cls.__name__} cannot be sent to a worker ({error}); use one worker"
            ) from None


@dataclass(frozen=True)
class _ForAnotherPython:
    """A placeholder for a model that was pickled by another version of Python.

    Loading that bytecode could crash this process. The placeholder can be pickled again, so that a
    Dask scheduler can forward it, but any other use of it raises InputError.
    """

    reserved: tuple[str, ...]
    python: str
    data: bytes = field(repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.reserved, self.python, self.data)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # Pickle and Dask look for optional methods.
            raise AttributeError(name)
        raise InputError(
            f"a worker runs Python {_PYTHON}, but your model was loaded in Python {self.python};"
            " a model of your own needs the same version on both"
        )


class _Pickler(cloudpickle.Pickler):
    """A cloudpickle pickler that keeps the file names of code, which error messages need."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def _pickle_class(cls: type) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(cls)
    return buffer.getvalue()


def _pickle_by_value(cls: type) -> bytes:
    """Return a pickle of the class that includes whatever it uses from the user's modules."""
    with _registry_lock, hiding_the_loaded_file():
        names = users_modules() - cloudpickle.list_registry_pickle_by_value()
        modules = [sys.modules[name] for name in names]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _pickle_class(cls)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=8)
def _unpickled(reserved: tuple[str, ...], python: str, data: bytes) -> Any:
    """Rebuild a `CustomModel` from a pickle that was made by the given version of Python."""
    if python != _PYTHON:
        return _ForAnotherPython(reserved, python, data)
    return CustomModel(pickle.loads(data), reserved)


@lru_cache(maxsize=8)
def _from_text(reserved: tuple[str, ...], text: str, file: str, name: str) -> CustomModel:
    """Rebuild a `CustomModel` by running the source of its file."""
    return CustomModel(model_from_source(text, file, name), reserved)
