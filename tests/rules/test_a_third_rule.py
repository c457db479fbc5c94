"""A rule that is declared in one new module is solved exactly, and rejected everywhere else."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import spatial_pgg

# Like the Fermi rule, but the chance of copying rises along a straight line.
MODULE = """
import numpy as np
from .declaration import UpdateRule

def log_copy_chances(advantages, w_r):
    return np.log((1 - w_r) * np.clip(0.5 + advantages, 0.01, 0.99) / len(advantages))

RULE = UpdateRule(
    name="linear", title="linear", description="", log_copy_chances=log_copy_chances, pace=0.5
)
"""
USES = """
import math, pytest
import spatial_pgg as pgg
from spatial_pgg.cli import run
from spatial_pgg.visualization.view.state.scene import Scene

for rejected in (
    lambda **rule: pgg.sweep(engine="fast", out="out", **rule),
    lambda **rule: pgg.sweep(engine="mesa", out="out", **rule),
    pgg.trace, pgg.find_threshold, pgg.PublicGoodsModel, Scene.of,
    pgg.critical_r, pgg.optimal_w, pgg.predicted_fixation,
):
    with pytest.raises(ValueError, match="does not have the rule 'linear'"):
        rejected(rule="linear")
assert run("run --rule linear --engine fast --out out".split()) == 2
assert run("theory --rule linear".split()) == 2
assert run("sweep --rule linear --engine exact --size 3 --workers 1 --out exact".split()) == 0
table = pgg.sweep(rule="linear", engine="exact", size=3, r=6, delta=0.4, progress=False)
assert math.isnan(table.r_star[0]) and math.isnan(table.rho_theory[0])
print(table.rho[0])
"""


def solved_state_by_state():
    """Return ρ from all 512 states, with the payoffs of the Mesa model."""
    model = spatial_pgg.PublicGoodsModel(size=3, r=6)
    moves = np.zeros((512, 512))
    for state in range(1, 511):
        for site, player in enumerate(model.players):
            player.strategy = state >> site & 1
        for site, player in enumerate(model.players):
            for other in player.neighbors:
                if other.strategy != player.strategy:
                    chance = np.clip(0.5 + 0.4 * (other.payoff() - player.payoff()), 0.01, 0.99)
                    moves[state, state ^ 1 << site] += chance
        moves[state] /= moves[state].sum()
    return np.linalg.solve(np.eye(512) - moves, np.eye(512)[-1]).mean()


@pytest.mark.slow
def test_the_exact_engine_gives_its_own_answer_and_the_others_reject_it():
    package = Path(shutil.copytree(Path(spatial_pgg.__file__).parent, "spatial_pgg"))
    (package / "rules/linear.py").write_text(MODULE, encoding="utf-8")
    printed = subprocess.check_output([sys.executable, "-c", USES], encoding="utf-8")
    assert float(printed.split()[-1]) == pytest.approx(solved_state_by_state(), abs=1e-9)
    assert not Path("out").exists()
