"""Whose rules the page runs. Only whoever starts it can name a model: no link or upload does."""

import inspect
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ....custom.description import CustomModel
from ....custom.loading import load_model
from ....engines import MESA
from ....experiments.plan import model_for
from ....model import PublicGoodsModel
from ....ownership.edits import edits, has_unloaded_edits
from ....ownership.origins import is_users_file
from .code_listings import Listing, listings_for


@dataclass(frozen=True)
class LoadedModel:
    """The listings are read as the class is loaded, since its file may be edited later."""

    model: CustomModel | None
    listings: tuple[Listing, ...]
    has_updates: bool  # a step of the user's own may be made of none

    @classmethod
    def of(cls, model_class: Any) -> "LoadedModel":
        model = model_for(MESA, model_class)
        chosen = model.cls if model else PublicGoodsModel
        step_code = getattr(inspect.unwrap(chosen.step), "__code__", None)
        has_updates = step_code is None or bool({"step", "update"} & set(step_code.co_names))
        return cls(model, listings_for(chosen), has_updates)


@cache
def built_in_model() -> LoadedModel:
    return replace(LoadedModel.of(None), model=None)  # also where agents.py has been edited


class ModelSource:
    """A class, or where its file is. A file is read anew for each visitor and each Reload."""

    def __init__(self, model: Any) -> None:
        is_file = isinstance(model, str | os.PathLike)
        self.path = os.fspath(model) if is_file else _file_of(model)
        self._is_read_for_visitors = is_file
        self.last_good = self.reload() if is_file else LoadedModel.of(model)

    def load_for_visitor(self) -> LoadedModel:
        return self.reload() if self._is_read_for_visitors else self.last_good

    def reload(self) -> LoadedModel:
        assert self.path is not None
        self.last_good = LoadedModel.of(load_model(self.path))
        return self.last_good


def source_if_edited() -> ModelSource | None:
    """Return our own model as a user's, if agents.py or model.py has been edited."""
    return ModelSource(PublicGoodsModel) if edits() else None


def notes_on_edits(is_lesson: bool) -> Iterator[str]:
    if has_unloaded_edits():
        yield "agents.py or model.py was edited after the page started. Restart it to run the edit."
    if is_lesson and edits():
        yield "A lesson's steps follow the paper's rules. Only single updates show your edit."


def _file_of(model: Any) -> str | None:
    """A class in a notebook or the main script has no file that is safe to run again."""
    name = getattr(model, "__module__", "__main__")
    module = sys.modules.get(name) if name != "__main__" else None
    file = getattr(module, "__file__", None) or ""
    is_module_level = getattr(module, getattr(model, "__name__", ""), None) is model
    is_in_package = bool(getattr(module, "__package__", ""))
    if is_module_level and file.endswith(".py") and is_users_file(file) and not is_in_package:
        return f"{file}:{model.__name__}"
    return None
