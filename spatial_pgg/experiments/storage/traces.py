"""A trace's folder. docs/formats.md describes it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from ...errors import WorkError
from ...files import output
from ..plan import Plan
from .store import has_later_settings, plan_record

TABLE, RECORD, FIGURE = "trace.csv", "trace.json", "trace.png"


class TraceWriter:
    """Adds runs to the table as they finish, so that even a killed trace keeps them."""

    def __init__(self, file: BinaryIO, record_path: Path, record: dict[str, Any]) -> None:
        self._file, self._record_path, self._record = file, record_path, record
        output.write_json(record_path, record)
        self._columns: list[str] = []

    def add(self, rows: pd.DataFrame, versions: dict[str, str] | None) -> None:
        if versions and versions not in self._record["versions"]:
            self._record["versions"].append(versions)
            output.write_json(self._record_path, self._record)
        is_first = not self._columns
        self._columns = self._columns or list(rows)
        try:
            self._file.write(
                output.csv_text(rows.reindex(columns=self._columns), is_first).encode()
            )
            self._file.flush()
        except OSError as error:
            raise WorkError(f"cannot write {self._file.name}: {error.strerror}") from None


@contextmanager
def new_trace(folder: Path, plan: Plan) -> Iterator[TraceWriter]:
    assert plan.following is not None
    output.refuse_to_overwrite(output.writable_folder(folder), (TABLE, RECORD, FIGURE))
    record = plan_record(plan)
    made = {
        "format": 2 if has_later_settings(plan) else 1,
        "every": plan.following.every,
        "versions": output.with_versions(),
    }
    with (folder / TABLE).open("xb") as file:
        yield TraceWriter(file, folder / RECORD, record | made)
