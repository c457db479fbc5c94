"""Results of the first release can be opened and extended, and its seeds give the same runs.

The files in fixtures/format-1 were made by that release. They show that nothing has changed, not
that anything is right.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatial_pgg import PublicGoodsModel, find_threshold, load_results, sweep
from spatial_pgg.custom.loading import load_model
from spatial_pgg.visualization.view.state.lab import Lab

RELEASED = Path(__file__).parent / "fixtures/format-1"
BOTH = ["von_neumann", "moore"]
TRAPPED = {"size": 5, "r": [4.5, 5.75], "w": 0.6, "delta": 1000, "max_steps": 200}
SWEEPS = {
    "mesa": {"size": 4, "neighborhood": BOTH, "r": 6, "w_l": 0.6, "w_r": [0, 0.3], "delta": 0.2}
    | {"cost": 2, "initial": ["random", "single", "cluster", 0.25], "runs": 12},
    "fast": {"size": 4, "r": [5, 7], "w": [0, 0.3], "initial": ["random", 0.25, np.tri(4)]}
    | {"max_steps": 20, "runs": 100},
    "exact": {"size": 3, "r": [4, 6], "w": 0.3, "delta": 0.5, "initial": ["random", "single"]},
    "mesa-trapped": TRAPPED | {"runs": 30},
    "fast-trapped": TRAPPED | {"runs": 300},
    "fast-large": {"size": [12, 130], "neighborhood": BOTH, "r": 5, "delta": 0.5}
    | {"initial": ["random", "cluster"], "max_steps": 25, "runs": 4},
}


def assert_as_stored(table, name):
    stored = pd.read_csv(RELEASED / name / "results.csv")
    pd.testing.assert_frame_equal(table.astype({"initial": str}), stored, rtol=1e-9, atol=1e-12)


def released_model(name):
    return load_model(f"{RELEASED}/models.py:{name}")


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.slow] if "-" in x else []) for x in SWEEPS]
)
def test_a_sweep_opens_repeats_and_extends(name):
    settings = SWEEPS[name] | {"engine": name.partition("-")[0], "seed": 1, "progress": False}
    shutil.copytree(RELEASED / name, "out")
    assert_as_stored(load_results("out"), name)
    assert_as_stored(sweep(**settings), name)
    settings |= {"runs": settings.get("runs", 1) + 3, "r": [*np.ravel(settings["r"]), 8]}
    pd.testing.assert_frame_equal(
        sweep(**settings, out="out"), sweep(**settings), rtol=1e-9, atol=1e-12
    )


def test_an_experiment_file_and_its_pattern(pgg):
    pgg("sweep --workers 1 --out out", str(RELEASED / "experiment.toml"))
    assert_as_stored(load_results("out"), "experiment")


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_one_run(engine, pgg):
    pgg(f"run --size 6 --r 5 --w 0.3 --delta 0.5 --max-steps 12 --seed 3 --engine {engine} --out a")
    stored = RELEASED / f"run-{engine}"
    for name in ("series.csv", "last_state.txt"):
        assert Path("a", name).read_bytes() == (stored / name).read_bytes()
    then, now = (json.loads((folder / "run.json").read_text()) for folder in (stored, Path("a")))
    assert now | then == now | {"versions": then["versions"]}


def test_a_reproduction_opens_and_gains_a_figure(pgg):
    shutil.copytree(RELEASED / "reproduction", "out")
    pgg("reproduce --quick --only 2 --out out")
    assert json.loads(Path("out/reproduction.json").read_text())["figures"] == ["1", "2", "4"]
    for name in ("figure4.csv", "r_star.csv"):
        stored = pd.read_csv(RELEASED / "reproduction" / name)
        pd.testing.assert_frame_equal(pd.read_csv(f"out/{name}"), stored, rtol=1e-9)


def test_a_threshold():
    """The tolerance is so wide that the search ends after its first two values of r.

    Later values come from a fit, whose last bits vary between processors.
    """
    found = find_threshold(size=4, w=0.3, tolerance=0.3, seed=1)
    assert (found.r, found.runs) == (pytest.approx(5.806038322793168, rel=1e-9), 170)


def test_single_updates():
    model = PublicGoodsModel(size=4, w_r=0.3, delta=1, initial="cluster", rng=5)
    updates = [model.update() for _ in range(6)]
    assert [update.site for update in updates] == [(2, 1), (3, 0), (2, 3), (0, 0), (3, 3), (3, 2)]
    assert [update.source for update in updates] == [(2, 2), (0, 0), (3, 3), (0, 3), (3, 2), (3, 2)]


@pytest.mark.parametrize("start", ["initial=random", "pattern=GnwNgA"])
def test_a_link(start):
    lab = Lab(f"v=1&size=5&neighborhood=von_neumann&r=3.9&delta=1.0&cost=1.0&seed=7&w=0.3&{start}")
    rows = ["".join(map(str, row)) for row in lab.run.frame.strategies]
    assert rows == ["00011", "01001", "11110", "00000", "11011"]
    assert (lab.scene.point.r, lab.scene.point.w_r, lab.scene.linked) == (3.9, 0.3, True)
    assert not lab.note


CUSTOM = {
    "fine": {"r": [2, 4], "runs": 40},
    "zealot": {"r": 4, "initial": "single", "max_steps": 5, "runs": 200},
}


def continue_custom(name, model=None, **more):
    model = model or released_model(f"{name.title()}Model")
    return sweep(model=model, size=3, seed=1, progress=False, **CUSTOM[name] | more)


def test_a_changed_payoff_opens_repeats_and_extends():
    shutil.copytree(RELEASED / "fine", "out")
    with pytest.warns(UserWarning, match="An earlier release stored these runs"):
        assert_as_stored(load_results("out"), "fine")
    assert_as_stored(continue_custom("fine"), "fine")
    extended = continue_custom("fine", runs=50, out="out")
    pd.testing.assert_frame_equal(extended, continue_custom("fine", runs=50), rtol=1e-9)
    pd.testing.assert_frame_equal(load_results("out"), extended)
    assert extended.attrs["notes"] == []
    assert not Path("out/results-format-1.sqlite").exists()


def test_an_edit_that_the_first_hash_missed_is_refused():
    shutil.copytree(RELEASED / "fine", "out")
    edited = (RELEASED / "models.py").read_text().replace("FINE = 0.5", "FINE = 30")
    Path("edited.py").write_text(edited)
    with pytest.raises(ValueError, match="runs that FineModel no longer reproduces"):
        continue_custom("fine", load_model("edited.py:FineModel"), out="out")
    assert (
        Path("out/results.sqlite").read_bytes() == (RELEASED / "fine/results.sqlite").read_bytes()
    )


def test_biased_luck_falls_back_on_the_plain_average_and_is_mended_by_a_repeat():
    shutil.copytree(RELEASED / "zealot", "out")
    with pytest.warns(UserWarning, match="not centred on zero, so rho is their plain average"):
        (stored,) = load_results("out").itertuples()
    assert (stored.rho, stored.verdict) == (stored.rho_plain, "favored")
    assert stored.rho_low < 0.4931 < stored.rho_high  # from the 512-state chain
    mended = continue_custom("zealot", out="out")
    pd.testing.assert_frame_equal(mended, continue_custom("zealot"))
    pd.testing.assert_frame_equal(mended, load_results("out"))
    assert mended.rho_plain[0] == stored.rho_plain
    backup = Path("out/results-format-1.sqlite")
    assert backup.read_bytes() == (RELEASED / "zealot/results.sqlite").read_bytes()
