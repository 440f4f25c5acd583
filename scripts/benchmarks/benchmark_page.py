"""The page's figures in docs/speed.md: python -m scripts.benchmarks.benchmark_page [--picture]

It times edits in Chromium, from the key to the frame that shows the answer, in turn with the same designs in this
process. Keep the machine otherwise idle. --picture writes docs/page.png instead.
"""

import io
import os
import platform
import sys
import time
from pathlib import Path
from statistics import median

from PIL import Image
from playwright.sync_api import Page

import phe_opt
from scripts.benchmarks.served_page import browser, served, settled

ROOT = Path(__file__).resolve().parents[2]
EDITS = 40
_TIMED_EDIT = """([key, value]) => new Promise((resolve) => {
  const answer = document.getElementById("answer");
  const field = document.getElementsByName(key)[0];
  const start = performance.now();
  field.value = value;
  field.dispatchEvent(new Event("input"));
  new MutationObserver((_, observer) => {
    if (answer.dataset.state === "busy") return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve([answer.dataset.state, performance.now() - start])));
  }).observe(answer, { attributeFilter: ["data-state"] });
})"""


def time_edits(page: Page, label: str, first_load: float) -> None:
    """Every load is new, so that no answer is remembered."""
    case = phe_opt.load_case(ROOT / "phe_opt" / "examples" / "design.toml")
    phe_opt.design(case)
    edits, designs = [], []
    for load in (f"{first_load + 0.05 * step:.2f}" for step in range(EDITS)):
        status, milliseconds = page.evaluate(_TIMED_EDIT, ["heat_load", load])
        assert status == "ok"
        edits.append(milliseconds)
        start = time.perf_counter()
        phe_opt.design(phe_opt.load_case(case, {"heat_load": f"{load} MW"}))
        designs.append(1000 * (time.perf_counter() - start))
    print(
        f"{label}: median {median(edits):.0f} ms, slowest of {EDITS} {max(edits):.0f} ms; "
        f"{median(edits) / median(designs):.1f} times the design alone ({median(designs):.0f} ms)"
    )


def write_picture(page: Page) -> None:
    page.set_viewport_size({"width": 1366, "height": 1160})
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(ROOT / "docs" / "page.png", optimize=True)


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with browser() as chromium:
        page = chromium.new_page(viewport={"width": 1366, "height": 768})
        start = time.perf_counter()
        with served() as server:
            page.goto(server.address)
            settled(page)
            print(f"From the command to the first answer: {time.perf_counter() - start:.1f} s")
            if "--picture" in sys.argv:
                write_picture(page)
                return
            time_edits(page, "An edit, just after the start", 0.51)
            time_edits(page, "An edit", 0.52)
            page.click("#pin")
            time_edits(page, "An edit, with an answer pinned", 0.53)


if __name__ == "__main__":
    main()
