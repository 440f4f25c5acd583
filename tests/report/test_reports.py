import html
import io
import os
import re
import shutil
import subprocess
import tomllib

import matplotlib.image
import pytest
from kinds import KINDS
from support import CASES, EXAMPLES, ROOT, constant_liquid, rating_case

import phe_opt
from phe_opt import insight
from phe_opt.buying.tender import tender_of
from phe_opt.insight import insight_for
from phe_opt.report.display import Display
from phe_opt.report.documents import brief_page_of
from phe_opt.report.render.document import Document, Table
from phe_opt.report.render.page import render_page, render_sections, styles
from phe_opt.report.render.terminal import print_document
from phe_opt.report.tender import tender_forms
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt

HOSTILE = '<script>document.title="run"</script><img src=x onerror="document.title=1"> $x^$ & Школа'


@pytest.fixture
def browse(tmp_path):
    """Opens a page in headless Chromium with one action and returns what it printed."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []

    def run(page, *action):
        return subprocess.run(
            [browser, *flags, *action, page.as_uri()], capture_output=True, text=True, timeout=120
        ).stdout

    return run


def assert_self_contained(page):
    assert not re.search(r"https?:|<script|<img|@import", page)
    assert all(target.startswith(("#", "data:")) for target in re.findall(r'<[^<>]* (?:xlink:)?href="([^"]*)"', page))


@pytest.mark.slow
def test_design_report_in_a_browser(cli, browse, tmp_path):
    assert cli("design", CASES / "unequal-flows.toml", "--set", f"name={HOSTILE}", "--report", "r.html").code == 0
    page = tmp_path / "r.html"
    assert_self_contained(page.read_text(encoding="utf-8"))
    shown = browse(page, "--dump-dom")
    assert html.unescape(re.search("<title>(.*?)</title>", shown)[1]) == HOSTILE
    for words in (
        "2.72 m²",
        "Section across the crests",
        "Temperatures",
        "Pressure-drop split",
        "Tornado chart",
        "Area over β and γ",
        "Equal against unequal gaps",
        "outside the friction",
        "cautious",
        "pyomo",
    ):
        assert words in shown
    browse(page, f"--screenshot={tmp_path / 'r.png'}", "--window-size=1000,3000")
    pixels = matplotlib.image.imread(tmp_path / "r.png")
    assert (abs(pixels[..., 0] - pixels[..., 2]) > 0.3).mean() > 0.002  # the charts' colours were painted
    browse(page, f"--print-to-pdf={tmp_path / 'r.pdf'}")
    assert 2 <= pages_in(tmp_path / "r.pdf") <= 6


def pages_in(pdf):
    return len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))


@pytest.mark.slow
def test_a_crowded_tender_sheet_prints_on_one_page_before_the_rest(browse, tmp_path):
    name = "A long name for the second stage in the north-eastern district, number"
    duties = [{"name": f"{name} {place}", "plate": {"angle": 70 + place}} for place in range(4)]
    fluid = constant_liquid(viscosity=30) | {"name": name}
    settings = {"name": name * 2, "duty": duties, "design.share": "plate", "hot.fluid": fluid, "pack.passes": [2, 1]}
    forms = tender_forms(tender_of(phe_opt.rate(rating_case(settings))), Display("us"))
    assert len(forms[0].warnings) > 3
    # Letter, which is the shorter paper, is Chromium's default.
    (tmp_path / "r.html").write_text(render_page(Document("The rest"), forms, "", "", ""), encoding="utf-8")
    browse(tmp_path / "r.html", f"--print-to-pdf={tmp_path / 'r.pdf'}")
    assert pages_in(tmp_path / "r.pdf") == 4 + 1


def test_the_case_in_a_report_repeats_the_run(cli, tmp_path):
    first = cli("rate", CASES / "catalogue-mixed.toml", "--set", "pack.plates=33", "--report", "r.html", "--json").json
    text = re.search('<pre id="case">(.*?)</pre>', (tmp_path / "r.html").read_text(encoding="utf-8"), re.DOTALL)[1]
    assert phe_opt.rate(phe_opt.load_case(tomllib.loads(html.unescape(text)))).to_dict() == first


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["design", "plate-family.toml", "--set", f"duty.1.name={HOSTILE}"], "What sharing costs"),
        (["design", "catalogue-mixed.toml", "--units", "us"], "ft²"),
        (["sensitivity", "catalogue-mixed.toml", "--set", "pack.plates=[3, 99]"], "Margin needed"),
        (["sweep", "unequal-flows.toml", "--vary", "pack.plates=3:33:3", "--vary", "plate.angle=30:60:2"], "no design"),
        (["batch", "duties.csv", "--out", "out.xlsx"], "Boiler house"),
    ],
)
def test_every_command_writes_a_report(cli, tmp_path, arguments, words):
    command, source, *options = arguments
    assert cli(command, CASES / source, *options, "--report", "r.html").code == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert_self_contained(page)
    assert words in page


@pytest.mark.slow
def test_a_fragment_needs_no_inline_style_and_its_styles_stay_inside_it():
    result = phe_opt.foul(phe_opt.load_case(EXAMPLES / "foul.toml"))
    fragment = render_sections(brief_page_of(result, Display()))
    assert 'class="drawing"' in fragment and 'class="chart"' in fragment
    assert not re.search(r"<style|<script| style=", fragment)
    rules = re.sub(r"/\*.*?\*/|@media[^{]*{", "", styles())
    selectors = [each.strip() for group in re.findall(r"([^{}]+){", rules) for each in group.split(",")]
    assert len(selectors) > 20 and all(each.startswith(".phe-report") for each in selectors)


@pytest.mark.slow
def test_a_liquid_duty_on_a_condensers_plate_has_its_channels_and_its_tender_sheet():
    result = phe_opt.design(KINDS["duties, steam and water"].case({"duty.2.weight": 5}))
    assert len(insight._channels(result).channels) == result.plates - 1
    steam, water = (duty.unit.hot for duty in tender_of(result).duties)
    assert steam.inlet_port.diameter_m == pytest.approx(2 * water.inlet_port.diameter_m)


@pytest.mark.slow
def test_the_map_over_angle_and_aspect_has_the_optimum_of_each_point():
    stated = phe_opt.load_case(
        ROOT / "phe_opt" / "examples" / "design.toml", {"hot.design_pressure": "24 barg", "plate.size": None}
    )
    found = insight_for(phe_opt.design(stated), choose_ipopt("embedded")).corrugation_map
    sheets = set()
    for column, row in ((1, 0), (8, 0), (5, 1), (4, 3), (1, 5)):
        fixed = phe_opt.load_case(stated, {"plate.angle": found.angles[column], "plate.gamma": found.gammas[row]})
        design = find_design(fixed, choose_ipopt("embedded"))
        sheets.add(design and design.plate.thickness_m)
        assert found.least[row][column] == (design and pytest.approx(design.continuous_area_m2, rel=2e-3))
    assert None in sheets and len(sheets) > 2


def test_a_wide_table_wraps_its_words_and_cuts_no_key_or_figure():
    row = [
        "First substation of the range: cold deposit's conductivity",
        "0.5778 Btu/(h·ft·°F)",
        "+5.68e-05 h·ft²·°F/Btu",
        "-0.723 %",
    ]
    document, printed = Document("Wide"), io.StringIO()
    document.add("Inputs", Table([row], ("", "Value", "Step", "Area"), keys=["cold.deposit.activation_energy"]))
    print_document(document, printed)
    assert {*" ".join(row).split(), "cold.deposit.activation_energy"} <= set(printed.getvalue().split())
