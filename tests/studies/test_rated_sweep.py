"""Part-load curves: a sweep that rates one pack."""

import pytest
from iapws import IAPWS97
from pytest import approx
from support import ROOT

import phe_opt
from phe_opt.report.display import Display
from phe_opt.report.studies import main_sweep_chart

STARTER = ROOT / "phe_opt" / "examples" / "part-load.toml"


def swept(inputs, settings=None):
    return phe_opt.sweep(phe_opt.load_case(STARTER, settings), inputs, rate=True)


def test_each_point_holds_the_outlet_and_one_out_of_reach_keeps_its_row():
    result = swept({"cold.flow": ["1 kg/s", "2.5 kg/s", "60 kg/s"]})
    low, full, beyond = result.points
    rise = 1e3 * (IAPWS97(P=1, T=328.15).h - IAPWS97(P=1, T=311.15).h)
    assert [low["heat_load_W"], full["heat_load_W"]] == approx([rise, 2.5 * rise], rel=1e-4)
    assert full["hot.flow_kg_s"] == approx(1.315, abs=5e-4) and full["solved"] == "heat_load hot.flow hot.outlet"
    assert beyond["status"] == "infeasible" and "nearest" in beyond["message"] and list(beyond) == list(full)
    curve, missing = main_sweep_chart(result, Display()).series
    assert curve.y == [low["hot.flow_kg_s"], full["hot.flow_kg_s"], None] and missing.x == [60]


def test_two_inputs_and_two_duties_give_a_curve_each():
    duties = [{"name": "winter", "hot": {"inlet": "90 degC"}}, {"name": "summer"}]
    result = swept({"cold.flow": "1:2.5 kg/s:2", "pack.plates": [25, 35]}, {"duty": duties})
    assert list(result.to_frame()["duty"]) == ["winter", "summer"] * 4
    curves = {series.label: series.y for series in main_sweep_chart(result, Display()).series}
    assert len(curves) == 4 and curves["Number of plates = 35, summer"][1] == approx(1.315, abs=5e-4)


def test_a_whole_duty_is_drawn_by_its_margin():
    chart = main_sweep_chart(swept({"hot.flow": ["1.28 kg/s", "1.5 kg/s"]}), Display())
    assert chart.title == "Margin" and chart.series[0].y[0] < 0 < chart.series[0].y[1]


def test_the_report_has_the_curves_and_the_table(tmp_path):
    phe_opt.write_report(swept({"cold.flow": "1:3 kg/s:3"}), tmp_path / "curve.html", units="us")
    page = (tmp_path / "curve.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 4 and "Hot flow*, lb/h" in page and "Least area" not in page


def test_a_case_without_a_pack_is_refused():
    with pytest.raises(phe_opt.CaseError, match=r"pack\.plates"):
        swept({"cold.flow": "1:3 kg/s:3"}, {"pack.plates": None})


def test_the_command_writes_the_table_and_the_plot(cli, tmp_path):
    outcome = cli("sweep", STARTER, "--rate", "--vary", "cold.flow=1:2.5 kg/s:2", "--out", "t.csv", "--plot", "p.svg")
    assert outcome.code == 0 and "1.315" in outcome.out
    assert "hot.flow_kg_s" in (tmp_path / "t.csv").read_text(encoding="utf-8")
    assert "Hot flow, kg/s" in (tmp_path / "p.svg").read_text(encoding="utf-8")
