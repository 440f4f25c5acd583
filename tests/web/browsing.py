"""What the page's tests do in the browser, and the designs that they expect."""

import tomllib

from support import EXAMPLES

import phe_opt
from phe_opt.web.case_text import with_changes
from phe_opt.web.starts import first_case
from scripts.benchmarks.served_page import settled

# To find the relaxations of this infeasible case takes hundreds of solves.
SLOW = with_changes(first_case(), {"pack.plates": [3, 9], "plate.width": "200 mm"})


def field(page, key):
    return page.locator(f'[name="{key}"]')


def enter(page, key, text):
    field(page, key).fill(text)
    return settled(page)


def choose(page, label):
    page.get_by_role("radio", name=label, exact=True).check()
    return settled(page)


def open_case(page, content, name="case.toml"):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})


def lead(page):
    return page.inner_text("#decision .lead")


def case_text(page):
    return tomllib.loads(page.input_value("#text"))


def designed(settings=None):
    return phe_opt.design(phe_opt.load_case(EXAMPLES / "design.toml", settings))


def size_of(result):
    return f"{result.area_m2:.4g} m² in {result.plates} plates"
