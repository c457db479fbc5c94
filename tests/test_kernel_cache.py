"""Numba's cache is renewed after an upgrade, and compiling works without a writable folder."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from spatial_pgg import kernel_cache, sweep
from spatial_pgg.compiling import compiled

ROOT = Path(__file__).parents[1]
LEVEL = """
import spatial_pgg
table = spatial_pgg.sweep(
    engine="fast", size=10, r=8, rule="fermi", delta=5, max_steps=200, runs=5, seed=1
)
print(table.rho_plain[0], spatial_pgg.__file__)
"""


@pytest.mark.slow
def test_after_an_upgrade_the_changed_kernel_runs():
    """The changed function is called only by compiled code, so Numba alone would miss it."""
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "spatial_pgg", "source/spatial_pgg", ignore=ignore)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")

    def install_and_run():
        """Install over the old files, which keeps the cache as pip does, and run a sweep."""
        install = ["uv", "pip", "install", "-q", "--no-deps", "--reinstall", "--no-cache"]
        subprocess.check_call([*install, "--python", sys.executable, "--target", "new", "./source"])
        shutil.copytree("new", "site", dirs_exist_ok=True)
        environment = os.environ | {"PYTHONPATH": str(Path("site").absolute())}
        environment.pop("NUMBA_CACHE_DIR", None)
        printed = subprocess.check_output([sys.executable, "-c", LEVEL], env=environment, text=True)
        share, file = printed.split()
        assert Path(file).is_relative_to(Path("site").absolute())
        return float(share), {path: path.stat().st_mtime_ns for path in Path("site").rglob("*.nbc")}

    share, cache = install_and_run()
    assert share == 1 and cache
    assert install_and_run() == (share, cache)  # Nothing was compiled again.
    kernel = Path("source/spatial_pgg/engines/kernel/fermi.py")
    rule = "if draws[at] < chances[entry]:"
    assert kernel.read_text(encoding="utf-8").count(rule) == 1
    kernel.write_text(kernel.read_text(encoding="utf-8").replace(rule, "if key & 1:"), "utf-8")
    share, new_cache = install_and_run()
    assert share == 0
    assert len(new_cache) == len(cache) and not new_cache.keys() & cache.keys()


def test_the_key_covers_every_module_that_compiled_code_imports():
    package = ROOT / "spatial_pgg"
    kernels = list(package.rglob("*.py"))
    kernels = [x for x in kernels if "compiling import" in x.read_text(encoding="utf-8")]
    assert len(kernels) > 5
    for file in kernels:
        assert not file.relative_to(package).as_posix().startswith(kernel_cache.NEVER_COMPILED)
        imports = [
            x for x in file.read_text(encoding="utf-8").splitlines() if x.startswith("from .")
        ]
        for line in imports:
            module = line.split()[1].lstrip(".").replace(".", "/") + ".py"
            assert not module.startswith(kernel_cache.NEVER_COMPILED), f"{file.name}: {line}"


def doubled(number):
    return 2 * number


def test_a_folder_that_denies_access_is_given_up_at_once(monkeypatch):
    """On Windows, `tempfile` would go on trying for hours."""

    def deny(*_, **__):
        raise PermissionError(13, "Access is denied")

    def hang(*_, **__):
        pytest.fail("tempfile was asked to probe a folder")

    monkeypatch.setattr(tempfile, "TemporaryFile", hang)
    monkeypatch.setattr(Path, "touch", deny)
    assert compiled(doubled)(2) == 4
    with pytest.raises(ValueError, match="cannot write to the folder out: Access is denied"):
        sweep(size=3, r=4, runs=1, out="out", progress=False)
