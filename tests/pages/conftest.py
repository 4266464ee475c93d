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
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs a browser: install chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens an address. No page may log an error, or ask for anything from elsewhere."""
    page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
    allowed, trouble = ["data:", "blob:"], []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda r: r.url.startswith(tuple(allowed)) or trouble.append(r.url))

    def go(address):
        allowed.append(address)
        page.goto(address)
        return page

    yield go
    page.close()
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
