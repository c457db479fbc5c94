"""Tests that the package installs and runs with other versions, systems and shells.

Other systems are checked only by resolving the dependencies, and other shells only by the text of
the commands.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

import pytest

import spatial_pgg
from spatial_pgg.files.shell import command_line

ROOT = Path(__file__).parents[1]
SMOKE = """
import solara, spatial_pgg
from spatial_pgg.cli import run
for engine in ("mesa", "fast", "exact"):
    assert not run(f"sweep --size 3 --runs 5 --w 0.3 --workers 1 --engine {engine}".split())
assert not run("trace --size 3 --runs 5 --r 4 --every 2 --workers 1".split())
assert not run("run --size 5 --gif".split())
import solara.server.starlette
solara.render(spatial_pgg.Page(), handle_error=False)
"""


@pytest.mark.slow
@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize(
    "system",
    [
        "x86_64-pc-windows-msvc",
        "aarch64-apple-darwin",
        "x86_64-apple-darwin",
        "x86_64-manylinux_2_28",
        "aarch64-manylinux_2_28",
    ],
)
def test_every_locked_dependency_has_a_wheel(system, python):
    export = ["uv", "export", "-q", "--frozen", "--project", ROOT, "--no-emit-project"]
    subprocess.check_call([*export, "--all-groups", "--no-hashes", "-o", Path.cwd() / "pins.txt"])
    target = ["--python-platform", system, "--python-version", python, "--python", sys.executable]
    install = [
        "uv",
        "pip",
        "install",
        "-q",
        "--dry-run",
        "--target",
        "there",
        "--only-binary=:all:",
    ]
    newest_mac = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    subprocess.check_call([*install, *target, "-r", "pins.txt"], env=newest_mac)


@pytest.mark.slow
def test_the_lowest_versions_that_we_allow_work():
    subprocess.check_call(["uv", "venv", "-q", "--python", sys.executable, "lowest"])
    options = ["-q", "--python", "lowest", "--resolution", "lowest-direct"]
    options.append(
        "--only-binary=:all:"
    )  # The very lowest versions lack wheels for a later Python.
    subprocess.check_call(["uv", "pip", "install", *options, "-r", ROOT / "pyproject.toml"])
    subprocess.check_call(["uv", "pip", "install", "-q", "--python", "lowest", "--no-deps", ROOT])
    subprocess.check_call(["lowest/bin/python", "-c", SMOKE])


@pytest.mark.slow
def test_it_works_where_no_cache_can_be_written():
    """A file takes the place of each cache folder, so that even an administrator cannot write."""
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(spatial_pgg.__file__).parent, "spatial_pgg", ignore=ignore)
    for name in ("spatial_pgg/engines/kernel/__pycache__", "home"):
        Path(name).touch()
    homes = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(Path("home").resolve())
    )
    subprocess.check_call([sys.executable, "-c", SMOKE], env=os.environ | homes)


def test_the_longest_installed_path_fits_windows_from_the_documented_checkout():
    def in_a_windows_venv(file):
        text = file.as_posix()
        return f"/.venv/{text.lstrip('./')}" if ".." in text else f"/.venv/Lib/site-packages/{text}"

    files = (file for each in distributions() for file in each.files or ())
    longest = max(len(in_a_windows_venv(file)) for file in files)
    assert "to 65 characters" in (ROOT / "docs/install.md").read_text(encoding="utf-8")
    assert 150 < longest <= 259 - 65


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_shell_lines_hold_nothing_that_zsh_or_powershell_5_rejects(page):
    for block in re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        assert not re.search(r"#|&&|\|\||[*?\[$(]", re.sub(r"'[^']*'", "", block))


@pytest.mark.parametrize(
    ("word", "on_windows"),
    [
        (r"results\sweep-1", r"results\sweep-1"),
        ("my results", '"my results"'),
        ("a,b", '"a,b"'),
        ("it's $5", "'it''s $5'"),
    ],
)
def test_printed_commands_are_quoted_for_the_shell(word, on_windows):
    assert command_line(["--out", word], on_windows=True) == f"--out {on_windows}"
    assert shlex.split(command_line(["--out", word], on_windows=False)) == ["--out", word]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_output_in_a_legacy_code_page_stays_readable(encoding):
    command = [sys.executable, "-m", "spatial_pgg", "theory", "--r", "4"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert re.search(r"(?s)w0 = .*rho [~≈] 0\.\d+ \((delta|δ) = 0.01", printed.decode(encoding))
    assert not re.search(rb"[?\\]", printed)
