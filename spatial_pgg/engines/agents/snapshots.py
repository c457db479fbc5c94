"""A compressed copy of a user's model, from which the web page can resume its run."""

import io
import pickle
import zlib
from types import FunctionType, ModuleType
from typing import Any

from ...model import PublicGoodsModel


class Snapshot:
    """A pickle of the whole model, since a user's model may keep its state anywhere."""

    def __init__(self, model: PublicGoodsModel) -> None:
        self._code: dict[int, Any] = {}
        buffer = io.BytesIO()
        _Pickler(buffer, self._code).dump(model)
        self.data = zlib.compress(buffer.getvalue(), 1)

    def restore(self) -> PublicGoodsModel:
        """Return a new copy of the model."""
        return _Unpickler(io.BytesIO(zlib.decompress(self.data)), self._code).load()


class _Pickler(pickle.Pickler):
    """Puts classes, functions and modules in the dict `code`, and pickles only their IDs.

    Pickle would store them by name, but a user's file cannot be imported by name.
    """

    def __init__(self, file: io.BytesIO, code: dict[int, Any]) -> None:
        super().__init__(file)
        self._code = code

    def persistent_id(self, value: Any) -> int | None:
        if not isinstance(value, type | FunctionType | ModuleType):
            return None
        self._code[id(value)] = value
        return id(value)


class _Unpickler(pickle.Unpickler):
    """An unpickler that finds classes, functions and modules in the dict that `_Pickler` filled."""

    def __init__(self, file: io.BytesIO, code: dict[int, Any]) -> None:
        super().__init__(file)
        self._code = code

    def persistent_load(self, key: int) -> Any:
        return self._code[key]
