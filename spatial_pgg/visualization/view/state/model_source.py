"""Load the model that the page runs: the built-in model, or a user's game or subclass.

Only the person who starts the page can choose a model. A link or an upload cannot.
"""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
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
from .time_limit import within_time_limit


@dataclass(frozen=True)
class LoadedModel:
    """A model, with what the page needs to know about its code.

    The listings (its methods' source code) are read when the class is loaded, because its file may
    be edited later.
    """

    model: CustomModel | None  # None for the built-in model
    listings: tuple[Listing, ...]

    @classmethod
    def of(cls, model_class: Any) -> "LoadedModel":
        """Examine a model class, or the built-in model if `model_class` is None."""
        model = model_for(MESA, model_class)
        chosen = model.cls if model else PublicGoodsModel
        return cls(model, listings_for(chosen))


@cache
def packaged_model(game: CustomModel | None = None) -> LoadedModel:
    """Return the built-in model, or a lesson's `game`, even if agents.py has been edited."""
    return LoadedModel(game, listings_for(game.cls if game else PublicGoodsModel))


class ModelSource:
    """Where a user's model comes from: a class, or the path of its file.

    If a path is given, the file is read again for each visitor. `path` is also set for a class
    whose file can be run again, so that the Reload button works. `last_good` is the last version
    that loaded without an error.
    """

    def __init__(self, model: Any) -> None:
        is_file = isinstance(model, str | os.PathLike)
        self.path = os.fspath(model) if is_file else _file_of(model)
        self._is_read_for_visitors = is_file
        self.last_good = self.reload() if is_file else LoadedModel.of(model)

    def load_for_visitor(self) -> LoadedModel:
        return self.reload() if self._is_read_for_visitors else self.last_good

    def reload(self) -> LoadedModel:
        assert self.path is not None
        path = self.path
        self.last_good = within_time_limit(lambda: LoadedModel.of(load_model(path)))
        return self.last_good


def source_if_edited() -> ModelSource | None:
    """Return a source for PublicGoodsModel if agents.py or model.py has been edited, else None.

    The page then treats the edited model as a user's model.
    """
    return ModelSource(PublicGoodsModel) if edits() else None


def notes_on_edits(is_lesson: bool) -> Iterator[str]:
    """Yield a warning for each reason why an edit to agents.py or model.py has no effect here."""
    if has_unloaded_edits():
        yield "agents.py or model.py was edited after the page started. Restart it to run the edit."
    if is_lesson and edits():
        yield "A lesson's steps follow the paper's rules. To see your edit, press One update."


def _file_of(model: Any) -> str | None:
    """Return "file.py:ClassName" for a class, or None if its file is not safe to run again.

    The result is None for a class from a notebook, the main script or a package.
    """
    name = getattr(model, "__module__", "__main__")
    module = sys.modules.get(name) if name != "__main__" else None
    file = getattr(module, "__file__", None) or ""
    is_module_level = getattr(module, getattr(model, "__name__", ""), None) is model
    is_in_package = bool(getattr(module, "__package__", ""))
    if is_module_level and file.endswith(".py") and is_users_file(file) and not is_in_package:
        return f"{file}:{model.__name__}"
    return None
