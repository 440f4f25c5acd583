"""`--units us` shows one set of units. JSON, written tables and Python's own objects stay SI."""

import re

import pytest
from pytest import approx
from support import CASES, rating_case

import phe_opt
from phe_opt.quantities import units
from phe_opt.report.display import Display
from phe_opt.report.documents import document_of
from phe_opt.report.messages import shown_message

US = Display("us")
HEATING = CASES / "district-heating.toml"
SI_QUANTITY = re.compile(r"[\d,] (°C|K|kW|kg/s|bar|kPa|Pa|mm|m2|m²|m/s|m³/h)(?!\w)")
THE_SAME_IN_BOTH = ("VISCOSITY", "KINEMATIC_VISCOSITY", "TIME", "MOLAR_ENERGY", "ANGLE", "FRACTION", "NUMBER")
DIMENSIONS = [name for name, value in vars(units).items() if isinstance(value, units.Dimension)]


@pytest.mark.parametrize("name", [name for name in DIMENSIONS if name not in THE_SAME_IN_BOTH])
def test_whatever_a_message_describes_is_converted_and_keeps_its_value(name):
    dimension = getattr(units, name)
    value = 1.2345 * units.read_quantity(dimension.example, dimension)
    shown = shown_message(units.describe(value, dimension), US)
    assert re.search(r"°F|MBH|lb|gpm|[pk]si|in$|ft", shown)
    assert units.read_quantity(shown.replace(",", ""), dimension) == approx(value, rel=3e-3)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "The side's wall is at -40 °C; the plate's limit is 0 °C.",
            "The side's wall is at -40 °F; the plate's limit is 32 °F.",
        ),
        ("from 0.7 kPa (2 °C) to 40 bar, absolute", "from 0.1015 psi (35.6 °F) to 580.2 psi, absolute"),
        ("is over 50 K above saturation, 37.78 °C", "is over 90 °F above saturation, 100 °F"),
        ("gives 205.1 kW (10.42 m², 58 plates)", "gives 700 MBH (112.2 ft², 58 plates)"),
        ("from 2.54 to 25.4 mm", "from 0.1 to 1 in"),
        ("70 K is outside 0 °C to 100 °C", "70 K is outside 32 °F to 212 °F"),
        ("500 mm is outside 25.4 mm to 254 mm", "500 mm is outside 1 in to 10 in"),
    ],
)
def test_a_sentence_is_converted(message, shown):
    assert shown_message(message, US) == shown
    assert shown_message(message, Display("si")) == message


@pytest.mark.parametrize(
    "message",
    [
        'hot.max_pressure_drop = "31 kPa"',
        "(In 'Pump 50 kW'.)",
        "at 300 K",
        "2,5 mm, 1 200 kW, 1,200 kW, 2-5 mm",
        "rows 2 and 5 mm",
        "2 bars, 3 kW/K, 4 Pa*s, 5 Kelvin",
        "rig 50 kW.csv",
    ],
)
def test_quoted_or_doubtful_text_stays_as_it_is(message):
    assert shown_message(message, US) == message


def test_an_error_is_in_us_units_but_not_in_json_or_in_the_next_command(cli):
    crossed = ["design", HEATING, "--set", "hot.inlet=150 degF"]
    assert "(150 °F) is not above cold.outlet (158 °F)" in cli(*crossed, "--units", "US").err
    assert "65.56 °C" in cli(*crossed, "--units", "us", "--json").json["message"]
    assert "65.56 °C" in cli(*crossed).err


def test_a_warning_is_in_us_units_and_the_name_of_its_duty_stays(cli):
    settings = ["duty.1.name=Pump 50 kW", "plate.port=250 mm", "plate.width=400 mm", "plate.length=800 mm"]
    settings += ["plate.angle=60", "plate.gamma=0.7", "plate.height=3 mm", "pack.plates=41"]
    settings += ["duty.2.plate.port=100 mm", "duty.3.plate.port=100 mm"]
    text = cli("rate", CASES / "plate-family.toml", "--units", "us", *(f"--set={each}" for each in settings)).out
    assert "Pump 50 kW: Two ports of 9.843 in do not fit across a plate 15.75 in wide" in text


def test_a_report_from_python_has_one_set_of_units_and_leaves_the_result_in_si(tmp_path):
    result = phe_opt.rate(rating_case({"plate.port": "127 mm", "hot.max_pressure_drop": "1 kPa"}))
    phe_opt.write_report(result, tmp_path / "r.html", units="us")
    page = (tmp_path / "r.html").read_text(encoding="utf-8").partition('<pre id="case">')[0]
    assert "Two ports of 5 in" in page and "max_pressure_drop = 0.145 psi" in page and not SI_QUANTITY.search(page)
    assert any("127 mm" in warning.message for warning in result.warnings)


def test_failed_rows_and_points_are_shown_in_us_units_and_written_in_si(cli, tmp_path):
    (tmp_path / "in.csv").write_text("name,hot.inlet [degF]\nPump 50 kW,150\n")
    batch = cli("batch", "in.csv", "--case", HEATING, "--out", "out.csv", "--units", "us").out
    sweep = cli("sweep", HEATING, "--vary", "hot.inlet=150 degF:200 degF:2", "--units", "us").out
    assert "Pump 50 kW: " in batch and "(150 °F)" in batch and "(150 °F)" in sweep
    assert "(65.56 °C)" in (tmp_path / "out.csv").read_text(encoding="utf-8")


def test_the_tornado_and_its_table_are_both_per_degree_fahrenheit():
    result = phe_opt.sensitivity(phe_opt.load_case(HEATING, {"cold.shear_fouling": "1e-3 Pa*m2*K/W"}))
    [per_kelvin] = [entry.per_kelvin for entry in result.sensitivities if entry.input == "hot.inlet"]
    [section] = [each for each in document_of(result, US).sections if each.title.startswith("What each input")]
    chart, table = section.blocks[1:3]
    rows = {row[0]: row for row in table.rows}
    assert chart.parts[""][chart.categories.index("Hot inlet temperature")] == approx(per_kelvin / 1.8)
    assert "1 °F warmer" in chart.title
    assert rows["Hot inlet temperature"][-2:] == ["+1 °F", f"{per_kelvin / 1.8:+.2f} %"]
    assert not SI_QUANTITY.search(repr(section)) and "kelvin" not in repr(section)


def test_the_datasheet_gives_back_the_gallons_a_minute_that_were_stated(cli):
    text = cli("design", HEATING, "--units", "us", "--set", "heat_load=", "--set", "hot.flow=250 gpm").out
    assert re.search(r"at the inlet, gpm +250 +\d", text) and not SI_QUANTITY.search(text)
