"""A real browser, and a live page to point it at."""

import shutil
import webbrowser

import pytest

import mmerge_graph as mm

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs a browser: install chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def tab(chromium):
    return chromium.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")


@pytest.fixture
def visit(tab):
    """Opens an address. No page may log an error, or ask for anything from elsewhere."""
    allowed, trouble = ["data:", "blob:"], []
    listeners = {
        "console": lambda message: trouble.append(message.text),
        "pageerror": lambda error: trouble.append(str(error)),
        "request": lambda sent: sent.url.startswith(tuple(allowed)) or trouble.append(sent.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def go(address):
        allowed.append(address)
        tab.goto(address)
        return tab

    yield go
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []


@pytest.fixture(scope="module")
def served():
    """A live page. Its address went to `webbrowser`, and no further."""
    opened = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(webbrowser, "open", opened.append)
        page = mm.explore(wait=False)
    assert opened == [page.url]
    yield page
    page.close()
