"""The page's form and case text, without a server."""

import tomllib

import pytest
from support import CASES, EXAMPLES, ROOT

import phe_opt
from phe_opt.case.keys import FILE_KEYS, all_keys, field_at, lookup, with_settings
from phe_opt.case.schema.fields import Common
from phe_opt.web.answers import answer_to
from phe_opt.web.case_text import case_of, opened, tables_of, with_changes
from phe_opt.web.comparison import comparison_html
from phe_opt.web.edits import edited
from phe_opt.web.entries import entries_of, settings_of
from phe_opt.web.fields import form_description, form_fields
from phe_opt.web.posts import Comparison, Edit, Job, Typed
from phe_opt.web.starts import first_case

SAVED = ROOT / "tests" / "fixtures" / "format-1"
CASE_FILES = sorted([*EXAMPLES.glob("*.toml"), *CASES.glob("*.toml"), *SAVED.glob("design-*.toml")])
FIRST = first_case()


def typed(key, text, unit=""):
    return settings_of({key: Typed(text=text, unit=unit)})[key]


def shown(key, written, system):
    entry = entries_of(with_settings({}, {key: written}), system)[key]
    return entry.text, entry.unit


def problems(text, mode="design"):
    return {problem["keys"][0]: problem["message"] for problem in answer_to(Job(text=text, mode=mode))["problems"]}


def test_the_form_has_the_keys_and_the_help_of_the_schema():
    fields = {field["key"]: field for field in form_description()["fields"]}
    left_out = {key.rpartition(".")[0] for key in set(all_keys()) - set(fields)}
    tables = {f"{side}.{name}" for side in ("hot", "cold") for name in ("fluid", "deposit")}
    assert left_out == {"", "retrofit", "plate.material", *tables}
    assert all(field["help"].startswith(field_at(key).description or "") for key, field in fields.items())
    marked = [key for key in all_keys() if any(isinstance(mark, Common) for mark in field_at(key).metadata)]
    assert marked == [key for key, field in fields.items() if field["common_in"]]
    for key, choice in (("plate.material", "titanium"), ("model.basis", "cautious"), ("design.objective", "area")):
        assert choice in fields[key]["choices"] and "design" in fields[key]["common_in"]


@pytest.mark.parametrize(
    ("key", "text", "unit", "value"),
    [
        ("hot.inlet", " 75 ", "°C", "75 °C"),
        ("hot.inlet", "-5", "°C", "-5 °C"),
        ("hot.inlet", "200 degF", "°C", "200 degF"),
        ("hot.inlet", "", "°C", None),
        ("hot.inlet", "warm", "°C", "warm"),
        ("hot.inlet", '"70 degC"', "°C", "70 degC"),
        ("heat_load", "1,5", "MW", "1,5 MW"),
        ("hot.fouling", "2e-5", "m²·K/W", "2e-5 m²·K/W"),
        ("plate.angle", "30 to 60", "°", [30, 60]),
        ("plate.angle", "30-60", "°", [30, 60]),
        ("plate.gamma", "0,7", "", 0.7),
        ("plate.height", "2e-3", "m", "2e-3 m"),
        ("plate.length", "0.4 to 1.2 m", "mm", ["0.4 m", "1.2 m"]),
        ("plate.port", "none", "mm", "none"),
        ("plate.port", '2"', "mm", '2"'),
        ("plate.port", '2-1/2"', "mm", '2-1/2"'),
        ("plate.port", "2 1/2", "in", "2 1/2 in"),
        ("plate.width", '8" to 12"', "mm", ['8"', '12"']),
        ("plate.width", '8 to 12 1/2"', "mm", ["8 in", '12 1/2"']),
        ("plate.width", '["0.2 m", "0.3 m"]', "mm", ["0.2 m", "0.3 m"]),
        ("pack.passes", "2 passes", "", "2 passes"),
        ("plate.mix", "30, 60", "°", [30, 60]),
        ("pack.passes", "2,2", "", [2, 2]),
        ("pack.passes", "best", "", "best"),
        ("plate.type", "M6, M10", "", ["M6", "M10"]),
        ("plate.material", "304", "", "304"),
        ("name", "[1, 2] to 3", "", "[1, 2] to 3"),
    ],
)
def test_what_is_typed_becomes_a_case_value(key, text, unit, value):
    assert typed(key, text, unit) == value


@pytest.mark.parametrize(
    ("key", "written", "system", "entry"),
    [
        ("hot.inlet", "100 degC", "us", ("212", "°F")),
        ("hot.inlet", "32 degF", "si", ("0", "°C")),
        ("heat_load", "2 MW", "si", ("2", "MW")),
        ("heat_load", "1000 TR", "si", ("3516.85", "kW")),
        ("heat_load", "12345678 Btu/h", "us", ("12345678", "Btu/h")),
        ("hot.flow", "3.785411784 L/min", "us", ("1", "gpm")),
        ("hot.pressure", "1 atm", "us", ("14.6959", "psia")),
        ("hot.pressure", "2 barg", "si", ("2", "barg")),
        ("hot.design_pressure", "2.01325 bara", "si", ("1", "barg")),
        ("plate.length", ["254 mm", "0.508 m"], "us", ("10 to 20", "in")),
        ("design.margin", 0.1, "si", ("10", "%")),
        ("design.margin", 10, "si", ("10", "%")),
        ("plate.material", "c276", "si", ("C-276", "")),
        ("hot.flow", "plenty", "si", ("plenty", "kg/s")),
    ],
)
def test_a_value_is_shown_in_the_chosen_units(key, written, system, entry):
    assert shown(key, written, system) == entry


@pytest.mark.parametrize("system", ["si", "us"])
def test_every_unit_on_offer_can_be_typed_and_comes_back(system):
    for key, entry in entries_of({}, system).items():
        for unit in entry.units:
            assert shown(key, typed(key, "7", unit), system) == ("7", unit), key


def test_the_us_form_offers_no_si_unit():
    si, us = ({unit for entry in entries_of({}, each).values() for unit in entry.units} for each in ("si", "us"))
    assert si & us == {"%", "°", "days", "hours", "years"}


@pytest.mark.slow
def test_no_value_in_the_text_can_break_the_form():
    for written in (True, [], [[1]], [{"a": 1}], {"a": 1}, float("nan"), 10**400, "1e999 K", "9" * 99, ["1 kg/s", 2]):
        for key in form_fields():
            assert isinstance(entries_of(with_settings({}, {key: written}), "us")[key].text, str)


@pytest.mark.parametrize("path", CASE_FILES, ids=lambda path: path.stem)
def test_an_opened_case_loses_no_key_and_no_comment_when_it_is_edited(path):
    text = opened(path.read_bytes())["text"]
    before, changes = tomllib.loads(text), {"name": 'A "new"\\ name', "hot.fouling": "1e-5 m2*K/W", "cost.years": 9}
    changed = with_changes(text, changes)
    assert tomllib.loads(changed) == with_settings(before, changes)
    assert changed.count("#") == text.count("#")


def test_a_table_goes_with_its_last_key():
    with_campaign = with_changes(FIRST, {"campaign.duration": "30 day"})
    assert tomllib.loads(with_changes(with_campaign, {"campaign.duration": None})) == tomllib.loads(FIRST)


@pytest.mark.parametrize(
    "text",
    [
        FIRST.replace('"16 barg"', "nan"),
        FIRST.replace('"16 barg"', "[nan, inf]"),
        '# one\nhot.inlet = "#" # two\nname = "x"\nhot.flow = 2\n[hot.fluid] # three\n[cold]\n[hot.deposit]\n',
    ],
    ids=["nan", "nan in a list", "spread tables"],
)
def test_no_edit_loses_a_comment(text):
    changed = with_changes(text, {"hot.outlet": "2 K", "heat_load": "1 W"})
    assert changed.count("#") == text.count("#") and tomllib.loads(changed)["hot"]["outlet"] == "2 K"


def test_a_duty_is_edited_added_and_removed_beside_its_comments():
    text = (EXAMPLES / "duties.toml").read_text(encoding="utf-8").replace("weight = 2", "weight = 2  # sold a year")
    typed = {"duty.2.hot.inlet": Typed(text="120", unit="°C")}
    changed = edited(Edit(text=text, typed=typed, adds_a_duty=True, removes_duty=1))["text"]
    duties = tomllib.loads(changed)["duty"]
    assert [(duty["name"], duty["hot"]["inlet"]) for duty in duties] == [
        ("space heating", "120 °C"),
        ("duty 3", "120 °C"),
    ]
    assert changed.count("#") == text.count("#")


def test_linked_duties_have_a_row_for_their_sources():
    reply = edited(Edit(text=(CASES / "two-stage-heater.toml").read_text(encoding="utf-8")))
    assert "cold.from" in reply["duties"]["rows"] and "weight" not in reply["duties"]["rows"]
    assert (
        reply["entries"]["duty.2.cold.from"]["text"] == "stage 1.cold"
        and reply["entries"]["duty.1.hot.from"]["is_locked"]
    )


@pytest.mark.parametrize(
    ("key", "entry", "value"),
    [
        ("plate.length", Typed(text="400 to 1200", unit="mm", convert_to="m"), ["0.4 m", "1.2 m"]),
        ("hot.pressure", Typed(text="0", unit="barg", convert_to="kPa"), "101.325 kPa"),
        ("hot.flow", Typed(text="36", unit="m³/h", convert_to="kg/s", density=900), "9 kg/s"),
        ("hot.flow", Typed(text="36", unit="m³/h", convert_to="kg/s"), "36 m³/h"),
        ("heat_load", Typed(text="much", unit="MW", convert_to="kW"), "much"),
        ("plate.port", Typed(text="none", unit="mm", convert_to="m"), "none"),
    ],
)
def test_another_unit_never_changes_the_value(key, entry, value):
    assert settings_of({key: entry}) == {key: value}


def test_the_blank_fields_of_a_quote_show_its_heat_balance():
    found = answer_to(Job(text=started(FIRST, "design", "check"), mode="check"))["worked_out"]
    assert float(found["cold.flow"]["numerals"]["kg/s"]) == pytest.approx(2000 / 30 / 4.18, rel=1e-3)


@pytest.mark.parametrize(
    "text", ['hot.inlet = "1 K"\nname = "x"\nhot.flow = 2\n', 'hot = { inlet = "1 K" }', "[hot.fluid]\n[cold]\n[hot]\n"]
)
def test_any_layout_of_tables_can_be_edited(text):
    changes = {"hot.outlet": "2 K", "heat_load": "1 W", "name": "\x1b\n"}
    assert tomllib.loads(with_changes(text, changes)) == with_settings(tomllib.loads(text), changes)


@pytest.mark.parametrize(
    ("name", "mode"),
    [("design", "design"), ("duties", "design"), ("rate", "rate"), ("part-load", "rate"), ("check", "check")],
)
def test_a_case_opens_in_its_own_mode(name, mode):
    assert opened((EXAMPLES / f"{name}.toml").read_bytes())["mode"] == mode


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_case_opens_as_windows_saves_it(encoding):
    text = 'name = "Тепловой пункт школы"\n'
    found = opened(text.replace("\n", "\r\n").encode(encoding))
    assert found["text"] == text
    assert [note[:22] for note in found["notes"]] == (["The file is not UTF-8,"] if encoding == "cp1251" else [])


@pytest.mark.parametrize("key", FILE_KEYS)
def test_a_case_cannot_name_a_file(key, tmp_path):
    path = tmp_path / ("d.csv" if key == "duties" else "p.toml")
    path.write_bytes((CASES / "duties.csv" if key == "duties" else SAVED / "plate-factors.toml").read_bytes())
    text = with_changes(FIRST, {key: str(path)})
    assert "the page reads no files" in problems(text)[key]


@pytest.mark.parametrize("key", ["solver", "model.solver", "include", "hot.fluid.file", "catalogue"])
def test_no_other_key_takes_a_path_or_a_solver(key):
    assert key in problems(with_changes(FIRST, {key: "/bin/true"}))


@pytest.mark.parametrize("name", ["REFPROP::Water", "REFPROP-Water", "BICUBIC&HEOS::Water", "INCOMP::../water.json"])
def test_a_fluid_cannot_choose_a_backend_that_uses_files(name):
    assert "not a known fluid" in problems(with_changes(FIRST, {"hot.fluid": name}))["hot.fluid"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#" * 200_001, "over the page's limit"),
        ("a" + ".a" * 50_000 + " = 1", "over 20 parts"),
        ("a = " + "[" * 50_000, "not valid TOML"),
        ("a = " + "[" * 30 + "]" * 30, "nested"),
        ("name = “x”", "straight quotes"),
    ],
    ids=["long", "dotted", "unclosed", "nested", "quotes"],
)
def test_a_text_that_cannot_be_read_is_refused_in_words(text, words):
    assert words in problems(text)["case"]


def started(text, mode, other):
    return with_changes(text, answer_to(Job(text=text, mode=mode))["starts"][other])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["design", "duties", "mixed"])
def test_a_rating_starts_from_the_pack_just_designed(name):
    path = EXAMPLES / f"{name}.toml"
    design = phe_opt.design(phe_opt.load_case(path))
    text = started(path.read_text(encoding="utf-8"), "design", "rate")
    rating = phe_opt.rate(case_of(text, "rate"))
    assert (rating.area_m2, rating.margin) == pytest.approx((design.area_m2, design.margin), rel=1e-4)
    assert opened(text.encode())["mode"] == "rate"


def test_the_count_of_a_started_rating_can_be_changed():
    text = with_changes(started(FIRST, "design", "rate"), {"pack.plates": 81})
    assert phe_opt.rate(case_of(text, "rate")).plates == 81


def test_a_check_starts_from_the_design_and_a_design_from_the_quote():
    quoted = started(FIRST, "design", "check")
    result = phe_opt.check(case_of(quoted, "check"))
    assert result.verdict == "plausible" and "setting_unused" not in {warning.code for warning in result.warnings}
    own = tables_of(started((EXAMPLES / "check.toml").read_text(encoding="utf-8"), "check", "design"))
    assert [lookup(own, key) for key in ("quote", "cold.max_pressure_drop")] == [None, "10 kPa"]


def test_a_design_starts_from_the_rated_plate_and_its_load():
    text = started((EXAMPLES / "rate.toml").read_text(encoding="utf-8"), "rate", "design")
    text = with_changes(text, dict.fromkeys(("hot.max_pressure_drop", "cold.max_pressure_drop"), "100 kPa"))
    assert phe_opt.design(case_of(text, "design")).plates == 51


def test_a_comparison_gives_differences_in_the_chosen_units():
    def snapshot(text, area, outlet, price, currency):
        figures = {"area_m2": area, "hot.outlet_C": outlet, "cost.purchase": price, "margin": 0.1}
        return {"text": text, "mode": "design", "figures": figures, "currency": currency}

    pinned = snapshot('hot.inlet = "100 degC"', 9.290304, 50, 1000, "USD")
    current = snapshot('hot.inlet = "221 degF"\nname = "<b>"', 11.61288, 45, 900, "EUR")
    html = comparison_html(Comparison(pinned=pinned, current=current, units="us"))
    for cell in ("+25 (+25.0 %)", "-9", "212 °F", "221 °F", "&lt;b&gt;", "900 EUR", "The same in both: margin."):
        assert f">{cell}<" in html
    assert "-10.0 %" not in html  # dollars and euros cannot be subtracted


@pytest.mark.slow
def test_several_duties_are_not_compared_by_one_of_them():
    answer = answer_to(Job(text=(EXAMPLES / "duties.toml").read_text(encoding="utf-8")))
    assert list(answer["snapshot"]["figures"]) == ["area_m2"]


def test_a_field_that_every_duty_overrules_is_locked():
    entries = entries_of(tomllib.loads((EXAMPLES / "duties.toml").read_text(encoding="utf-8")), "si")
    ends = {f"{side}.{end}" for side in ("hot", "cold") for end in ("inlet", "outlet")}
    assert {key for key, entry in entries.items() if entry.is_locked} == {"heat_load", *ends}
