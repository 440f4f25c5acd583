"""The page's fields in the browser: typing, units, help, errors and the case text."""

import pytest
from browsing import case_text, choose, designed, enter, field, lead, open_case, size_of
from playwright.sync_api import expect

from phe_opt.web.case_text import with_changes
from phe_opt.web.starts import first_case
from scripts.benchmarks.served_page import settled

pytestmark = pytest.mark.xdist_group("web")


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_an_edit_in_rate_clears_what_it_makes_void(page):
    open_case(page, with_changes(first_case(), designed().decided | {"pack.hot_channels": 61}).encode())
    expect(page.locator("#decision .lead")).to_contain_text("Rated pack")
    assert enter(page, "pack.plates", "70") == "ok" and "70 plates" in lead(page)
    assert "Hot channels (61)" in page.inner_text("#notice")
    page.get_by_label("Usual values of Plate: Catalogue plate").select_option("M6")
    assert settled(page) == "ok" and "Plate: M6" in page.inner_text("#decision")
    assert "Corrugation angle (57" in page.inner_text("#notice") and field(page, "plate.angle").input_value() == ""


@pytest.mark.slow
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


@pytest.mark.slow
def test_brazed_units_in_parallel_are_in_sight(page):
    field(page, "plate.construction").select_option("brazed")
    assert enter(page, "pack.units", "2") == "ok" and "brazed" in page.inner_text("#decision")
    assert f"2 units of {designed({'plate.construction': 'brazed', 'pack.units': 2}).plates} plates" in lead(page)


@pytest.mark.slow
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


@pytest.mark.slow
def test_every_control_has_its_own_label(page):
    names = page.locator("input, select, textarea").evaluate_all(
        "all => all.map(each => each.getAttribute('aria-label') ?? each.labels[0]?.textContent)"
    )
    assert len(names) > 100 and all(names) and len(set(names)) == len(names)


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_usual_fluids_are_on_offer(page):
    page.get_by_label("Usual values of Cold side: Cold fluid").select_option("ISO VG 68")
    settled(page)
    assert field(page, "cold.fluid").input_value() == case_text(page)["cold"]["fluid"] == "ISO VG 68"


@pytest.mark.slow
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


@pytest.mark.slow
def test_us_units_change_the_form_and_the_answer_but_not_the_case(page):
    before = page.input_value("#text")
    choose(page, "US")
    assert field(page, "hot.inlet").input_value() == "194" and page.input_value("#text") == before
    assert f"{designed().area_m2 / 0.3048**2:.4g} ft²" in lead(page)
    enter(page, "hot.inlet", "212")
    choose(page, "SI")
    assert field(page, "hot.inlet").input_value() == "100"
    assert size_of(designed({"hot.inlet": "100 degC"})) in lead(page)
