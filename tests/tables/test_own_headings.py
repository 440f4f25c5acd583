import pandas as pd
import pytest
from pytest import approx
from support import CASES, ROOT

import phe_opt

BASE = CASES / "district-heating.toml"
EXAMPLES = ROOT / "phe_opt" / "examples"
OWN = "Plant export\nTag;FQ101.PV;T hot in (°F);Owner\nA;2;194;Ann\n"
COLUMNS = {"Tag": "name", "FQ101.PV": "heat_load [MW]", "t HOT in": "hot.inlet", "Owner": "skip"}
SETTINGS = [word for heading, key in COLUMNS.items() for word in ("--set", f"columns.{heading}={key}")]


@pytest.fixture
def table(tmp_path):
    (tmp_path / "own.csv").write_text(OWN, encoding="utf-8")
    return tmp_path / "own.csv"


def test_the_headings_found_are_named_with_the_way_to_map_them(cli, table):
    outcome = cli("batch", table, "--out", "out.csv")
    assert outcome.code == 2
    assert "Row 2 has 'Tag', 'FQ101.PV', 'T hot in (°F)', 'Owner'" in outcome.err and "columns.HEADING" in outcome.err


def test_batch_maps_and_skips_from_the_command_line(cli, table, tmp_path):
    assert cli("batch", table, "--case", BASE, "--out", "out.csv", *SETTINGS).code == 0
    row = pd.read_csv(tmp_path / "out.csv").iloc[0]
    assert (row["name"], row["heat_load_W"], row["hot.inlet_C"]) == ("A", 2e6, approx(90))


def test_a_case_maps_its_duties_and_the_saved_design_needs_no_mapping(table, tmp_path):
    case = phe_opt.load_case(BASE, {"duties": str(table), "columns": COLUMNS})
    assert (case.duty[0].name, case.duty[0].heat_load, case.columns) == ("A", 2e6, {})


def test_all_unknown_columns_may_be_skipped_and_are_then_named(table):
    case = phe_opt.load_case(BASE, {"columns": {"FQ101.PV": "heat_load [MW]", "*": "skip"}})
    with pytest.warns(UserWarning, match=r"skipped: 'Tag', 'T hot in \(°F\)', 'Owner'"):
        assert phe_opt.batch(table, case, workers=1)["heat_load_W"][0] == 2e6


def test_calibrate_gives_the_same_under_other_headings():
    frame, case = pd.read_csv(EXAMPLES / "calibrate-readings.csv", skiprows=1), EXAMPLES / "calibrate.toml"
    own = frame.rename(columns={"hot.inlet [degC]": "T1", "hot.pressure_drop [kPa]": "dP1, kPa"}).assign(margin="high")
    columns = {"T1": "hot.inlet [degC]", "dP1": "hot.pressure_drop", "margin": "skip"}
    mapped = phe_opt.calibrate(phe_opt.load_case(case, {"columns": columns}), own)
    assert mapped.constants == phe_opt.calibrate(phe_opt.load_case(case), frame).constants


@pytest.mark.parametrize("heading", ["hot inlet pressure", "hot.pressure_in", "Hot pressure out", "hot pressure top"])
def test_a_pressure_is_not_offered_as_a_pressure_drop(heading):
    frame = pd.DataFrame({"hot.inlet [C]": [70], f"{heading} [bar]": [3]})
    with pytest.raises(phe_opt.CaseError, match=heading) as caught:
        phe_opt.calibrate(phe_opt.load_case(EXAMPLES / "calibrate.toml"), frame)
    assert "pressure_drop" not in str(caught.value)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"Tag": "hot.inlt"}, r'columns\.Tag.*"hot\.inlet"'),
        ({"Tags": "skip"}, r"columns\.Tags: is no heading.*'Tag'"),
        ({"Owner": "name"}, "name stands twice, as 'Tag', 'Owner'"),
        ({"*": "name"}, 'only be "skip"'),
        ({"FQ101": {"PV": "heat_load"}}, "needs quotes"),
    ],
)
def test_a_mapping_that_does_not_fit_is_refused(table, more, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        phe_opt.load_case(BASE, {"duties": str(table), "columns": COLUMNS | more})
