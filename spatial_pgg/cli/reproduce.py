"""`pgg reproduce`: compute the paper's figures and tables, and write a report."""

from typing import Any

from ..engines import FAST
from ..ownership.edits import notes_on_ignored_edits
from ..paper.reproduce import check_figures, reproduce
from ..values.checks import check_seed
from .job_setup import resumable


def run(settings: dict[str, Any]) -> None:
    figures = check_figures(settings.get("only"))
    effort = next((name for name in ("quick", "full") if name in settings), "default")
    seed = check_seed(settings["seed"]) if "seed" in settings else None
    with resumable("reproduce", FAST, settings) as (folder, pool):
        report = reproduce(folder, figures, effort, seed, pool, progress=True)
    for note in notes_on_ignored_edits(FAST.name):
        print(note)
    print(f"Open {report}. The figures and their data are beside it.")
