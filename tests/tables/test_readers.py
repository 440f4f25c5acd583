import codecs
import tomllib

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from support import CASES

import phe_opt
from phe_opt.case.duty_table import read_duty_table, read_rows, row_settings
from phe_opt.tables import grid

CLEAN = "name,heat_load [kW],hot.inlet [degC],hot.flow [m3/h]\nШкола №1,1250.5,70,13.7\nБаня,620,95.5,9\n"
EXPECTED = [("Школа №1", 1250.5e3, 343.15, 13.7 / 3600), ("Баня", 620e3, 368.65, 9 / 3600)]
EUROPEAN = CLEAN.replace(",", ";").replace(".5", ",5").replace("13.7", "13,7")


def settings_in(source):
    table = read_duty_table(source)
    return read_rows(table, lambda _, cells: row_settings(table, cells))


def duties(source):
    cases = [phe_opt.load_case({}, settings) for settings in settings_in(source)]
    return [(case.name, approx(case.heat_load), approx(case.hot.inlet), approx(case.hot.flow.value)) for case in cases]


def written(tmp_path, content, name="table.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1251"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1250,5", "1 250,5"),
        EUROPEAN.replace("1250,5", "1.250,5"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        "Substations, autumn\n\n" + CLEAN.replace("\nБаня", "\n\n,,,\n# checked\nБаня") + "\n\n",
        CLEAN.replace(CLEAN.split("\n")[0], "Name,Heat Load,HOT INLET,hot_flow\n,kW,[°C],m³/h"),
        CLEAN.replace(CLEAN.split("\n")[0], ' NAME ,Heat load (kW),"Hot inlet, °C",hot.flow [m³/h]\n-,-,-,-'),
        CLEAN.replace("1250.5", "1.2505 MW").replace(",70,", ",158 °F,"),
        CLEAN.replace("[m3/h]", "[m3/h],Notes").replace("13.7", "13.7,new"),
        CLEAN.replace("1250.5", "１２５０．５").replace("heat_load [kW]", "ｈｅａｔ＿ｌｏａｄ（ｋＷ）"),
        f"```csv\n{CLEAN}```\n",
    ],
    ids=range(19),
)
def test_ordinary_variants_of_a_table_read_alike(tmp_path, content):
    assert duties(written(tmp_path, content)) == EXPECTED


def test_western_code_page(tmp_path):
    content = CLEAN.replace("Школа №1", "Gewächshaus à Genève").replace("Баня", "Bad").replace("degC", "°C")
    assert duties(written(tmp_path, content.encode("cp1252")))[0] == ("Gewächshaus à Genève", *EXPECTED[0][1:])


def test_a_workbook_and_a_frame(tmp_path):
    frame = pd.read_csv(written(tmp_path, CLEAN))
    frame.to_excel(tmp_path / "table.xlsx", index=False, startrow=2, startcol=1)
    assert duties(frame) == duties(tmp_path / "table.xlsx") == EXPECTED


def test_a_workbook_s_per_cent_cells_and_uncalculated_formulas(tmp_path):
    book = openpyxl.Workbook()
    for row in (["design.margin [%]", "heat_load [kW]"], [0.1, 500], [10, "=B2*2"]):
        book.active.append(row)
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    table = read_duty_table(tmp_path / "t.xlsx")
    (_, first), (_, second) = table.rows
    assert phe_opt.load_case({}, table.settings(first)).design.margin == approx(0.1)
    with pytest.raises(phe_opt.CaseError, match="formula without a saved value"):
        table.settings(second)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name;heat_load [kW]\na;1,250\n", "1250 or 1.250"),
        ("name;heat_load [kW]\na;1.250\n", "1250 or 1.250"),
        (CLEAN.replace("13.7", "13,7"), "5 cells under 4"),
        (CLEAN.replace("hot.inlet", "hot.inlt"), '"hot.inlet"'),
        (CLEAN.replace("hot.flow [m3/h]", "Hot inlet [K]"), "twice"),
        (CLEAN.replace(" [kW]", ""), "needs a unit"),
        (CLEAN.replace("620", "NaN"), "finite"),
        (CLEAN.replace("\nШкола", "\n,MW,,\nШкола"), "kW by its heading and in MW"),
        (CLEAN.replace("Баня", '"Баня'), "quote"),
        (CLEAN + "Total,1870.5,165.5,22.7\n", "sum"),
        (CLEAN.split("\n")[0], "no rows"),
        ("1,2,3\n", "no header"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00", "encoding|no header"),
    ],
    ids=range(13),
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, content, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        duties(written(tmp_path, content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_case_file_as_windows_saves_it(tmp_path, encoding):
    text = (CASES / "district-heating.toml").read_text().replace("District heating substation", "Тепловой пункт")
    case = phe_opt.load_case(
        written(tmp_path, text.replace("degC", "°C").replace("\n", "\r\n").encode(encoding), "c.toml")
    )
    assert (case.name, case.hot.inlet) == ("Тепловой пункт", approx(363.15))


def test_size_limits(tmp_path, monkeypatch):
    with pytest.raises(phe_opt.CaseError, match="2 MB"):
        phe_opt.load_case(written(tmp_path, "#" * 3_000_000, "c.toml"))
    with pytest.raises(phe_opt.CaseError, match="1000"):
        phe_opt.load_case({"duty": [{}] * 1001})
    with pytest.raises(phe_opt.CaseError, match="TOML"):
        phe_opt.load_case(written(tmp_path, "a = " + "[" * 5000, "c.toml"))
    monkeypatch.setattr(grid, "MOST_ROWS", 50)
    with pytest.raises(phe_opt.CaseError, match="50 rows"):
        read_duty_table(written(tmp_path, CLEAN + "x,1,2,3\n" * 60))


@pytest.mark.slow
def test_a_long_list_of_errors_is_cut_short_for_people_and_whole_for_programs(cli, tmp_path):
    written(tmp_path, "name,heat_load\n" + "a,5\n" * 300)
    written(tmp_path, 'duties = "table.csv"', "c.toml")
    lines = cli("design", "c.toml").err.splitlines()
    answer = cli("design", "c.toml", "--json").json
    assert len(lines) == len(answer["message"].splitlines()) == 21
    assert len(answer["problems"]) >= 300
    assert f"and {len(answer['problems']) - 20} more" in lines[-1]


def test_a_case_owns_its_data():
    raw = tomllib.loads((CASES / "district-heating.toml").read_text())
    settings = {"plate": {"angle": [14, 65]}}
    case = phe_opt.load_case(raw, settings)
    raw["hot"]["inlet"] = "120 degC"
    settings["plate"]["angle"][1] = 30
    point = phe_opt.sweep(case, {"design.margin": [0]}).points[0]
    assert (point["hot.inlet_C"], point["area_m2"]) == (90, approx(10.42, abs=0.005))


def test_a_mapping_that_holds_itself_is_refused():
    raw = {}
    raw["hot"] = raw
    with pytest.raises(phe_opt.CaseError, match="hold itself"):
        phe_opt.load_case(raw)


def test_full_width_letters_and_digits_are_read_but_names_are_kept():
    wide = {"name": "Ｎｏ．１", "hot.fluid": "ｗａｔｅｒ", "hot.inlet": "９０．５　℃", "design.heights": "ｅｑｕａｌ"}
    case = phe_opt.load_case(CASES / "district-heating.toml", wide)
    assert (case.name, case.hot.inlet, case.design.heights) == ("Ｎｏ．１", approx(363.65), "equal")
