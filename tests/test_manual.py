"""The examples in the README, docs/ and examples/ are run."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import spatial_pgg
from spatial_pgg.cli.parser import build_parser, command_parsers

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# A block under this comment serves for ever, needs a cluster or takes long: it is only parsed.
BLOCK = re.compile(r"(<!-- parsed only -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_a_pages_examples(page, pgg):
    shutil.copytree(ROOT / "examples", "examples")
    text, names, printed = page.read_text(encoding="utf-8"), {"__name__": "example"}, ""
    for parsed_only, language, code in BLOCK.findall(text):
        if language == "python":
            program = compile(code, page.name, "exec")
            if not parsed_only:
                exec(program, names)
        elif language == "toml":
            Path(code.split()[1]).write_text(code, encoding="utf-8")  # named in its first comment
        elif language == "output" and not parsed_only:
            assert code in printed
        for line in re.findall(r"^pgg (.*)", code, re.MULTILINE) if language == "sh" else []:
            arguments = shlex.split(line, comments=True)
            build_parser().parse_args(arguments)
            if not parsed_only:
                printed = pgg("", *arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_to_files_and_headings(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_the_reference_names_the_whole_interface():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    commands = command_parsers(build_parser())
    flags = {flag for parser in commands.values() for flag in parser._option_string_actions}
    columns = spatial_pgg.sweep(size=3, r=4, engine="exact", progress=False).columns
    for name in {*spatial_pgg.__all__, *flags, *columns} - {"-h"}:
        assert re.search(rf"`{name}[` ]", reference), name


@pytest.mark.parametrize("page", ["architecture.md", "development.md"])
def test_the_source_files_that_a_page_names_exist(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    files = [path.as_posix() for path in (ROOT / "spatial_pgg").rglob("*.*")]
    files += [path.as_posix() for path in (ROOT / "tests").glob("*.py")]
    for name in re.findall(r"[\w/]+\.(?:py|js)\b", text):
        assert any(file.endswith(f"/{name}") for file in files), name


@pytest.mark.parametrize(
    "example", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name
)
def test_an_experiment_file(example, pgg):
    if example.stem == "classic":  # which takes a minute as it stands
        out = pgg("sweep --size 60 --max-steps 4000 --average-over 1000 --runs 2", str(example))
        assert "cooperators appear" in out and "defectors vanish" in out
    else:
        assert "crosses at" in pgg("sweep", str(example))


def test_the_experiment_file_of_punishment_finds_the_three_phases(pgg):
    fewer_points = "--set fine=0.1,0.325,0.55 --set effort=0.2 --runs 2 --out out"
    pgg(f"sweep {fewer_points}", str(ROOT / "examples/games/punishment.toml"))
    assert list(spatial_pgg.load_results("out").survivors) == ["D", "P+D", "P"]


@pytest.mark.slow
def test_the_notebook():
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120).execute()
    *_, papers, changed, view = (
        cell.outputs[-1].get("data") for cell in notebook.cells if cell.cell_type == "code"
    )
    assert "disfavored" in papers["text/plain"]
    assert "disfavored" not in changed["text/plain"]
    assert "application/vnd.jupyter.widget-view+json" in view
    widgets = notebook.metadata.widgets["application/vnd.jupyter.widget-state+json"]["state"]
    assert any("picture" in widget["state"] for widget in widgets.values())


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_when_installed_outside_the_checkout(source):
    """An install from git has the committed files alone."""
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.check_call(["uv", "build", "--wheel", "--out-dir", "dist", ROOT])
        (package,) = Path("dist").glob("*.whl")
    subprocess.check_call(["uv", "venv", "--python", sys.executable, "elsewhere"])
    subprocess.check_call(["uv", "pip", "install", "--python", "elsewhere", package])
    sweep = ["sweep", "--runs", "5", "--w", "0.3", "--workers", "1"]
    out = subprocess.check_output(["elsewhere/bin/pgg", *sweep], text=True)
    assert "r* = 4.9493" in out
    show = "import solara, spatial_pgg; solara.render(spatial_pgg.Page(), handle_error=False)"
    subprocess.check_call(["elsewhere/bin/python", "-c", show])
