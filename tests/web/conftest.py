"""The page in Chromium, against a real `phe-opt serve`. Each test file has its own server and browser."""

import os

import pytest
from playwright.sync_api import expect

from scripts.benchmarks import served_page
from scripts.benchmarks.served_page import settled

PATIENCE_MS = 60_000
LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="module")
def server():
    if not served_page.chromium() and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    with served_page.served() as server:
        yield server


@pytest.fixture(scope="module")
def tabs(server):
    expect.set_options(timeout=PATIENCE_MS)
    with served_page.browser() as browser:
        tabs = browser.new_context(viewport=LAPTOP)
        tabs.set_default_timeout(PATIENCE_MS)
        yield tabs


@pytest.fixture(scope="module")
def first_tab(tabs):
    return tabs.new_page()


@pytest.fixture
def page(first_tab, server):
    """Every test also holds that no script fails, the content policy blocks nothing, and no other host is asked."""
    faults = []
    first_tab.on("pageerror", faults.append)
    first_tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    first_tab.on("request", lambda request: server.address in request.url or faults.append(request.url))
    first_tab.set_viewport_size(LAPTOP)
    first_tab.goto(server.address)
    assert settled(first_tab) == "ok"
    yield first_tab
    first_tab.evaluate("sessionStorage.clear()")
    assert faults == []
