"""A real `phe-opt serve` and a real Chromium, for the page's tests and its benchmark.

python -m scripts.benchmarks.served_page PYTHON

That opens the page that another environment's Python serves, and prints its answer.
"""

import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import Browser, Page, sync_playwright


class Served(NamedTuple):
    process: subprocess.Popen[str]
    address: str


def chromium() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@contextmanager
def served(python: str = sys.executable) -> Iterator[Served]:
    command = [python, "-P", "-m", "phe_opt", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, process.stderr.read()
            yield Served(process, address[0])
        finally:
            process.send_signal(signal.SIGTERM)


@contextmanager
def browser() -> Iterator[Browser]:
    assert chromium(), "Chromium is not installed"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium(), args=["--disable-gpu", "--disable-quic"])


def settled(page: Page) -> str:
    """Wait for the answer to the case as it stands, and return its status."""
    # This is asked at every frame, whereas a selector is awaited in ever longer pauses.
    status = """() => document.querySelector("#answer:not([data-state=busy])")?.dataset.state"""
    return page.wait_for_function(status).json_value()


if __name__ == "__main__":
    with served(sys.argv[1]) as server, browser() as opened:
        tab = opened.new_page()
        tab.goto(server.address)
        assert settled(tab) == "ok", tab.inner_text("#answer")
        print(tab.inner_text("#decision"))
