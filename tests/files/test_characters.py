"""Each kind of character that some output cannot hold, in each text of the user's, through each output.

The readers are strict: UTF-8 without errors, expat for XML, tomllib, pydantic's for JSON, and ezdxf's audit.
"""

import csv
import html
import io
import re
import tomllib
import unicodedata
import zipfile
from xml.etree import ElementTree

import ezdxf
import pandas as pd
import pytest
from pydantic_core import from_json
from support import EXAMPLES, PLATE, constant_liquid, rating_case

import phe_opt
from phe_opt.report.render import charts
from phe_opt.report.render.document import BarChart, LineChart, MapChart, Series
from phe_opt.tables.writing import write_table

READINGS = EXAMPLES / "calibrate-readings.csv"
CHARACTERS = {
    "controls": "\x00\x08\x0b\x1b\x7f\x85\x9b",
    "line ends": "\r\n\t\u2028\u2029",
    "noncharacters": "\ufffe\uffff\ufdd0\U0001fffe\U0010ffff",
    "surrogates": "\udfff\ud800",
}


@pytest.fixture(params=CHARACTERS)
def name(request):
    return f"Aé{CHARACTERS[request.param]}Z"


def assert_fit(text):
    """Of Unicode's categories, these are controls, surrogates, characters without a meaning, and separators."""
    assert {
        each for each in set(text) - {"\n"} if unicodedata.category(each) in ("Cc", "Cs", "Cn", "Zl", "Zp")
    } == set()
    assert re.search("(?s)Aé.{1,200}Z", text), "the rest of the name is still there"


def xml_text(content):
    return "\n".join(ElementTree.fromstring(content).itertext())


def text_in(path):
    """Return the text of a file, as a strict reader of its format finds it."""
    content = path.read_bytes()
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as archive:
            return "\n".join(xml_text(archive.read(part)) for part in archive.namelist())
    if path.suffix == ".svg":
        return xml_text(content)
    text = content.decode("utf-8-sig")
    if path.suffix == ".dxf":
        assert not ezdxf.read(io.StringIO(text)).audit().has_errors
    elif path.suffix == ".toml":
        tomllib.loads(text)
    elif path.suffix == ".csv":
        assert len({len(row) for row in csv.reader(text.splitlines(), strict=True)}) == 1
    else:
        tomllib.loads(html.unescape(re.search('<pre id="case">(.*?)</pre>', text, re.DOTALL)[1]))
        for picture in re.findall("<svg.*?</svg>", text, re.DOTALL):
            xml_text(picture.replace("xlink:", ""))
    return text.replace("\t", " ") if path.suffix in (".toml", ".html") else text


def own_texts(name):
    material = {"conductivity": "15 W/(m*K)", "density": "8000 kg/m3", "yield_strength": "200 MPa"}
    return {
        "name": name,
        "hot.fluid": constant_liquid() | {"name": name},
        "plate.material": material | {"name": name, "max_enlargement": 1.3},
    }


def with_own_plate(name):
    plate = {"catalogue": {name: PLATE | {"description": name}}, "plate": {"type": name}}
    return rating_case(plate | {"name": name, "hot.fluid": constant_liquid() | {"name": name}})


def with_linked_duties(name):
    first = {"name": name, "plate": {"angle": 50}, "hot": {"inlet": "70 degC", "flow": "3.7 kg/s"}}
    second = {"name": "second", "hot": {"from": f"{name}.hot"}}
    linked = {
        "duty": [first, second],
        "design.share": "plate",
        "heat_load": "200 kW",
        "hot.inlet": None,
        "hot.flow": None,
    }
    return rating_case(own_texts(name) | linked)


WRITERS = {
    "tender.xlsx": phe_opt.write_datasheet,
    "plate.svg": phe_opt.write_drawing,
    "plate.dxf": phe_opt.write_drawing,
    "report.html": phe_opt.write_report,
    "saved.toml": phe_opt.save,
}


@pytest.mark.slow
@pytest.mark.parametrize("case_with", [with_own_plate, with_linked_duties])
def test_each_file_of_a_rating_opens(case_with, name, tmp_path):
    result = phe_opt.rate(case_with(name))
    for file, write in WRITERS.items():
        write(result, tmp_path / file)
        assert_fit(text_in(tmp_path / file))
    assert_fit(str(result))
    assert_fit(result._repr_html_())
    again = phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml"))
    assert again.name == re.sub("[\ud800-\udfff]", "?", name) and again.area_m2 == pytest.approx(result.area_m2)


@pytest.mark.slow
def test_each_text_of_a_chart_is_fit(name, tmp_path):
    for chart in (
        LineChart(name, name, name, [Series(name, [1, 2], [3, 4])]),
        BarChart(name, name, [name], {name: [1], "other": [2]}),
        MapChart(name, name, name, name, [1, 2], [1, 2], [[1, 2], [3, 4]]),
    ):
        charts.save_plot(chart, tmp_path / "plot.svg")
        assert_fit(text_in(tmp_path / "plot.svg"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ["retrofit", EXAMPLES / "retrofit.toml", "--set", "retrofit.currency={name}"],
        ["check", EXAMPLES / "check.toml", "--set", "name={name}", "--save", "saved.toml"],
        ["calibrate", EXAMPLES / "calibrate.toml", READINGS, "--name", "{name}", "--save", "saved.toml"],
    ],
    ids=lambda command: command[0],
)
def test_the_text_and_the_files_of_a_study_are_fit(cli, tmp_path, command):
    name = f"Aé{''.join(CHARACTERS.values())}Z"
    outcome = cli(*(str(word).replace("{name}", name) for word in command), "--report", "report.html")
    assert outcome.code == 0, outcome.err
    assert_fit(outcome.out)
    for path in tmp_path.iterdir():
        assert_fit(text_in(path))


@pytest.mark.parametrize("file", ["a\0b.svg", "a\ud800b.svg", "a" * 300 + ".svg"], ids=["zero", "surrogate", "long"])
def test_a_name_that_no_file_can_have_is_refused(file, tmp_path):
    with pytest.raises(phe_opt.CaseError, match="cannot be"):
        phe_opt.write_drawing(phe_opt.rate(rating_case()), tmp_path / file)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_the_names_and_the_headings_of_a_table_are_fit(name, ending, tmp_path):
    path = tmp_path / f"table{ending}"
    write_table(path, [name], [[1]])
    assert_fit(text_in(path))
    phe_opt.batch(pd.DataFrame({"name": [name], "hot.fluid": [name]}, dtype=object), out=path)
    assert_fit(text_in(path))


def test_a_strict_reader_takes_the_json_of_a_result_and_of_an_error(cli, name):
    answer = from_json(cli("rate", EXAMPLES / "rate.toml", "--set", f"name={name}", "--json").out)
    assert answer["name"] == re.sub("[\ud800-\udfff]", "?", name)
    assert from_json(cli("rate", EXAMPLES / "rate.toml", "--set", f"{name}=1", "--json").out)["status"] == "invalid"
    assert_fit(cli("rate", EXAMPLES / "rate.toml", "--set", f"hot.fluid={name}").err)


def test_a_starter_is_printed_on_a_console_that_has_only_ascii(cli, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", console)
    assert cli("example", "part-load").code == 0
    assert "55 degC" in tomllib.loads(console.buffer.getvalue().decode())["name"]
