import math
import re

import openpyxl
import pytest
from fluids import piping
from iapws import IAPWS97
from support import CASES, EXAMPLES, constant_liquid, rating_case, water_case

import phe_opt
from phe_opt.buying.tender import port_of, tender_of
from phe_opt.quantities.pipes import NPS_OF_DN
from phe_opt.rating.gaskets import gaskets_for
from phe_opt.report.display import Display
from phe_opt.report.render.document import Document
from phe_opt.report.render.page import render_page
from phe_opt.report.tender import tender_forms

REQUIRED, ESTIMATED, OFFERED = slice(2, 4), slice(4, 6), slice(6, 8)


def read_sheet(path, number=0, columns=slice(2, None)):
    """Each row's cells that hold something, by its label and without the unit."""
    sheet = openpyxl.load_workbook(path).worksheets[number]
    return {row[0].value: [cell for cell in row[columns] if cell.value not in (None, "–")] for row in sheet.iter_rows()}


@pytest.fixture
def sheet_of(tmp_path):
    def values(result, units="si", number=0, columns=slice(2, None)):
        phe_opt.write_datasheet(result, tmp_path / "s.xlsx", units)
        sheet = read_sheet(tmp_path / "s.xlsx", number, columns)
        return {label: [cell.value for cell in cells] for label, cells in sheet.items()}

    return values


def starter(name, settings=None):
    return phe_opt.load_case(EXAMPLES / f"{name}.toml", settings)


def test_the_sheet_of_a_known_pack_agrees_with_hand_figures(sheet_of):
    settings = {"plate.material": "316L", "plate.gamma": 0.6, "plate.thickness": "0.6 mm", "cold.outlet": "55 degC"}
    sheet = sheet_of(phe_opt.rate(rating_case(settings | {"hot.design_pressure": "16 barg"})))
    flat_area = 0.6 * 0.213 / 0.85
    assert sheet["Plates"] == [51]
    assert sheet["Passes × channels in each"] == ["1 × 25", "1 × 25"]
    assert sheet["Pack length"] == pytest.approx([51 * 3.1])
    assert 1.2 < sheet["Mass of the plates"][0] / (51 * flat_area * 0.6e-3 * 7980) < 1.5
    litres = 25 * 2.5 * flat_area + 2 * math.pi * 0.03**2 * 51 * 3.1
    assert sheet["Hold-up"] == pytest.approx([litres, litres])
    assert sheet["Ports, nearest DN"] == [65, 65] and sheet["Design pressure"] == pytest.approx([16, 10])
    assert sheet["Item"] == sheet["Design temperature"] == []
    (load,), (area,), (mean,) = (
        sheet[name] for name in ("Heat load", "Heat-transfer area", "Mean temperature difference")
    )
    assert sheet["k that the duty needs"] == pytest.approx([1e3 * load / area / mean])
    for end in ("inlet", "outlet"):
        water = [IAPWS97(P=1.0, T=celsius + 273.15) for celsius in sheet[f"Temperature, {end}"]]
        for label, name, scale in (
            ("Density", "rho", 1),
            ("Heat capacity", "cp", 1e3),
            ("Viscosity", "mu", 1e3),
            ("Conductivity", "k", 1),
        ):
            assert sheet[f"{label}, {end}"] == pytest.approx([scale * getattr(each, name) for each in water], rel=5e-3)


@pytest.mark.slow
def test_us_units_and_paper(cli, tmp_path):
    assert cli("design", EXAMPLES / "design.toml", "--datasheet", "si.xlsx").code == 0
    assert cli("design", EXAMPLES / "design.toml", "--datasheet", "us.xlsx", "--units", "us").code == 0
    si, us = (read_sheet(tmp_path / f"{name}.xlsx") for name in ("si", "us"))
    assert [cell.value for cell in us["Temperature, inlet"]] == pytest.approx([194, 104])
    for label, factor in (("Hold-up", 3.785412), ("Pack length", 25.4), ("Mass of the plates", 0.4535924)):
        assert si[label][0].value == pytest.approx(factor * us[label][0].value)
    assert (si["Ports, nearest DN"][0].value, us["Ports, nearest NPS"][0].value) == (65, 2.5)
    for name, paper in (("si", 9), ("us", 1)):
        sheet = openpyxl.load_workbook(tmp_path / f"{name}.xlsx").active
        assert sheet.page_setup.paperSize == paper and sheet.sheet_properties.pageSetUpPr.fitToPage


def test_what_is_not_known_is_blank_or_marked(tmp_path):
    phe_opt.write_datasheet(phe_opt.rate(rating_case({"cold.pressure": "4 bar"})), tmp_path / "s.xlsx")
    sheet = read_sheet(tmp_path / "s.xlsx")
    assert sheet["Plate material"] == sheet["Design pressure"] == []
    assert ["*" in cell.number_format for cell in sheet["Inlet pressure, absolute"]] == [True, False]
    assert "*" in sheet["Sheet thickness"][0].number_format
    assert any(label.startswith("! No listed material can be pressed") for label in sheet)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hot", "gaskets"),
    [
        ({}, ["NBR, EPDM, FKM"]),
        ({"hot.inlet": "130 degC"}, ["EPDM, FKM"]),
        ({"hot.inlet": "190 degC", "hot.flow": "1 kg/s"}, ["no usual rubber"]),
        ({"hot.fluid": "ISO VG 32"}, ["NBR, FKM"]),
        ({"hot.fluid": constant_liquid() | {"name": "water"}}, []),
    ],
)
def test_gaskets(sheet_of, hot, gaskets):
    assert sheet_of(phe_opt.rate(rating_case(hot)))["Gaskets"] == gaskets


def test_nominal_sizes_are_those_of_the_fluids_library():
    known = dict(zip(piping.SS10DN, piping.NPSS10, strict=True))
    shared = known.keys() & NPS_OF_DN.keys()
    assert len(shared) > 15 and all(NPS_OF_DN[dn] == known[dn] for dn in shared)
    assert [port_of(metres).dn for metres in (0.005, 0.089, 0.09, 0.359)] == [10, 80, 100, 350]


@pytest.mark.slow
def test_steam_whose_pressure_was_solved_for(sheet_of):
    steam = {"hot": {"fluid": "steam"}, "cold.outlet": "95 degC", "cold.inlet": "70 degC", "model.cells": 8}
    result = phe_opt.rate(rating_case(steam | {"plate.steam_port": "120 mm"}))
    sheet, vapour = sheet_of(result), IAPWS97(P=result.hot.pressure_Pa / 1e6, x=1)
    assert sheet["Density, inlet"][0] == pytest.approx(vapour.rho, rel=1e-3)
    assert sheet["Volume flow, inlet"][0] == pytest.approx(3600 * result.hot.flow_kg_s / vapour.rho, rel=1e-3)
    condensate = IAPWS97(T=result.hot.outlet_C + 273.15, x=0)
    assert sheet["Viscosity, outlet"][0] == pytest.approx(1e3 * condensate.mu, rel=1e-3)
    assert sheet_of(result, columns=REQUIRED)["Temperature, outlet"] == [95]
    assert sheet["Inlet port, nearest DN"] == [125, 65] and sheet["Gaskets"] == ["EPDM, FKM (steam grade)"]


@pytest.mark.slow
def test_a_mix_a_catalogue_plate_and_a_campaign(sheet_of):
    mixed = sheet_of(phe_opt.design(starter("mixed")))
    assert (mixed["Angle β, soft plate"], mixed["Angle β, hard plate"]) == ([30], [62])
    assert re.fullmatch(r"\d+ H \+ \d+ M", mixed["Kinds of channel"][0]) and "Angle β" not in mixed
    typed = sheet_of(phe_opt.rate(rating_case({"plate": {"hot_type": "M6M", "cold_type": "M6"}})))
    assert typed["Plate type"] == ["M6M", "M6"] and typed["Gap"] == [3, 2] and typed["Ports"] == ["not counted"] * 2
    assert typed["Pack length"] == pytest.approx([51 * (2.5 + 0.5)])
    fouled = sheet_of(phe_opt.foul(starter("foul", {"campaign.steps": 6, "model.cells": 8})))
    assert fouled["Highest working temperature"][1] > fouled["Temperature, outlet"][1]
    assert any("fouled pack after 120 days" in label for label in fouled)


@pytest.mark.slow
def test_one_exchanger_answers_for_all_its_duties(sheet_of):
    result = phe_opt.design(starter("duties", {"design.share": "exchanger", "duty.2.hot.design_pressure": "25 barg"}))
    first, second = (sheet_of(result, number=number) for number in (0, 1))
    assert first["Service"][0].endswith(": tap water") and second["Service"][0].endswith(": space heating")
    assert first["Heat load"] + second["Heat load"] == pytest.approx([620, 900])
    assert first["Temperature, inlet"] + second["Temperature, inlet"] == [70, 5, 130, 70]
    for sheet in (first, second):
        assert sheet["Design pressure"] == pytest.approx([25, 16]) and sheet["Gaskets"] == ["EPDM, FKM"]
        assert sheet["Plates"] == [result.plates] and "One unit for all duties" in sheet


@pytest.mark.slow
def test_only_what_the_buyer_asks_is_required_and_the_offer_is_left_blank(sheet_of, tmp_path):
    result = phe_opt.design(starter("design", {"plate.thickness": ["0.6 mm", "1 mm"], "cold.min_wall_shear": "20 Pa"}))
    required, estimated, offered = (sheet_of(result, columns=each) for each in (REQUIRED, ESTIMATED, OFFERED))
    assert required["Duty"] + estimated["Duty"] + offered["Duty"] == [
        "Required",
        "Our estimate (indicative)",
        "Offered",
    ]
    assert {label for label, cells in offered.items() if cells} == {"Duty", "Streams", "Mechanical", "Unit"}
    labels = list(required)
    assert not any(required[label] for label in labels[labels.index("Unit") + 1 :])
    assert required["Heat-transfer area"] == required["Clean k"] == estimated["Heat load"] == []
    assert (required["Pressure drop"], required["Wall shear"], required["Margin beyond fouling"]) == (
        [50, 50],
        [20],
        [10],
    )
    assert estimated["Pressure drop"] == pytest.approx([side.pressure_drop_Pa / 1e3 for side in result.sides.values()])
    assert required["Sheet thickness"] == pytest.approx([0.6]) and required["Plate material"] == ["316L"]
    assert all(required[label] == [] for label in ("Revision", "Design code", "Test pressure", "Flange rating"))
    cells = read_sheet(tmp_path / "s.xlsx")
    assert cells["Pressure drop"][0].number_format.startswith('"≤') and "≥" in cells["Wall shear"][0].number_format


@pytest.mark.slow
def test_a_budget_of_linked_duties_and_the_buyers_own_properties_are_required(sheet_of):
    linked = phe_opt.load_case(CASES / "two-stage-heater.toml", {"duty.1.cold.max_total_pressure_drop": "80 kPa"})
    assert sheet_of(phe_opt.design(linked), number=1, columns=REQUIRED)["Drop over all linked duties"] == [80]
    own = sheet_of(phe_opt.rate(rating_case({"hot.fluid": constant_liquid()})), columns=REQUIRED)
    assert own["Density, inlet"] == pytest.approx([1000])


@pytest.mark.slow
def test_many_duties_take_more_pages_and_text_stays_text(tmp_path):
    names = ["=1+1", "@SUM(A1)", "bell\a", "-2", "<b>five"]
    duties = [{"name": name, "pack": {"plates": 21 + 2 * place}} for place, name in enumerate(names)]
    result = phe_opt.rate(rating_case({"name": '=HYPERLINK("x")', "duty": duties, "design.share": "plate"}))
    phe_opt.write_datasheet(result, tmp_path / "s.xlsx")
    pages = [read_sheet(tmp_path / "s.xlsx", number) for number in range(5)]
    shown = ["=1+1", "@SUM(A1)", "bell\\x07", "-2", "<b>five"]
    assert [page["Service"][0].value for page in pages] == [f'=HYPERLINK("x"): {name}' for name in shown]
    assert [page["Plates"][0].value for page in pages] == [21, 23, 25, 27, 29]
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n"}
    page = render_page(Document(""), tender_forms(tender_of(result), Display()), "", "", "")
    assert "duty 5 of 5" in page and "&lt;b&gt;five" in page and "<b>" not in page


def test_bad_requests_write_nothing(cli, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "heat_load [kW]"])
    book.active.append(["one", 300])
    book.save(tmp_path / "duties.xlsx")
    before = (tmp_path / "duties.xlsx").read_bytes()
    case = (CASES / "district-heating.toml").read_text(encoding="utf-8")
    (tmp_path / "case.toml").write_text(f'duties = "duties.xlsx"\n{case}', encoding="utf-8")
    for name, words in (("duties.xlsx", "already an input"), ("s.pdf", "must end in .xlsx"), ("no/s.xlsx", "folder")):
        outcome = cli("design", "case.toml", "--set", "design.share=plate", "--datasheet", name)
        assert outcome.code == 2 and words in outcome.err
    result = phe_opt.design(phe_opt.load_case(tmp_path / "case.toml", {"design.share": "plate"}))
    swept = phe_opt.sweep(water_case((90, 60), (40, 70)), {"plate.angle": [45]})
    for arguments, words in (
        ((result, tmp_path / "duties.xlsx"), "already an input"),
        ((result, tmp_path / "s.xlsx", "metric"), "units"),
        ((swept, tmp_path / "s.xlsx"), "no tender sheet"),
    ):
        with pytest.raises(phe_opt.CaseError, match=words):
            phe_opt.write_datasheet(*arguments)
    assert (tmp_path / "duties.xlsx").read_bytes() == before
    assert {path.name for path in tmp_path.iterdir()} == {"case.toml", "duties.xlsx"}


@pytest.mark.slow
def test_piping_that_the_figures_depend_on_is_on_the_sheet_and_the_datasheet(sheet_of, cli):
    assert "Nozzles" not in sheet_of(phe_opt.rate(rating_case({})))
    piped = phe_opt.rate(rating_case({"cold.connections": 2, "pack.connection": "z"}))
    assert sheet_of(piped)["Nozzles"] == ["at opposite ends (Z)", "2 in, 2 out: both ends"]
    printed = cli("design", EXAMPLES / "design.toml", "--set", "cold.connections=2").out
    assert re.search(r"Ends of the frame piped +1 +2\n", printed)


def test_a_rubber_that_hardens_in_the_cold_is_not_listed():
    glycol = [rating_case({"cold.fluid": "ethylene glycol 45% by mass"}).cold]
    listed = [gaskets_for(glycol, lowest, 60) for lowest in (0, -8, -20, -28)]
    assert listed == [("NBR", "EPDM", "FKM"), ("NBR", "EPDM"), ("EPDM",), ()]
