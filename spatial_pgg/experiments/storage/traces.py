"""Write the folder of a trace, the table of individual runs. docs/formats.md describes it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from ...files import output
from ..plan import Plan
from .records import has_format_3_settings, plan_record

TABLE, RECORD, FIGURE = "trace.csv", "trace.json", "trace.png"


class TraceWriter:
    """Appends runs to trace.csv as they finish, so that they survive if the process is killed."""

    def __init__(self, file: BinaryIO, record_path: Path, record: dict[str, Any]) -> None:
        self._file = file
        self._record_path = record_path
        self._record = record
        output.write_json(record_path, record)
        self._columns: list[str] = []

    def add(self, rows: pd.DataFrame, versions: dict[str, str] | None) -> None:
        """Append the rows, and record the library versions that made them.

        If writing fails, the file is cut back so that it holds none of these rows.
        """
        if versions and versions not in self._record["versions"]:
            self._record["versions"].append(versions)
            output.write_json(self._record_path, self._record)
        is_first = not self._columns
        if is_first:
            self._columns = list(rows)
        text = output.csv_text(rows.reindex(columns=self._columns), is_first).encode()
        size_before = self._file.tell()
        try:
            with output.reporting_write_errors(self._file.name):
                while text:  # An unbuffered file may write only part of the bytes.
                    text = text[self._file.write(text) :]
        except BaseException:
            with suppress(OSError):
                self._file.truncate(size_before)
            raise


def _earliest_format(plan: Plan) -> int:
    if plan.kinds:
        return 3
    return 2 if has_format_3_settings(plan) else 1


@contextmanager
def new_trace(folder: Path, plan: Plan) -> Iterator[TraceWriter]:
    """Create a trace's files, and yield their writer. Raise InputError if any exists already."""
    assert plan.trace_request is not None
    output.refuse_to_overwrite(output.writable_folder(folder), (TABLE, RECORD, FIGURE))
    record = plan_record(plan)
    trace_settings = {
        "format": _earliest_format(plan),
        "every": plan.trace_request.every,
        "versions": output.version_history(),
    }
    with output.reporting_write_errors(folder / TABLE):
        file = (folder / TABLE).open("xb", buffering=0)
    with file:
        yield TraceWriter(file, folder / RECORD, record | trace_settings)
