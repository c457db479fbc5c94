"""Re-export `InPieces` from `raw_edges` for `visualization/view/state/lab.py`."""

from .raw_edges import InPieces

__all__ = ["InPieces"]
