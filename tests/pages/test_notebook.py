"""The live page in a cell of a real JupyterLab."""

import os
import re
import secrets
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import mmerge_graph as mm

pytestmark = pytest.mark.slow

CELLS = [
    "import mmerge_graph as mm\n(page := mm.explore(['a b', 'a c']))",
    "print('It shows', mm.to_regex(page.model))",
    "from urllib.request import urlopen\nprint('It serves', urlopen(page.url).status)",
    "page.close()\npage",
    "import sys\nsys.modules['anywidget'] = None\nmm.explore(['xy', 'xyxy'])",
]
QUIET = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(chromium, tmp_path):
    """JupyterLab's process, and a tab in which the cells are open."""
    import nbformat  # Its import takes seconds, which the quick tests are spared.

    pytest.importorskip("jupyterlab")
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    cells = list(map(nbformat.v4.new_code_cell, CELLS))
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), "a.ipynb"
    )
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    settings = dict.fromkeys(folders, str(tmp_path / ".jupyter")) | {"JUPYTER_TOKEN": token}
    words = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    command = [sys.executable, "-m", "jupyterlab", *words, *QUIET]
    with subprocess.Popen(
        command, env=os.environ | settings, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            addresses = (re.search(r"http://127\.0\.0\.1:[1-9]\d+", line) for line in server.stderr)
            address = next(filter(None, addresses))[0]
            with chromium.new_context(viewport={"width": 1400, "height": 1200}) as context:
                tab = context.new_page()
                tab.set_default_timeout(60_000)
                tab.goto(f"{address}/doc/tree/a.ipynb?token={token}")
                tab.wait_for_selector("#jp-main-statusbar :text('| Idle')")
                yield psutil.Process(server.pid), tab
        finally:
            server.terminate()


def run_cell(tab, number):
    tab.locator(".jp-Cell .jp-InputPrompt").nth(number).click()
    tab.keyboard.press("Control+Enter")
    return tab.locator(".jp-Cell").nth(number).locator(".jp-OutputArea")


def listening(server):
    connections = (c for child in server.children(recursive=True) for c in child.net_connections())
    return {c.laddr.port for c in connections if c.status == psutil.CONN_LISTEN}


def test_the_page_works_in_a_cell_through_the_kernel_and_without_the_extra(lab):
    server, tab = lab
    kernels_own = listening(server)
    output = run_cell(tab, 0)
    page = output.frame_locator("iframe")
    page.locator("#caption:has-text('The learned model')").wait_for()
    page.locator("#examples").fill("ab\nabab")
    page.locator("#reading").select_option(label="Split into characters")
    page.locator("#expression:has-text('(ab)+')").wait_for()
    # To the notebook, these keys would turn the cell into Markdown and delete it.
    page.locator("#by-hand").click()
    for key in ("m", "m", "d", "Escape"):
        tab.keyboard.press(key)
    page.locator("#caption:has-text('4 states, after 2 merges')").wait_for()
    page.locator("#learn").click()
    page.locator("#download").click()
    with tab.expect_download() as started:
        page.locator("[data-kind=model]").click()
    started.value.save_as(Path("model.json"))
    assert mm.to_regex(mm.load("model.json")) == "(ab)+"
    assert output.locator("iframe").count() == 1 and output.inner_text().strip() == ""
    assert listening(server) == kernels_own

    # A notebook loads a frame anew whenever it moves a cell.
    output.locator("iframe").evaluate("frame => frame.parentNode.append(frame)")
    page.locator("#expression:has-text('(ab)+')").wait_for()
    assert page.locator("#examples").input_value() == "ab\nabab"

    assert run_cell(tab, 1).get_by_text("It shows").inner_text().strip() == "It shows (ab)+"
    assert run_cell(tab, 2).get_by_text("It serves").inner_text().strip() == "It serves 200"
    run_cell(tab, 3).frame_locator("iframe").get_by_text("has been closed").wait_for()

    without_extra = run_cell(tab, 4)
    page = without_extra.frame_locator("iframe")
    page.locator("#expression:has-text('(xy)+')").wait_for()
    page.locator("#examples").fill("ab\nabab")
    page.locator("#expression:has-text('(ab)+')").wait_for()
    assert without_extra.inner_text().count("mmerge_graph[notebook]") == 1
