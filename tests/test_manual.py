"""The README's and the docs' code, the examples and the notebook all run."""

import doctest
import json
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "examples/README.md"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def name(path):
    return str(path.relative_to(ROOT))


@pytest.fixture(autouse=True)
def _example_data(_scratch_folder):
    shutil.copytree(ROOT / "examples/data", "examples/data")


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_pages_code_runs(page):
    names = {"mm": mm}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        elif language == "json" and "format" in json.loads(code):
            Path("shown.json").write_text(code, "utf-8")
            mm.load("shown.json")
        elif language == "sh":
            for line in re.findall(r"^mmerge (.*)", code, re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_pages_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=name)
def test_an_example_runs_and_draws(script, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert [*Path().glob("*.svg"), *Path().glob("*/*.png")]


@pytest.mark.slow
def test_the_notebook_runs_and_draws():
    import nbclient
    import nbformat  # Its import takes seconds, which the quick tests are spared.

    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd="examples")
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("image/svg+xml" in data or "text/html" in data for data in shown) >= 4
