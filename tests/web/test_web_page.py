"""The page in Chromium, against a real `phe-opt serve`. One server and one browser serve all of these tests."""

import os
import signal
import socket
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import ezdxf
import openpyxl
import pytest
from playwright.sync_api import expect
from support import EXAMPLES

import phe_opt
from phe_opt.web.case_text import with_changes
from phe_opt.web.starts import first_case
from scripts.benchmarks import served_page
from scripts.benchmarks.served_page import settled

pytestmark = pytest.mark.xdist_group("web")
HOSTILE = '<img src=x onerror="document.title=1"><script>document.title=2</script> & "Школа"'
PATIENCE_MS = 60_000
LAPTOP = {"width": 1366, "height": 768}
# To find the relaxations of this infeasible case takes hundreds of solves.
SLOW = with_changes(first_case(), {"pack.plates": [3, 9], "plate.width": "200 mm"})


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


def download(page, what, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download the {what}").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def lead(page):
    return page.inner_text("#decision .lead")


def case_text(page):
    return tomllib.loads(page.input_value("#text"))


def designed(settings=None):
    return phe_opt.design(phe_opt.load_case(EXAMPLES / "design.toml", settings))


def size_of(result):
    return f"{result.area_m2:.4g} m² in {result.plates} plates"


def test_the_first_answer_is_whole(page):
    assert size_of(designed()) in lead(page)
    details = page.inner_text("#details")
    for words in ("Streams", "hot", "cold", "published", "typical", "cautious", "Limits that bind"):
        assert words in details
    expect(page.locator("#details svg").first).to_be_in_viewport()
    for key in (
        "heat_load",
        "hot.fluid",
        "plate.size",
        "plate.material",
        "model.basis",
        "design.objective",
        "plate.type",
        "pack.passes",
    ):
        expect(field(page, key)).to_be_in_viewport()
    expect(field(page, "plate.angle")).to_be_hidden()


def test_a_click_takes_an_entry_of_the_shortlist_and_another_leads_back(page):
    assert "1 × DN100" in page.inner_text("#decision")
    page.get_by_role("button", name="Take 2 × DN50").click()
    assert settled(page) == "ok" and "2 units of 98 plates, size DN50" in lead(page)
    assert (case_text(page)["plate"]["size"], case_text(page)["pack"]["units"]) == ("DN50", 2)
    page.get_by_role("button", name="Compare all sizes").click()
    assert settled(page) == "ok" and size_of(designed()) in lead(page)


def test_the_answer_follows_the_keyboard_and_the_focus_stays(page):
    for _ in range(15):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.name") == "heat_load":
            break
    page.keyboard.type("1.25", delay=40)
    settled(page)
    expect(field(page, "heat_load")).to_be_focused()
    assert size_of(designed({"heat_load": "1.25 MW"})) in lead(page)
    assert page.text_content("#spoken") == lead(page)
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowUp")
    assert settled(page) == "ok" and case_text(page)["heat_load"] == "1.25 kW"


def test_a_chosen_unit_outlives_a_typo(page):
    page.get_by_label("Unit of Hot side: Allowed hot pressure drop").select_option("bar")
    for key, typo, fixed in (("hot.max_pressure_drop", "0..6", "0.6"), ("heat_load", "1,500", "1.5")):
        assert enter(page, key, typo) != "ok"
        field(page, key).blur()
        assert enter(page, key, fixed) == "ok"
    assert size_of(designed({"hot.max_pressure_drop": "0.6 bar", "heat_load": "1.5 MW"})) in lead(page)


def unit(page, key):
    return page.locator(f'[id="field-{key}-unit"]')


def in_grey(page, key):
    return float(field(page, key).get_attribute("placeholder"))


def test_another_unit_converts_the_value_and_a_blank_field_shows_what_was_worked_out(page):
    before, result = lead(page), designed()
    for key, other, number in (("heat_load", "kW", "2000"), ("hot.max_pressure_drop", "bar", "0.5")):
        unit(page, key).select_option(other)
        assert settled(page) == "ok" and field(page, key).input_value() == number and lead(page) == before
    assert in_grey(page, "hot.flow") == pytest.approx(result.hot.flow_kg_s, rel=1e-3)
    unit(page, "hot.flow").select_option("t/h")
    assert in_grey(page, "hot.flow") == pytest.approx(3.6 * result.hot.flow_kg_s, rel=1e-3)
    field(page, "hot.outlet").fill("")
    enter(page, "hot.flow", "72")
    assert in_grey(page, "hot.outlet") == pytest.approx(90 - 2000 / 20 / 4.195, abs=0.05)
    field(page, "hot.flow").blur()
    unit(page, "hot.flow").select_option("m³/h")
    assert settled(page) == "ok" and float(field(page, "hot.flow").input_value()) == pytest.approx(
        72 / 0.9657, rel=1e-3
    )


def test_the_fields_follow_the_fluid(page):
    def help_of(key):
        field(page, key).focus()
        return page.inner_text("#help")

    assert "condensate" not in help_of("hot.outlet") and "team" not in help_of("hot.inlet")
    field(page, "plate.size").fill("")
    page.get_by_label("Usual values of Hot side: Hot fluid").select_option("steam")
    assert settled(page) == "invalid" and "Hot inlet temperature (90 °C)" in page.inner_text("#notice")
    assert field(page, "hot.inlet").input_value() == field(page, "hot.outlet").input_value() == ""
    expect(page.locator("#common").get_by_label("Hot side: Hot working pressure", exact=True)).to_be_in_viewport()
    assert "condensate" in help_of("hot.outlet") and "condensate" not in help_of("cold.outlet")
    assert enter(page, "hot.pressure", "2") == "ok" and case_text(page)["hot"]["pressure"] == "2 barg"
    assert in_grey(page, "hot.inlet") == pytest.approx(133.7, abs=0.05)
    page.get_by_label("Usual values of Hot side: Hot fluid").select_option("water")
    assert settled(page) == "invalid" and "pressure" not in case_text(page)["hot"]


def test_an_edit_in_rate_clears_what_it_makes_void(page):
    open_case(page, with_changes(first_case(), designed().decided | {"pack.hot_channels": 61}).encode())
    expect(page.locator("#decision .lead")).to_contain_text("Rated pack")
    assert enter(page, "pack.plates", "70") == "ok" and "70 plates" in lead(page)
    assert "Hot channels (61)" in page.inner_text("#notice")
    page.get_by_label("Usual values of Plate: Catalogue plate").select_option("M6")
    assert settled(page) == "ok" and "Plate: M6" in page.inner_text("#decision")
    assert "Corrugation angle (57" in page.inner_text("#notice") and field(page, "plate.angle").input_value() == ""


def test_a_free_temperature_brings_its_prices_forward_and_carries_over(page):
    expect(field(page, "cold.heat_value")).to_be_hidden()
    field(page, "plate.size").fill("")
    for key, text in (("heat_load", ""), ("hot.outlet", ""), ("hot.flow", "5"), ("cold.flow", "5")):
        field(page, key).fill(text)
    field(page, "design.objective").select_option("annual cost")
    enter(page, "cold.outlet", "40 to 90")
    expect(field(page, "cold.outlet")).to_be_focused()
    assert enter(page, "cold.heat_value", "0.04") == "ok"
    assert "Chosen: cold outlet temperature 8" in page.inner_text("#decision")
    assert choose(page, "Rate") == "ok" and choose(page, "Check a quote") == "ok"


def test_brazed_units_in_parallel_are_in_sight(page):
    field(page, "plate.construction").select_option("brazed")
    assert enter(page, "pack.units", "2") == "ok" and "brazed" in page.inner_text("#decision")
    assert f"2 units of {designed({'plate.construction': 'brazed', 'pack.units': 2}).plates} plates" in lead(page)


def test_duties_are_edited_in_a_table_and_each_plate_is_drawn_and_named(page):
    field(page, "plate.size").fill("")
    page.get_by_role("button", name="Add a duty").click()
    assert settled(page) == "ok" and "One exchanger for 2 duties" in lead(page)
    field(page, "duty.2.name").fill("summer")
    field(page, "duty.2.cold.inlet").fill("10")
    field(page, "design.share").select_option("plate")
    page.locator("summary", has_text="Design").click()
    assert enter(page, "design.plate_types", "2") == "ok"
    assert in_grey(page, "duty.2.cold.flow") == pytest.approx(2000 / 60 / 4.18, rel=2e-3)
    titles = page.locator("#details .drawing").evaluate_all("all => all.map(each => each.getAttribute('aria-label'))")
    assert sorted(title.partition(", for ")[2] for title in titles) == ["duty 1", "summer"]
    assert enter(page, "duty.2.hot.outlet", "95") == "invalid"
    expect(field(page, "duty.2.hot.outlet")).to_have_attribute("aria-invalid", "true")
    field(page, "design.plate_types").fill("")
    page.get_by_role("button", name="Remove duty 2").click()
    assert settled(page) == "ok" and [duty["name"] for duty in case_text(page)["duty"]] == ["duty 1"]


def test_a_long_fluid_name_hides_no_figure(page):
    for key in ("hot.fluid", "cold.fluid"):
        enter(page, key, "ethylene glycol 30% by mass")
    streams = page.locator("#details .table", has_text="Reynolds")
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 768})
        assert streams.evaluate("table => table.scrollWidth - table.clientWidth") <= 1


def test_every_control_has_its_own_label(page):
    names = page.locator("input, select, textarea").evaluate_all(
        "all => all.map(each => each.getAttribute('aria-label') ?? each.labels[0]?.textContent)"
    )
    assert len(names) > 100 and all(names) and len(set(names)) == len(names)


def test_the_form_and_the_text_are_one_case(page):
    page.get_by_text("Case text", exact=True).click()
    text = page.input_value("#text")
    page.fill("#text", text.replace('"90 degC"', '"95 degC"') + "[retrofit]\ncampaigns = 3\n")
    assert settled(page) == "ok" and field(page, "hot.inlet").input_value() == "95"
    field(page, "plate.material").select_option("titanium")
    settled(page)
    assert size_of(designed({"hot.inlet": "95 degC", "plate.material": "titanium"})) in lead(page)
    assert (case_text(page)["plate"], case_text(page)["retrofit"]) == (
        {"size": "standard", "material": "titanium"},
        {"campaigns": 3},
    )
    page.fill("#text", text + "oops")
    assert settled(page) == "invalid" and "not valid TOML" in page.inner_text("#text-error")
    expect(field(page, "hot.inlet")).to_be_disabled()
    page.fill("#text", text)
    assert settled(page) == "ok" and field(page, "hot.inlet").input_value() == "90"


def test_the_usual_fluids_are_on_offer(page):
    page.get_by_label("Usual values of Cold side: Cold fluid").select_option("ISO VG 68")
    settled(page)
    assert field(page, "cold.fluid").input_value() == case_text(page)["cold"]["fluid"] == "ISO VG 68"


def test_errors_stand_beside_their_fields(page):
    field(page, "cold.max_pressure_drop").fill("lots")
    assert enter(page, "hot.outlet", "95") == "invalid"
    for key, words in (("hot.outlet", "must cool"), ("cold.max_pressure_drop", "'lots'")):
        expect(field(page, key)).to_have_attribute("aria-invalid", "true")
        expect(page.locator(f'[id="field-{key}-error"]')).to_contain_text(words)
    expect(page.locator("#download-report")).to_have_attribute("aria-disabled", "true")
    page.locator("#trouble").get_by_role("button", name="Allowed cold pressure drop").click()
    page.keyboard.type("50")
    assert enter(page, "hot.outlet", "60") == "ok" and page.locator(".error:visible").count() == 0


def test_a_relaxation_is_a_button_that_gives_its_design(page):
    page.locator("summary", has_text="Pack").click()
    field(page, "plate.type").fill("M6")
    assert enter(page, "pack.plates", "3 to 20") == "infeasible"
    button = page.locator(".relaxation").first
    promise = button.inner_text().partition("gives ")[2]
    button.press("Enter")
    assert settled(page) == "ok" and promise and promise in lead(page)
    expect(page.locator("#answer")).to_be_focused()


def test_slow_work_shows_progress_and_a_newer_edit_supersedes_it(page):
    page.get_by_text("Case text", exact=True).click()
    text = page.input_value("#text")
    page.fill("#text", SLOW)
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.fill("#text", text.replace("2 MW", "3 MW"))
    assert settled(page) == "ok" and size_of(designed({"heat_load": "3 MW"})) in lead(page)
    expect(page.get_by_role("progressbar")).to_be_hidden()


def test_us_units_change_the_form_and_the_answer_but_not_the_case(page):
    before = page.input_value("#text")
    choose(page, "US")
    assert field(page, "hot.inlet").input_value() == "194" and page.input_value("#text") == before
    assert f"{designed().area_m2 / 0.3048**2:.4g} ft²" in lead(page)
    enter(page, "hot.inlet", "212")
    choose(page, "SI")
    assert field(page, "hot.inlet").input_value() == "100"
    assert size_of(designed({"hot.inlet": "100 degC"})) in lead(page)


def test_a_pinned_answer_stands_beside_the_next_and_outlives_a_reload(page):
    page.get_by_role("button", name="Pin to compare").click()
    enter(page, "hot.max_pressure_drop", "30")
    page.reload()
    settled(page)
    old, new = designed().area_m2, designed({"hot.max_pressure_drop": "30 kPa"}).area_m2
    rows = [row.split("\t") for row in page.locator("#comparison tbody tr").all_inner_texts()]
    assert rows[0] == ["Area, m²", f"{old:.4g}", f"{new:.4g}", f"+{new - old:.3g} (+{100 * (new / old - 1):.1f} %)"]
    assert rows[-1] == ["Allowed hot pressure drop", "50 kPa", "30 kPa"]
    page.get_by_role("button", name="Unpin").click()
    expect(page.locator("#comparison")).to_be_hidden()


def test_rate_and_check_start_from_the_design_and_keep_their_own_edits(page):
    design = lead(page)
    assert choose(page, "Rate") == "ok" and size_of(designed()) in lead(page)
    enter(page, "pack.plates", "81")
    assert choose(page, "Check a quote") == "ok" and "Verdict: plausible" in lead(page)
    enter(page, "quote.area", "5")
    assert "implausible" in lead(page)
    assert choose(page, "Design") == "ok" and lead(page) == design
    assert choose(page, "Rate") == "ok" and "81 plates" in lead(page)
    page.get_by_role("button", name="Start from the design").click()
    assert settled(page) == "ok" and size_of(designed()) in lead(page)


def test_a_partial_quote_carries_over_to_its_stand_in_in_one_click(page):
    choose(page, "Check a quote")
    assert enter(page, "quote.cold_pressure_drop", "") == "ok" and "undecided" in lead(page)
    page.get_by_role("button", name="Rate this unit").click()
    assert settled(page) == "ok" and f"Rated stand-in: {size_of(designed())}" in lead(page)
    expect(page.get_by_role("radio", name="Rate")).to_be_checked()
    assert enter(page, "pack.plates", "150") == "ok" and "26 more than were quoted" in page.inner_text("#decision")


def test_a_case_is_opened_and_downloaded_with_its_report_and_sheet(page, tmp_path):
    text = (EXAMPLES / "rate.toml").read_text(encoding="utf-8")
    open_case(page, text.encode("utf-16"))
    expect(page.locator("#title")).to_have_text("Installed tap water heater")
    expect(page.get_by_role("radio", name="Rate")).to_be_checked()
    assert download(page, "case", tmp_path).read_text(encoding="utf-8") == text
    assert lead(page) in download(page, "report", tmp_path).read_text(encoding="utf-8")
    cells = [
        cell for row in openpyxl.load_workbook(download(page, "tender sheet", tmp_path)).active.values for cell in row
    ]
    assert 51 in cells and any("Installed tap water heater" in str(cell) for cell in cells)
    assert len(ezdxf.readfile(download(page, "drawing", tmp_path)).modelspace().query("DIMENSION")) > 5


def test_a_file_that_cannot_serve_is_explained(page):
    before = page.input_value("#text")
    open_case(page, b"PK\x03\x04\x00" + b"zip" * 40, "offer.xlsx")
    expect(page.locator("#notice")).to_contain_text("offer.xlsx has a zero byte")
    assert page.input_value("#text") == before
    open_case(page, f'duties = "duties.csv"\n{before}'.encode())
    expect(page.locator("#text-error")).to_contain_text("duties: names a file, and the page reads no files")


def test_text_stays_text(page):
    page.click("#pin")
    assert enter(page, "name", HOSTILE) == "ok"
    assert page.inner_text("#title") == HOSTILE and HOSTILE in page.inner_text("#comparison")
    assert enter(page, "hot.inlet", "<img src=x>") == "invalid" and "<img src=x>" in page.inner_text("#trouble")
    duties = (EXAMPLES / "duties.toml").read_text(encoding="utf-8").replace('"tap water"', f"'{HOSTILE}'")
    open_case(page, duties.encode())
    expect(page.locator("#details")).to_contain_text(HOSTILE)
    assert page.locator("main img, main script").count() == 0


def test_two_tabs_get_their_own_answers(page, tabs, server):
    first, second = page, tabs.new_page()
    second.goto(server.address)
    settled(second)
    for step in range(3, 6):
        field(first, "heat_load").fill(f"0.{step + 1}")
        field(second, "cold.outlet").fill(f"7{step}")
    assert (settled(first), settled(second)) == ("ok", "ok")
    assert size_of(designed({"heat_load": "0.6 MW"})) in lead(first)
    assert size_of(designed({"cold.outlet": "75 degC"})) in lead(second)
    second.close()


@pytest.mark.parametrize(("width", "height"), [(360, 740), (1024, 640)])
def test_it_fits_a_phone_and_a_small_laptop(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.click("#pin")
    enter(page, "heat_load", "1")
    expect(page.locator("#glance" if width < 900 else "#decision .lead")).to_be_in_viewport()
    assert page.text_content("#glance") == lead(page)
    panes = page.locator("html, .scroller, #answer")
    assert panes.evaluate_all("all => all.map(each => each.scrollWidth - each.clientWidth)") == [0, 0, 0]


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="reads Linux's tables of sockets and processes")
def test_it_listens_on_the_loopback_only_and_ctrl_c_ends_it_with_all_workers(page, server):
    """This is the last test, as it ends the server."""
    port = urlsplit(server.address).port
    sockets = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
    listening = [row[1] for row in sockets if row[1].endswith(f":{port:04X}") and row[3] == "0A"]
    assert listening == [f"{int.from_bytes(socket.inet_aton('127.0.0.1'), 'little'):08X}:{port:04X}"]

    open_case(page, SLOW.encode())
    expect(page.get_by_role("progressbar")).to_be_visible()
    server.process.send_signal(signal.SIGINT)
    # The workers share the server's standard error, which closes only when the last of them has ended.
    assert server.process.communicate(timeout=30) == ("", "") and server.process.returncode == 0
    assert settled(page) == "error" and "Start it again" in page.inner_text("#trouble")
