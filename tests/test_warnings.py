"""Every warning that the manual lists is provoked by a real run, and shown in both systems of units."""

import ast
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import openpyxl
import pandas as pd
import pytest
from kinds import QUICK_CAMPAIGN
from support import CASES, EXAMPLES, ROOT, SI_QUANTITY, constant_liquid, rating_case, water_case

import phe_opt
from phe_opt.case.keys import all_keys
from phe_opt.message import GRAVEST
from phe_opt.quantities.units import Amount
from phe_opt.report.display import Display
from phe_opt.report.messages import in_words, without_keys
from scripts.references.sample_log import synthetic_log
from scripts.references.stand_in_errors import stand_in_for

pytestmark = pytest.mark.xdist_group("warnings")

BRAZED_DN50 = {
    "plate": {"size": "DN50", "material": "316L", "construction": "brazed"},
    "pack.units": 1,
    "cold.max_pressure_drop": "65 kPa",
    "design.margin": "10 %",
    "model.basis": "typical",
}
MANUAL = (ROOT / "docs" / "results.md").read_text(encoding="utf-8").partition("## Warning codes")[2]
CODES = [code for cell in re.findall(r"^\| (`.*?) \|", MANUAL, re.MULTILINE) for code in re.findall(r"`(\w+)`", cell)]
SOURCES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "phe_opt").rglob("*.py")}
WIDE_AND_SOFT = {"angle": 14, "gamma": 0.52, "height": "10 mm", "length": "100 mm", "width": "1 m", "port": "none"}
STEAM_HEATER = {"hot": {"fluid": "steam"}, "heat_load": "300 kW", "cold.flow": None, "model.cells": 8}


def rated(settings):
    return lambda: phe_opt.rate(rating_case(settings))


def starter(verb, name, settings):
    return lambda: verb(phe_opt.load_case(EXAMPLES / f"{name}.toml", settings))


def condenser(settings):
    case = phe_opt.load_case(CASES / "vacuum-condenser.toml", {"model.cells": 8})
    return lambda: phe_opt.rate(phe_opt.load_case(case, settings))


def two_answers():
    liquids = {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "cold.shear_fouling": "0.01 Pa*m2*K/W"}
    outlet = phe_opt.rate(rating_case(liquids)).cold.outlet_C
    return phe_opt.rate(rating_case(liquids | {"cold.flow": None, "cold.outlet": f"{outlet} degC"}))


def rated_stand_in():
    return phe_opt.rate(stand_in_for(phe_opt.load_case(EXAMPLES / "check.toml", {"quote": None})))


def poor_workbook():
    book = openpyxl.Workbook()
    book.active.append(
        ["heat_load [kW]", "hot.inlet [degC]", "hot.outlet [degC]", "cold.inlet [degC]", "cold.flow [kg/s]", "x"]
    )
    for row in ([500, 70, 38, 5, 2.7], [500, 70, 38, 5, 2.7], [500, 70, 90, 5, 4]):
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.create_sheet("notes").append(["a remark"])
    with TemporaryDirectory() as folder, patch("phe_opt.calibration.fitting.MOST_STEPS", 2):
        book.save(path := Path(folder) / "runs.xlsx")
        return phe_opt.calibrate(rating_case({"columns": {"*": "skip"}}), path)


def fit_beyond_its_bounds():
    run = {"heat_load [kW]": 1, "hot.flow [kg/s]": 3.7, "cold.flow [kg/s]": 2.7, "hot.inlet [degC]": 70}
    with TemporaryDirectory() as folder:
        path = Path(folder) / "runs.csv"
        pd.DataFrame([run | {"cold.inlet [degC]": 5, "name": "Wärme"}]).to_csv(path, index=False, encoding="cp1252")
        return phe_opt.calibrate(rating_case(), path)


def untidy_log():
    log = synthetic_log({}, days=60, readings_a_day=0.5)[-10:].assign(**{"cold.pressure_drop [kPa]": 10})
    log["time"] = [pd.Timestamp(when).timestamp() for when in log["time"]]
    case = phe_opt.load_case(CASES / "juice-heater.toml")
    return phe_opt.calibrate(case, log.iloc[[1, 0, *range(2, 10)]], "heat_transfer_factor")


def short_log():
    case = phe_opt.load_case(CASES / "juice-heater.toml", {"campaign.min_heat_load": "1300 kW"})
    return phe_opt.calibrate(case, synthetic_log({}, days=20, readings_a_day=0.5), "heat_transfer_factor")


RUNS = [
    rated({"hot.fluid": "ISO VG 46", "model.heat_transfer": "reynolds"}),
    rated({"cold.fluid": "INCOMP::MEA[0.3]", "hot.inlet": "38 degC", "design.heights": "equal"}),
    rated(
        {"plate.angle": 75, "plate.gamma": 1.55, "plate.height": "12 mm", "plate.port": "120 mm", "pack.plates": 700}
    ),
    rated({"hot.fluid": "ISO VG 1500", "model.heat_transfer": "karman", "plate.port": "none", "cold.flow": "30 kg/s"}),
    rated({"hot.fluid": "ISO VG 1500", "model.heat_transfer": "karman", "hot.inlet": "40 degC"}),
    rated(
        {
            "hot.fluid": "ISO VG 68",
            "hot.inlet": "140 degC",
            "hot.flow": "0.2 kg/s",
            "plate.length": "150 mm",
            "pack.passes": [3, 3],
            "cold.deposit": "thin juice",
        }
    ),
    rated(
        {"plate.material": "316L", "cold.fluid": "seawater", "plate.thickness": "0.2 mm", "cost": {}, "pack.plates": 5}
    ),
    rated(
        {
            "hot.max_pressure_drop": "1 kPa",
            "cold.min_wall_shear": "900 Pa",
            "hot.outlet": "40 degC",
            "design.margin": "400 %",
        }
    ),
    rated({"hot.inlet": "150 degC", "cold.outlet": "115 degC", "cold.pressure": "1.75 bar", "cold.flow": "1 kg/s"}),
    rated({"hot.inlet": "120 degC", "hot.fluid": "ethylene glycol 30% by mass", "cold.fluid": "INCOMP::LiBr[0.5]"}),
    rated({"hot.outlet": "25 degC", "pack.passes": [2, 1], "pack.plates": 49}),
    rated({"hot.outlet": "25 degC", "heat_load": "690 kW", "model.correlation": "martin", "model.zone_loss": 30}),
    rated({"pack.plates": 700, "pack.connection": "Z", "plate.port": "25 mm"}),
    rated({"pack.plates": 2001}),
    rated(
        STEAM_HEATER
        | {"plate.height": "1.5 mm", "plate.length": "900 mm", "cold.outlet": "60 degC", "plate.steam_port": "120 mm"}
    ),
    condenser(
        {
            "plate": WIDE_AND_SOFT,
            "pack.plates": 5,
            "model.steam_zone_loss": 0,
            "cold.outlet": None,
            "cold.flow": "30 kg/s",
        }
    ),
    rated(
        {
            "plate.construction": "brazed",
            "plate.size": "DN15",
            "pack.plates": 401,
            "cold": {"fluid": "seawater", "inlet": "5 degC", "flow": "2.7 kg/s", "deposit": "thin juice"},
            "hot.design_pressure": "40 barg",
        }
    ),
    rated({"plate.material": "316L", "plate.hot_height": "3.6 mm", "plate.height": "2.4 mm", "plate.gamma": 0.68}),
    rated({"hot.inlet": "181 degC", "cold.fouling": "1e-4 m2*K/W", "plate.height": "1.6 mm", "plate.port": "25 mm"}),
    rated(STEAM_HEATER | {"hot.pressure": "30 psi", "heat_load": None, "cold.flow": "3 kg/s"}),
    two_answers,
    starter(phe_opt.rate, "part-load", {"cold.outlet": "71.6 degC"}),
    starter(
        phe_opt.foul,
        "foul",
        QUICK_CAMPAIGN
        | {
            "cold.deposit": {"removal": 0},
            "campaign.duration": "5 year",
            "cold.flow": "100 m3/h",
            "model.correlation": "martin",
        },
    ),
    starter(phe_opt.retrofit, "foul", QUICK_CAMPAIGN | {"retrofit.plates": [151], "retrofit.angles": [65]}),
    starter(phe_opt.check, "check", {"cold.fluid": "ethylene glycol 10% by mass", "hot.flow": None, "cold.flow": None}),
    starter(phe_opt.check, "check", {"plate.port": "65 mm"}),
    rated_stand_in,
    lambda: phe_opt.design(phe_opt.load_case(CASES / "heat-recovery.toml", {"cold.heat_value": 1e-4})),
    lambda: phe_opt.design(water_case((69, 29), (8, 60), "634 kW", "50 kPa", BRAZED_DN50)),
    lambda: phe_opt.design(
        water_case((90, 80), (10, 60), settings={"plate.height": ["2 mm", "5 mm"], "design.heights": "balanced"})
    ),
    lambda: phe_opt.design(
        water_case((90, 13), (10, 87), drop="900 kPa", settings={"plate": {"type": "M6M"}, "pack.passes": "best"})
    ),
    lambda: phe_opt.sensitivity(water_case((90, 60), (40, 70), "2 MW", settings={"hot.flow": "15.91 kg/s"})),
    lambda: phe_opt.design(water_case((70, 25), (20, 65), drop="70 kPa", settings={"plate.type": "M6"})),
    poor_workbook,
    fit_beyond_its_bounds,
    untidy_log,
    short_log,
]


@cache
def provoked():
    return [warning for run in RUNS for warning in run().warnings]


@pytest.mark.slow
@pytest.mark.parametrize("code", CODES)
def test_a_warning_reads_in_si_and_has_no_si_unit_in_us_units(code):
    messages = [warning.message for warning in provoked() if warning.code == code]
    assert messages, "no run provokes it"
    for message in messages:
        si, us = (in_words(message, Display(system)) for system in ("si", "us"))
        assert all(str(part) in si for part in message.parts if isinstance(part, Amount))
        assert not SI_QUANTITY.search(us) and not re.search("[{}]", si + us)
        assert (si != us) == bool(SI_QUANTITY.search(si))


@pytest.mark.slow
def test_the_manual_lists_every_code():
    written = {call.args[0].value for call in calls_of("Notice") if isinstance(call.args[0], ast.Constant)}
    assert len(written) > 40 and written | {warning.code for warning in provoked()} == set(CODES)


@pytest.mark.slow
def test_a_vendor_is_told_each_finding_but_no_case_key():
    told = {warning.code: without_keys(warning.message, Display()) for warning in provoked()}
    assert not [text for text in told.values() if any(key in text for key in all_keys() if "." in key or "_" in key)]
    assert all(told[code] for code in (*GRAVEST, "pressure_drop_exceeded"))
    assert told["too_weak"].endswith(" design pressure is 10 barg.")


def calls_of(*names):
    nodes = (node for tree in SOURCES.values() for node in ast.walk(tree))
    return [node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) in names]


@pytest.mark.slow
def test_no_template_holds_a_quantity_or_is_an_f_string():
    """This reaches the messages that no run provokes. In an f-string, a user's braces would become fields."""
    problems = calls_of("Problem", "CaseError.at", "InfeasibleError", "SolverError")
    with_values = [call for call in problems if {each.arg for each in call.keywords} - {"absent"}]
    templates = [call.args[-1] for call in (*calls_of("Notice", "Message"), *with_values)]
    assert len(templates) > 100
    assert [ast.unparse(each) for each in templates if isinstance(each, ast.JoinedStr)] == []
    texts = [each.value for call in problems for each in call.args if isinstance(each, ast.Constant)]
    texts += [each.value for each in templates if isinstance(each, ast.Constant)]
    # What stands in quotes is a setting to copy.
    assert [text for text in texts if SI_QUANTITY.search(re.sub(r'".*?"', "", str(text)).replace("}", "0"))] == []
