"""The page's answers in the browser: how they are shown, taken further, compared and downloaded."""

import ezdxf
import openpyxl
import pytest
from browsing import SLOW, case_text, choose, designed, enter, field, lead, open_case, size_of
from playwright.sync_api import expect
from support import EXAMPLES

from scripts.benchmarks.served_page import settled

pytestmark = [pytest.mark.xdist_group("web"), pytest.mark.slow]
HOSTILE = '<img src=x onerror="document.title=1"><script>document.title=2</script> & "Школа"'


def download(page, what, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download the {what}").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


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


def test_a_long_fluid_name_hides_no_figure(page):
    for key in ("hot.fluid", "cold.fluid"):
        enter(page, key, "ethylene glycol 30% by mass")
    streams = page.locator("#details .table", has_text="Reynolds")
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 768})
        assert streams.evaluate("table => table.scrollWidth - table.clientWidth") <= 1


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
