"""IDAES's ladder on the unit: build, units, degrees of freedom, initialise, solve, conserve, diagnostics."""

import subprocess
import sys

import pyomo.environ as pyo
import pytest
import two_stage_flowsheet
from idaes.core import FlowsheetBlock
from idaes.core.initialization import InitializationStatus
from idaes.core.util import DiagnosticsToolbox
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.util.check_units import assert_units_consistent
from pytest import approx
from support import CASES, ROOT, constant_liquid, rating_case, water_case

import phe_opt
from phe_opt.case.schema.sections import source_of
from phe_opt.flowsheet import LiquidParameters, PlateExchanger

pytestmark = pytest.mark.xdist_group("idaes")


def unit_for(rated, **options):
    """With the inlets of this rating. Returns its flowsheet's model too, which must stay alive."""
    model = pyo.ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    sides = {}
    for name in rated.sides:
        package = LiquidParameters(fluid=source_of(rated.case)[name]["fluid"])
        model.fs.add_component(f"{name}_liquid", package)
        sides[f"{name}_side"] = {"property_package": package}
    model.fs.unit = unit = PlateExchanger(**sides, **({"design": rated.case} | options))
    for name, side in rated.sides.items():
        port = unit.component(f"{name}_side_inlet")
        port.temperature.fix(side.inlet_C + 273.15)
        port.pressure.fix(1e6)
        port.flow_mass.fix(side.flow_kg_s)
    return model, unit


def assert_solves_as_rated(model, unit, rated):
    assert degrees_of_freedom(model) == 0
    assert unit.default_initializer().initialize(unit) == InitializationStatus.Ok
    pyo.assert_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))
    found = (unit.heat_duty[0], unit.area, unit.overall_heat_transfer_coefficient[0])
    found += (-unit.hot_side.deltaP[0], -unit.cold_side.deltaP[0])
    expected = (rated.heat_load_W, rated.area_m2, rated.overall_coefficient_W_m2K)
    expected += (rated.hot.pressure_drop_Pa, rated.cold.pressure_drop_Pa)
    assert [pyo.value(each) for each in found] == approx(expected, rel=5e-3)
    # As in IDAES's HeatExchanger, "in" is the end at which the hot stream enters.
    cold = rated.cold.inlet_C, rated.cold.outlet_C
    at_hot_inlet, at_hot_outlet = cold if rated.direction == "parallel" else reversed(cold)
    differences = [pyo.value(each[0]) for each in (unit.delta_temperature_in, unit.delta_temperature_out)]
    assert differences == approx([rated.hot.inlet_C - at_hot_inlet, rated.hot.outlet_C - at_hot_outlet], abs=0.2)


@pytest.mark.slow
def test_the_ladder(capsys):
    rated = phe_opt.rate(
        rating_case(
            {"plate.material": "316L", "plate.gamma": 0.6, "model.basis": "typical", "plate.thickness": "0.5 mm"}
        )
    )
    model, unit = unit_for(rated)
    for name in ("angle", "gamma", "hot_gap", "cold_gap", "length", "width", "hot_channels", "cold_channels", "area"):
        assert unit.component(name).ctype is pyo.Var
    assert_units_consistent(model)
    toolbox = DiagnosticsToolbox(model)
    toolbox.assert_no_structural_warnings(ignore_evaluation_errors=True)
    toolbox.report_structural_issues()
    assert_solves_as_rated(model, unit, rated)
    gained = [
        volume.properties_out[0].get_enthalpy_flow_terms("Liq") - volume.properties_in[0].get_enthalpy_flow_terms("Liq")
        for volume in (unit.hot_side, unit.cold_side)
    ]
    assert [pyo.value(each) for each in gained] == approx([-unit.heat_duty[0].value, unit.heat_duty[0].value])
    assert unit.hot_side_outlet.flow_mass[0].value == approx(3.7)
    assert unit.cold_side_outlet.temperature[0].value - 273.15 == approx(rated.cold.outlet_C, abs=0.02)
    unit.report()
    assert "Cold Side Outlet" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"hot.fluid": "ISO VG 46", "hot.flow": "1 kg/s", "cold.fluid": "ethylene glycol 30% by mass"},
        {"pack.passes": [2, 1], "pack.plates": 49, "pack.units": 2, "cold.shear_fouling": "3e-3 Pa*m2*K/W"},
        {"plate": {"type": "M6"}, "pack.direction": "parallel", "hot.fouling": "1e-4 m2*K/W"},
        {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "hot.flow": "2.7 kg/s"},
    ],
    ids=["oil and glycol", "passes", "catalogue", "equal capacity rates"],
)
def test_it_matches_rate(settings):
    rated = phe_opt.rate(rating_case(settings))
    assert_solves_as_rated(*unit_for(rated), rated)


@pytest.mark.slow
def test_it_takes_its_plate_from_a_saved_design(tmp_path):
    case = water_case((90, 60), (40, 70), settings={"plate.material": "316L", "plate.size": "standard"})
    phe_opt.save(design := phe_opt.design(case), tmp_path / "saved.toml")
    free = dict.fromkeys(("heat_load", "hot.outlet", "cold.outlet"))
    free |= {f"{name}.flow": f"{side.flow_kg_s} kg/s" for name, side in design.sides.items()}
    rated = phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml", free))
    assert_solves_as_rated(*unit_for(rated, design=tmp_path / "saved.toml"), rated)


@pytest.mark.parametrize("side", ["hot", "cold"])
def test_without_flow_no_heat_passes(side):
    _model, unit = unit_for(phe_opt.rate(rating_case()))
    unit.component(f"{side}_side_inlet").flow_mass.fix(0)
    unit.initialize()
    assert unit.heat_duty[0].value == approx(0, abs=1e-4) and unit.component(f"{side}_side").deltaP[0].value == approx(
        0, abs=0.1
    )


@pytest.mark.slow
def test_a_fixed_pack_that_breaks_a_rule_is_told_which(caplog):
    rated = phe_opt.rate(rating_case())
    model, unit = unit_for(rated, settings={"cold.max_pressure_drop": f"{rated.cold.pressure_drop_Pa / 2} Pa"})
    unit.initialize()
    assert "breaks fs.unit.rules[pressure_limit,cold" in caplog.text
    assert_solves_as_rated(model, unit, rated)


def test_what_it_cannot_model_is_refused():
    with pytest.raises(ConfigurationError, match="no steam"):
        unit_for(phe_opt.rate(rating_case()), design=CASES / "vacuum-condenser.toml")


@pytest.mark.slow
def test_the_flowsheet_agrees_with_the_case_file():
    flowsheet, design = (
        two_stage_flowsheet.optimise().fs,
        phe_opt.design(phe_opt.load_case(CASES / "two-stage-heater.toml")),
    )
    assert pyo.value(flowsheet.least_area) == approx(design.continuous_area_m2, rel=5e-3)
    # The case's temperature is that of whole packs, and one plate of the 47 in stage 1 is worth 0.12 K.
    between = flowsheet.stage[1].cold_side_outlet.temperature[0].value - 273.15
    assert between == approx(design.duties[0].cold.outlet_C, abs=0.12)
    assert len((ROOT / "models" / "two_stage_flowsheet.py").read_text().splitlines()) < 90


@pytest.mark.slow
def test_idaes_is_imported_only_on_request_and_its_own_initializers_can_use_the_embedded_ipopt():
    script = """
import sys, phe_opt
assert "idaes" not in sys.modules
import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.core.initialization import BlockTriangularizationInitializer
from idaes.models.unit_models import Heater
from phe_opt.flowsheet import LiquidParameters, use_embedded_ipopt
use_embedded_ipopt()
model = pyo.ConcreteModel()
model.fs = FlowsheetBlock(dynamic=False)
model.fs.water = LiquidParameters()
model.fs.heater = heater = Heater(property_package=model.fs.water)
for variable, value in zip([*heater.inlet.vars.values(), heater.heat_duty], [1, 290, 1e5, 41_840]):
    variable.fix(value)
for initializer in (heater.default_initializer(), BlockTriangularizationInitializer()):
    initializer.initialize(heater)
print(round(heater.outlet.temperature[0].value, 1))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()[-1]
        == "300.0"
    )
