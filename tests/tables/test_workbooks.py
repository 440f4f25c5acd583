import re
import zipfile

import openpyxl
import pytest
from pytest import approx
from support import CASES, ROOT

import phe_opt
from phe_opt.case.duty_table import read_duty_table, read_rows, row_settings
from phe_opt.tables.table import read_table
from phe_opt.tables.vocabulary import Vocabulary
from phe_opt.tables.writing import write_table

HEADER = ["name", "hot.inlet [degC]", "hot.outlet [degC]", "cold.inlet [degC]"]
RECORD = {"name": "A", "hot.inlet": "70 degC", "hot.outlet": "30 degC", "cold.inlet": "5 degC"}


def workbook(tmp_path, rows, merges=(), change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        # Unlike merge_cells this keeps the covered values, as some programs do.
        book.active.merged_cells.add(cells)
    if change:
        change(book.active)
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def records(path):
    table = read_duty_table(path)
    return read_rows(table, lambda _, cells: row_settings(table, cells))


def told(path):
    return " ".join(f"{notice.code}: {notice.message}" for notice in read_duty_table(path).notices)


def test_a_fouling_merged_down_holds_for_every_row(tmp_path):
    rows = [["name", "hot.fouling [m2*K/kW]"], ["A", 0.1], ["B"], ["C", 0.5], ["D"]]
    base = phe_opt.load_case(CASES / "district-heating.toml")
    fouled = phe_opt.design(phe_opt.load_case(base, {"hot.fouling": "0.1 m2*K/kW"})).area_m2
    areas = phe_opt.batch(workbook(tmp_path, rows, ["B2:B4"]), base, workers=1)["area_m2"]
    assert list(areas) == approx([fouled, fouled, fouled, 10.42], rel=1e-3)


LAYOUTS = {
    "sides over ends": (
        [["name", "Hot", None, "Cold"], [None, "Inlet [degC]", "Outlet [degC]", "Inlet [degC]"], ["A", 70, 30, 5]],
        ["A1:A2", "B1:C1"],
    ),
    "a title and merged units": (
        [
            ["Name"],
            ["name", "Hot", None, "Cold"],
            [None, "Inlet", "Outlet", "Inlet"],
            [None, "degC"],
            ["A", 70, 30, 5],
        ],
        ["A1:XFD1", "A2:A4", "B2:C2", "B4:D4"],
    ),
    "ends over sides": (
        [["name", "Inlet [degC]", None, "Outlet [degC]"], [None, "hot", "cold", "hot"], ["A", 70, 5, 30]],
        ["B1:C1"],
    ),
    "a heading merged over the units": (
        [["name", "hot.inlet [degC]", "hot.outlet", "cold.inlet"], [None, None, "degC", "degC"], ["A", 70, 30, 5]],
        ["A1:A2", "B1:B2"],
    ),
    "a field two columns wide": ([["name", None, *HEADER[1:]], ["A", None, 70, 30, 5]], ["A1:B1", "A2:B2"]),
    "a record two rows high": ([HEADER, ["A", 70, 30, 5]], ["A2:A3", "B2:B3", "C2:C3", "D2:D3"]),
    "a last cell merged past the table": ([HEADER, ["A", 70, 30, 5]], ["D2:F2"]),
    "a merged comment": ([HEADER, ["# checked"], ["A", 70, 30, 5]], ["A2:D2"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_merged_layouts_read_as_the_plain_table(tmp_path, layout):
    path = workbook(tmp_path, *LAYOUTS[layout])
    assert records(path) == [RECORD] and not told(path)


def test_a_value_merged_across_holds_for_both_columns(tmp_path):
    rows = [["name", "hot.max_pressure_drop [kPa]", "cold.max_pressure_drop [kPa]"], ["A", 25]]
    (record,) = records(workbook(tmp_path, rows, ["B2:C2"]))
    assert record["hot.max_pressure_drop"] == record["cold.max_pressure_drop"] == "25 kPa"


def test_captions_and_columns_without_a_heading_are_named(tmp_path):
    rows = [["name", None, *HEADER[1:]], ["Building 1"], ["A", 17, 70, 30, 5]]
    path = workbook(tmp_path, rows, ["A2:E2"])
    assert records(path) == [RECORD]
    assert "captions: 2." in told(path) and "number 2." in told(path)


def test_a_second_table_with_other_headings_is_refused(tmp_path):
    rows = [HEADER, ["A", 70, 30, 5], [], ["name", "hot.inlet [degF]", *HEADER[2:]], ["B", 158, 30, 5]]
    with pytest.raises(phe_opt.CaseError, match="row 4: starts a second table"):
        records(workbook(tmp_path, rows))


def test_formatting_far_below_is_no_row(tmp_path):
    def far_below(sheet):
        sheet["A300000"].number_format = "0.00"

    assert records(workbook(tmp_path, [HEADER, *[["A", 70, 30, 5]] * 3], change=far_below)) == [RECORD] * 3


@pytest.mark.parametrize(
    ("number_format", "margin"),
    [("0.0_%", 0.002), ("0.0*%", 0.002), ('0.0"%"', 0.002), (r"0.0\%", 0.002), ("0.0%", 0.2), ("[Red]0%_)", 0.2)],
)
def test_only_a_true_per_cent_format_scales_a_cell(tmp_path, number_format, margin):
    def formatted(sheet):
        sheet["B2"].number_format = number_format

    (record,) = records(workbook(tmp_path, [["name", "design.margin [%]"], ["A", 0.2]], change=formatted))
    assert phe_opt.load_case({}, record).design.margin == approx(margin)


def hide_and_add_sheets(sheet):
    sheet.row_dimensions[3].hidden = True
    sheet.column_dimensions["B"].hidden = True
    sheet.parent.create_sheet("Blank")
    sheet.parent.create_sheet("Winter").append(["see the letter"])
    old = sheet.parent.create_sheet("Old")
    old.append(HEADER)
    old.sheet_state = "hidden"


@pytest.mark.slow
@pytest.mark.parametrize("command", ["batch", "design", "calibrate"])
def test_hidden_cells_and_other_sheets_reach_the_user(cli, tmp_path, command):
    base = CASES / "district-heating.toml"
    rows = [["name", "heat_load [kW]"], ["A", 2000], ["B", 1500]]
    if command == "batch":
        arguments = ["t.xlsx", "--case", base, "--out", "out.csv", "--workers", "1"]
    elif command == "design":
        arguments = [base, "--set", "duties=t.xlsx", "--set", "design.share=plate"]
    else:
        examples = ROOT / "phe_opt" / "examples"
        rows = [line.split(",") for line in (examples / "calibrate-readings.csv").read_text().splitlines()[1:]]
        arguments = [examples / "calibrate.toml", "t.xlsx"]
    workbook(tmp_path, rows, change=hide_and_add_sheets)
    text = " ".join(cli(command, *arguments).out.split())
    warnings = cli(command, *arguments, "--json").json["warnings"]
    assert {"hidden_cells", "other_sheets"} <= {warning["code"] for warning in warnings}
    for words in ("like the others: 3.", "like the others: B.", "not 'Winter', 'Old' (hidden)."):
        assert words in text


def test_python_s_batch_warns_of_them_too(tmp_path):
    path = workbook(tmp_path, [["name", "heat_load [kW]"], ["A", 2000]], change=hide_and_add_sheets)
    with pytest.warns(UserWarning) as caught:
        phe_opt.batch(path, phe_opt.load_case(CASES / "district-heating.toml"), workers=1)
    assert any("Winter" in str(warning.message) for warning in caught)


def rewritten(path, changes):
    """The workbook with these texts replaced in all its parts."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            for pattern, new in changes.items():
                text = re.sub(pattern, new, text)
            archive.writestr(name, text)
    return path


def test_a_formula_counts_only_in_a_workbook_that_was_calculated(tmp_path):
    path = rewritten(workbook(tmp_path, [HEADER, ["A", 70, 30, "=C2-25"]]), {"<v ?/>|<v></v>": "<v>0</v>"})
    with pytest.raises(phe_opt.CaseError, match=r"row 2, cold\.inlet: .* was not calculated"):
        records(path)
    assert records(rewritten(path, {"<v>0</v>": "<v>5</v>", ' fullCalcOnLoad="1"': ""})) == [RECORD]


def test_a_strict_workbook_is_told_how_to_be_saved(tmp_path):
    strict = {"schemas.openxmlformats.org/spreadsheetml/2006": "purl.oclc.org/ooxml/spreadsheetml"}
    with pytest.raises(phe_opt.CaseError, match=r"is Strict Open XML\. Save it as a plain"):
        records(rewritten(workbook(tmp_path, [HEADER, ["A", 70, 30, 5]]), strict))


SCHEDULE = [
    ["TAG", "PRIMARY", None, "SECONDARY", None, "MASS (KG)"],
    [None, "IN (C)", "OUT (C)", "IN (C)", "NOZZLE", None],
    ["A", 70, "30°", 5, "DN50", 95],
]
OWN_HEADINGS = {"TAG": "name", "PRIMARY IN (C)": "hot.inlet", "PRIMARY OUT [C]": "hot.outlet", "*": "skip"}


@pytest.mark.parametrize("form", ["merged", "unmerged", "csv"])
def test_two_rows_of_headings_join_and_a_message_shows_them_as_they_are_written(tmp_path, form):
    path = workbook(tmp_path, SCHEDULE, ["A1:A2", "B1:C1", "D1:E1", "F1:F2"] if form == "merged" else [])
    if form == "csv":
        path = tmp_path / "t.csv"
        path.write_text("".join(",".join(str(cell or "") for cell in row) + "\n" for row in SCHEDULE), "utf-8")
    for known in ({}, {"TAG": "name"}):
        with pytest.raises(phe_opt.CaseError, match=r"'PRIMARY OUT \[C\]', 'SECONDARY IN \[C\]'"):
            read_duty_table(path, known)
    table = read_duty_table(path, OWN_HEADINGS | {"SECONDARY IN [C]": "cold.inlet"})
    (found,) = read_rows(table, lambda _, cells: phe_opt.load_case({}, row_settings(table, cells)))
    assert (found.hot.inlet, found.hot.outlet, found.cold.inlet) == approx((343.15, 303.15, 278.15))


def test_escaped_characters_are_decoded_in_headings_and_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "heat_load_x000D_\n[kW]", "hot.inlet_x000a_(°C)", "plate.port_x0009_[in]"])
    book.active.append(["A_x000D_\nB _xD83D__xDE00_ _xD800_ pump_x1", "620_x000D_", 70, "2 1/2"])
    book.save(tmp_path / "escaped.xlsx")
    keys = Vocabulary(["name", "heat_load", "hot.inlet", "plate.port"], {}, {})
    table = read_table(tmp_path / "escaped.xlsx", keys, ["name"])
    assert table.settings(table.rows[0][1]) == {
        "name": "A\nB 😀 \ufffd pump_x1",
        "heat_load": "620.0 kW",
        "hot.inlet": "70 °C",
        "plate.port": "2 1/2 in",
    }


def test_text_that_looks_like_an_escape_is_written_so_that_it_comes_back(tmp_path):
    write_table(tmp_path / "out.xlsx", ["name"], [["tag_x0041_"]])
    assert read_table(tmp_path / "out.xlsx", Vocabulary(["name"], {}, {}), ["name"]).rows[0][1] == ["tag_x0041_"]
