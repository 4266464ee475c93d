"""The live page's main path in Firefox, driven by Mozilla's Marionette."""

import shutil
import socket
from pathlib import Path

import pytest
from support import same_counts

import mmerge_graph as mm

pytestmark = pytest.mark.slow

QUIET = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}
STILL = {"ui.prefersReducedMotion": 1}  # A gliding state would slip from under the pointer.


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if program is None:
        pytest.skip("needs Firefox: install firefox-esr")
    marionette = pytest.importorskip("marionette_driver.marionette")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    downloads = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    browser = marionette.Marionette(
        bin=program,
        port=port,
        headless=True,
        prefs=QUIET | downloads | STILL,
        workspace=str(tmp_path),
    )
    try:
        browser.start_session()
        browser.set_window_rect(width=1400, height=900)
        browser.timeout.implicit = 90
        yield browser
    finally:
        browser.cleanup()


def test_firefox_learns_merges_and_downloads(firefox, served):
    from marionette_driver import Wait

    def find(selector):
        return firefox.find_element("css selector", f"body:not(.busy) {selector}")

    def mouse():
        return firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})

    firefox.navigate(served.url)
    find("#examples").clear()
    find("#examples").send_keys("ab\nabab")
    assert find("#expression").text == "(ab)+"
    find("#by-hand").click()
    for state in ("#s1", "#s5"):
        mouse().click(find(f"{state} ellipse")).perform()
    mouse().click(find("#merge")).pause(150).click().perform()
    assert find("#caption p").text == "5 states, after 1 merge"

    find("#download").click()
    find("[data-kind=model]").click()
    file = Path("model.json")
    Wait(firefox, 90).until(lambda _: file.exists() and file.read_bytes().rstrip().endswith(b"}"))
    assert same_counts(mm.load(file), served.model)
