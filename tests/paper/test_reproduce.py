"""Tests of `pgg reproduce`, on smaller lattices than the paper's."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatial_pgg.experiments import runner
from spatial_pgg.paper import simulations
from spatial_pgg.paper.simulations import Panel


@pytest.fixture
def small_panels(monkeypatch):
    monkeypatch.setattr(
        simulations, "PANELS", (Panel(4, 0.01, 500_000), Panel(5, 0.01, 1000), Panel(20, 0.1, 1))
    )


@pytest.mark.slow
def test_reproduce(pgg, small_panels, monkeypatch):
    pgg("reproduce --quick --out out --only 1,2,3,4")
    monkeypatch.setattr(runner, "run_block", None)  # Stored runs must not be computed again.
    pgg("reproduce --quick --out out --only a1,A2")
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert report.count('src="data:image/png;base64,') == 6
    assert not re.search(r'(src|href)="(?!data:)', report)
    assert "17 of the 17 printed values agree" in report
    assert "one run is mostly noise" in report
    assert pd.read_csv("out/r_star.csv").query("size == 5").crossing.notna().sum() == 3
    corner = pd.read_csv("out/figureA2.csv").query("N == inf and w_l == 1 and w_r == 0")
    assert corner.r_star.tolist() == [4.5]

    seed = json.loads(Path("out/reproduction.json").read_text())["seed"]
    assert f"seed {seed}, not" in pgg(f"reproduce --out out --seed {seed + 1}", code=2)
    Path("out/reproduction.json").write_text("{")
    assert "is damaged" in pgg("reproduce --out out", code=2)


def test_the_default_effort_matches_the_papers_error_bars(pgg, monkeypatch):
    monkeypatch.setattr(
        simulations, "PANELS", (Panel(3, 0.01, 1), Panel(4, 0.01, 5_000_000), Panel(6, 0.1, 1))
    )
    pgg("reproduce --only A3 --seed 1 --out out")
    panel = pd.read_csv("out/figureA3.csv").query("size == 4")
    assert (panel.rho_high - panel.rho_low).max() <= 2 * 1.96 * np.sqrt(0.25 / 5_000_000)
    assert 100 < panel.runs.max() < 50_000
    assert "default effort, not quick" in pgg("reproduce --quick --out out", code=2)
