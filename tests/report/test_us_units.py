"""`--units us` shows one set of units. JSON, written tables and Python's own objects stay SI."""

import pickle
import re

import pytest
from pytest import approx
from support import CASES, SI_QUANTITY, rating_case

import phe_opt
from phe_opt.message import Message
from phe_opt.quantities import units
from phe_opt.report.display import Display
from phe_opt.report.documents import document_of
from phe_opt.report.messages import in_units

US = Display("us")
HEATING = CASES / "district-heating.toml"
THE_SAME_IN_BOTH = ("VISCOSITY", "KINEMATIC_VISCOSITY", "TIME", "MOLAR_ENERGY", "ANGLE", "FRACTION", "NUMBER")
DIMENSIONS = [name for name, value in vars(units).items() if isinstance(value, units.Dimension)]


@pytest.mark.parametrize("name", [name for name in DIMENSIONS if name not in THE_SAME_IN_BOTH])
def test_whatever_a_message_describes_is_converted_and_keeps_its_value(name):
    dimension = getattr(units, name)
    value = 1.2345 * units.read_quantity(dimension.example, dimension)
    shown = in_units(Message("{value}", value=dimension.of(value)), US)
    assert re.search(r"°F|MBH|lb|gpm|[pk]si|in$|ft", shown)
    assert units.read_quantity(shown.replace(",", ""), dimension) == approx(value, rel=3e-3)


def test_a_temperature_and_a_difference_are_told_apart_by_their_types():
    message = Message("{rise} hotter than {level}", rise=units.DIFFERENCE.of(5), level=units.TEMPERATURE.of(233.15))
    assert message == in_units(message, Display("si")) == "5 K hotter than -40 °C"
    assert in_units(message, US) == "9 °F hotter than -40 °F"


def test_a_users_text_stays_as_it_is():
    message = Message("{name} has {load}", name="Pump {50} 50 kW", load=units.POWER.of(205_150))
    assert in_units(message, US) == "Pump {50} 50 kW has 700 MBH"


def test_a_message_keeps_its_values_on_the_way_from_another_process():
    with pytest.raises(phe_opt.CaseError) as raised:
        rating_case({"plate.length": "30 m"})
    (line,) = pickle.loads(pickle.dumps(raised.value)).lines()
    assert in_units(line, US).startswith("plate.length: 30 m is outside 0.3937 in to 787.4 in.")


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
    assert "Two ports of 5 in" in page and "max_pressure_drop) is 0.145 psi" in page and not SI_QUANTITY.search(page)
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
