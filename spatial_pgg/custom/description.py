"""All that experiments need to know of a user's model."""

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

from ..errors import InputError, refusal
from ..ownership.edits import edits, is_built_in_class
from ..ownership.origins import users_modules
from ..ownership.overrides import LEARNING_METHODS
from ..ownership.source import digest
from ..values.kinds import Parameter
from .fingerprint import Fingerprint
from .keywords import own_parameters
from .loading import hiding_the_loaded_file, model_from_source
from .presets import Presets, passes_network_on

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_registry_lock = threading.Lock()  # cloudpickle's list of modules belongs to the whole process


@dataclass(frozen=True)
class Description:
    """What a table needs to know of a model, and what a folder has stored of it."""

    name: str
    defaults: Mapping[str, Any] = field(default_factory=dict)
    parts: Mapping[str, str] | None = None  # a hash of each; a folder has them from format 2 on
    stored_format: int | None = None

    @property
    def may_have_lost_turns(self) -> bool:
        """Whether the runs are from a release that skipped turns which this rule may need."""
        names = {part.rpartition(".")[2] for part in self.parts or ()}
        return self.stored_format in (2, 3) and bool(names & {*LEARNING_METHODS, "update"})

    @property
    def is_in_doubt(self) -> bool:
        """Whether stored runs may be wrong although the hashes agree."""
        return self.stored_format == 1 or self.may_have_lost_turns


class CustomModel:
    """A pickle of it holds the class whole, so that a worker needs no copy of the user's files."""

    def __init__(self, cls: Any, reserved: Collection[str] = ()) -> None:
        self.cls = cls
        self._reserved = tuple(reserved)
        self.parameters: dict[str, Parameter] = {
            name: parameter
            for name, parameter in own_parameters(cls).items()
            if name not in reserved and not (name == "network" and passes_network_on(cls))
        }

    @classmethod
    def of(cls, model: Any, reserved: Collection[str] = ()) -> "CustomModel | None":
        """Return None for the paper's model, unless its own files have been edited."""
        if model is None and not edits():
            return None
        from ..agents import Player  # Mesa takes a second to import; other engines skip it
        from ..model import PublicGoodsModel

        model = PublicGoodsModel if model is None else model
        if not (isinstance(model, type) and issubclass(model, PublicGoodsModel)):
            raise refusal("model", model, "PublicGoodsModel or a subclass of it")
        if not (isinstance(model.player_class, type) and issubclass(model.player_class, Player)):
            name = f"{model.__name__}.player_class"
            raise refusal(name, model.player_class, "Player or a subclass of it")
        return None if model is PublicGoodsModel and not edits() else cls(model, reserved)

    @property
    def is_subclass(self) -> bool:
        """Whether it is a class of the user's, and not our own class with edits."""
        return not is_built_in_class(self.cls)

    @property
    def title(self) -> str:
        return self.cls.__name__ if self.is_subclass else "your edited agents.py or model.py"

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    @cached_property
    def presets(self) -> Presets:
        return Presets.of(self.cls, self.parameters)

    @property
    def description(self) -> Description:
        return Description(self.cls.__name__, self.defaults)

    @cached_property
    def parts(self) -> dict[str, str]:
        """A hash of each part of the model. Only results that are stored need them."""
        return Fingerprint(self.cls).parts

    def hash_now(self) -> None:
        """Take the hashes before the model runs, since a run may fill a cache that they cover."""
        _ = self.parts

    @property
    def label(self) -> str:
        """The class's name, a hyphen and a hash of all its parts."""
        return f"{self.cls.__name__}-{digest(self.parts)}"

    def pack(self) -> tuple[Any, ...]:
        return self._recipe

    __reduce__ = pack

    @cached_property
    def _recipe(self) -> tuple[Any, ...]:
        with suppress(Exception):  # some things, such as a cached function, go only by name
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
    """Stands for a model whose bytecode would crash this Python. A scheduler may pass it on."""

    reserved: tuple[str, ...]
    python: str
    data: bytes = field(repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.reserved, self.python, self.data)

    @property
    def cls(self) -> type:
        raise InputError(
            f"a worker runs Python {_PYTHON}, but your model was loaded in Python {self.python};"
            " a model of your own needs the same version on both"
        )


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops its file's name, which errors need
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def _pickle_class(cls: type) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(cls)
    return buffer.getvalue()


def _pickle_by_value(cls: type) -> bytes:
    """Return a pickle that holds whatever the class uses of the user's modules."""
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
    if python != _PYTHON:
        return _ForAnotherPython(reserved, python, data)
    return CustomModel(pickle.loads(data), reserved)


@lru_cache(maxsize=8)
def _from_text(reserved: tuple[str, ...], text: str, file: str, name: str) -> CustomModel:
    return CustomModel(model_from_source(text, file, name), reserved)
