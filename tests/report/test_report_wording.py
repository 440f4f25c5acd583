"""What a reader of a report would otherwise trip over."""

import io
import re
from dataclasses import replace
from functools import cache

import pytest
from matplotlib.figure import Figure
from support import CASES, EXAMPLES, rating_case

import phe_opt
from phe_opt.case.keys import all_keys
from phe_opt.message import Message, Notice
from phe_opt.quantities import units
from phe_opt.report.display import Display
from phe_opt.report.documents import document_of, page_of
from phe_opt.report.messages import in_words, merged_warnings
from phe_opt.report.render import charts
from phe_opt.report.render.document import BarChart, LineChart, Paragraph, Series, Table
from phe_opt.report.render.terminal import print_document
from phe_opt.report.words import words_for
from phe_opt.results.base import Record
from phe_opt.results.studies import Insight
from phe_opt.studies.listings import list_plates

QUICK = {"campaign.steps": 6, "model.cells": 8}
KEY = re.compile(r"\b(?:hot|cold|plate|pack|design|model|cost|campaign|quote|duty)\.(?!toml)\w|[a-z]_[a-z]|`")


def starter(name, settings=None):
    return phe_opt.load_case(EXAMPLES / f"{name}.toml", settings)


RUNS = {
    "design": lambda: phe_opt.design(starter("design")),
    "duties": lambda: phe_opt.design(starter("duties", {"design.share": "exchanger"})),
    "condenser": lambda: phe_opt.design(phe_opt.load_case(CASES / "vacuum-condenser.toml", {"model.cells": 8})),
    "sensitivity": lambda: phe_opt.sensitivity(starter("sensitivity")),
    "check": lambda: phe_opt.check(starter("check")),
    "foul": lambda: phe_opt.foul(starter("foul", QUICK)),
    "retrofit": lambda: phe_opt.retrofit(starter("retrofit", QUICK | {"retrofit.angles": [65]})),
    "calibrate": lambda: phe_opt.calibrate(starter("calibrate"), EXAMPLES / "calibrate-readings.csv"),
    "sweep": lambda: phe_opt.sweep(rating_case(), {"pack.plates": [21, 41]}, rate=True),
    "plates": lambda: list_plates(rating_case()),
}
pytestmark = pytest.mark.xdist_group("report wording")


@cache
def result_of(name):
    return RUNS[name]()


def blocks_of(result, kind):
    document = page_of(result, Insight(profile=getattr(result, "profile", ())), Display())
    return [block for section in document.sections for block in section.blocks if isinstance(block, kind)]


def text_of(result, units="si"):
    stream = io.StringIO()
    print_document(document_of(result, Display(units)), stream)
    return " ".join(stream.getvalue().split())


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_words_come_before_keys(name):
    result = result_of(name)
    texts = [block.text for block in blocks_of(result, Paragraph)]
    texts += [cell for table in blocks_of(result, Table) for row in (table.header, *table.rows) for cell in row]
    texts += [text for chart in blocks_of(result, LineChart | BarChart) for text in (chart.title, chart.x_label)]
    texts += [label for chart in blocks_of(result, BarChart) for label in chart.categories]
    assert texts and [text for text in texts if KEY.search(re.sub(r"\([^()`]*\)", "", text))] == []


def test_every_key_has_words():
    assert [key for key in all_keys() if re.search(r"[._]", words_for(key))] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (Message("Give {plate.port}."), "Give the port diameter (plate.port)."),
        (Message("{model.basis} has no effect."), "The basis (model.basis) has no effect."),
        (Message('Set {side.inlet = "9 C"}.', side="hot"), 'Set the hot inlet temperature (hot.inlet = "9 C").'),
        (Message("It conducts {value}.", value=units.CONDUCTIVITY.of(16)), "It conducts 16 W/(m·K)."),
        (Message("The pack {name} blocks.", name="plate.port"), "The pack plate.port blocks."),
    ],
)
def test_a_key_in_a_sentence(message, shown):
    assert in_words(message, Display()) == shown


@pytest.mark.slow
def test_several_duties_show_their_loads_and_names():
    text = text_of(result_of("duties"))
    assert "tap water water / water 620 70 → 30" in text and "space heating water / water 900 130 → 75" in text
    assert "space heating: allowed cold" in text and "duty.2" not in text


def test_like_warnings_are_one_and_follow_the_answer():
    duties = [{"name": f"load {place}", "hot": {"flow": f"{3 + place} kg/s"}} for place in range(9)]
    settings = {"duty": duties, "design.share": "exchanger", "hot.max_pressure_drop": "1 kPa"}
    result = phe_opt.rate(rating_case(settings))
    assert sum(warning.code == "pressure_drop_exceeded" for warning in result.warnings) == 9
    text = text_of(result)
    assert text.count("(hot.max_pressure_drop) is 1 kPa") == 1
    assert text.index("load 8 water / water") < text.index("! Every duty:")
    least, most = (f"{result.duties[end].hot.pressure_drop_Pa / 1e3:.4g}" for end in (0, -1))
    assert f"{least} kPa to {most} kPa" in text


def test_only_warnings_that_differ_in_figures_alone_are_merged():
    told = [("a", "is", 1200), ("a: b", "is", 900), ("c", "was", 7)]
    warnings = [Notice("code", "It {verb} {n:,} of 5.", verb=verb, n=n).in_duty(duty) for duty, verb, n in told]
    merged = merged_warnings(warnings, Display(), ["a", "a: b", "c"])
    assert [warning.message for warning in merged] == ['"a", "a: b": It is 900 to 1,200 of 5.', "c: It was 7 of 5."]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"), [("foul", {"Duty": 1300, "Pressure drop": 40}), ("retrofit", {"Pressure drop": 60})]
)
def test_fouling_charts_have_the_limits_of_the_case(name, expected):
    drawn = blocks_of(result_of(name), LineChart)
    limits = {chart.title: line.y[0] for chart in drawn for line in chart.series if line.style == "limit"}
    assert limits == pytest.approx(expected)


@pytest.mark.parametrize("count", [2, 7, 18])
def test_a_legend_lies_clear_of_the_axes_and_within_the_picture(count):
    lines = [Series(f"225 at {angle}°, all new", [0, 1], [0, angle]) for angle in range(count)]
    figure = Figure()
    with charts.matplotlib.rc_context(charts._STYLE):
        charts._draw(LineChart("Title", "x", "y", lines), figure)
        legend, axes = figure.legends[0].get_tightbbox(), figure.axes[0].get_tightbbox()
    assert legend.y1 <= axes.y0 and legend.x0 >= 0 and legend.x1 <= figure.bbox.x1


def test_a_condenser_explains_its_outlet_and_its_margin():
    result = result_of("condenser")
    table, chart = (f"{round(each, 2):g} °C" for each in (result.hot.outlet_C, result.achieved.hot_outlet_C))
    assert result.hot.outlet_C - result.profile[-1].hot_C > 10 and result.margin > 0.2
    assert any(table in block.text and chart in block.text for block in blocks_of(result, Paragraph))
    text = text_of(result)
    assert f"cools the condensate further, to {chart}" in text
    assert "set by the allowed hot pressure drop, not by heat transfer" in text


@pytest.mark.slow
def test_a_margin_as_asked_needs_no_reason_and_one_forced_by_the_count_gets_that():
    assert "was asked for" not in text_of(result_of("design"))
    sizes = {"plate.type": "M6", "plate.material": None, "hot.design_pressure": None, "cold.design_pressure": None}
    text = text_of(phe_opt.design(starter("design", sizes | {"heat_load": "100 kW", "pack.plates": [41, 99]})))
    assert "the size is set by the limits on the number of plates" in text


@pytest.mark.slow
def test_what_is_calibrated_is_not_advised_to_calibrate(tmp_path):
    phe_opt.save(result_of("calibrate"), tmp_path / "plate.toml")
    plate = {"plate": {"catalogue": str(tmp_path / "plate.toml"), "type": "calibrated"}}
    fitted = starter("foul", QUICK | {"cold.deposit": {"transport": 4.6e6, "reaction": 0.25}})
    assert "phe-opt calibrate" in text_of(phe_opt.rate(rating_case()))
    assert "phe-opt calibrate" in text_of(result_of("foul"))
    assert "phe-opt calibrate" not in text_of(phe_opt.rate(rating_case(plate)))
    assert "phe-opt calibrate" not in text_of(phe_opt.foul(fitted))


def test_degrees_and_per_cents_have_a_tornado_each():
    drawn = {chart.title: chart.categories for chart in blocks_of(result_of("sensitivity"), BarChart)}
    assert all("temperature" in label for label in drawn["Tornado chart: 1 K warmer"])
    assert not any("temperature" in label for label in drawn["Tornado chart: 1 % more"])
    assert "Hot inlet temperature 158 °F +1 °F" in text_of(result_of("sensitivity"), "us")


def test_assumptions_follow_the_units():
    assert "W/(m" not in text_of(result_of("calibrate"), "us") and "145 psi" in text_of(result_of("retrofit"), "us")


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_result_prints_as_a_short_summary(name):
    result = result_of(name)
    assert str(result) == repr(result) and 2 <= len(repr(result).splitlines()) <= 14
    assert "_m2" not in repr(result)


def test_every_type_of_result_has_the_summary():
    def descendants(cls):
        return [each for child in cls.__subclasses__() for each in (child, *descendants(child))]

    assert len(descendants(Record)) > 10 and {each.__repr__ for each in descendants(Record)} == {Record.__repr__}


def test_a_notebook_shows_the_datasheet_with_text_as_text():
    result = replace(result_of("design"), name="<b>\x1b[31m")
    assert f"in {result.plates} plates, size DN65, for 2000 kW" in repr(result) and "\x1b" not in repr(result)
    view = result._repr_html_()
    assert "Film coefficient" in view and "<svg" in view and "&lt;b&gt;" in view and "<b>" not in view
