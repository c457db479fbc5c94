"""A new built-in parameter needs only its declaration, the public signatures and its rule.

The engines that do not run agents.py must reject it, rather than give the answer without it.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spatial_pgg

DECLARATION = """    bonus: float = declare(Number, default=0.0, low=0, high=9, label="bonus")
    own: tuple["""
USES = """
from pathlib import Path
import pytest
from spatial_pgg import load_results, sweep
from spatial_pgg.cli import run
from spatial_pgg.visualization.view.state.lab import Lab

Path("it.toml").write_text("bonus = [0, 5]")
line = "sweep it.toml --size 3 --r 4 --w 0.3 --delta 0.5 --runs 30 --seed 1 --workers 1 --out out"
assert run(line.split()) == run([*line.split(), "--bonus", "0,2,5"]) == 0
assert run("run --bonus 1 --size 3".split()) == 0
table = load_results("out")
assert table.bonus.tolist() == [0, 2, 5] and table.verdict[2] == "favored"
assert sweep(bonus=2, size=3, r=4, w=0.3, delta=0.5, runs=30, seed=1).rho[0] == table.rho[1]
lab = Lab("size=4&bonus=2")
assert lab.run.agents().bonus == 2 and "bonus=2" in lab.link()
assert table.r_star.notna().tolist() == table.rho_theory.notna().tolist() == [True, False, False]
for engine in ("fast", "exact"):
    with pytest.raises(ValueError, match=f"the engine '{engine}' does not implement bonus"):
        sweep(bonus=[0, 2], size=3, r=4, engine=engine)
    assert len(sweep(bonus=0, size=3, r=4, engine=engine, progress=False)) == 1
assert run("run --bonus 1 --engine fast".split()) == 2
with pytest.raises(ValueError, match="does not implement bonus"):
    Lab("size=40&bonus=2").run.step()
assert "bonus: " in sweep.__doc__
print(table.rho[0])
"""


@pytest.mark.slow
def test_it_reaches_flags_files_tables_stores_and_links_and_leaves_old_seeds_alone():
    package = Path(shutil.copytree(Path(spatial_pgg.__file__).parent, "spatial_pgg"))
    keyword = (r"\n( +)initial: Any", r"\n\1bonus: Any = None,\n\1initial: Any")
    for file, (old, new) in {
        "parameters.py": (r"    own: tuple\[", DECLARATION),
        "model.py": (keyword[0], keyword[1].replace("None", "0")),
        "experiments/sweep.py": keyword,
        "agents.py": (r"- self.model.cost \*", "- (self.model.cost - self.model.bonus) *"),
    }.items():
        text, count = re.subn(old, new, (package / file).read_text(encoding="utf-8"))
        assert count == 1
        (package / file).write_text(text, encoding="utf-8")
    subprocess.check_call([sys.executable, "-m", "spatial_pgg.ownership.edits"])
    printed = subprocess.check_output([sys.executable, "-c", USES], encoding="utf-8")
    before = spatial_pgg.sweep(size=3, r=4, w=0.3, delta=0.5, runs=30, seed=1, progress=False)
    assert float(printed.split()[-1]) == pytest.approx(before.rho[0], abs=1e-12)
