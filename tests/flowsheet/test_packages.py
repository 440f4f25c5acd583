"""The unit with other fluids, ranges of temperature, property packages and state definitions."""

import ht
import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from flowsheets import COLD, HOT, M6, enter, flowsheet, rate, solve
from idaes.core import Component, FlowsheetBlock, LiquidPhase
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.eos.ideal import Ideal
from idaes.models.properties.modular_properties.examples import BT_ideal
from idaes.models.properties.modular_properties.pure import ConstantProperties
from idaes.models.properties.modular_properties.state_definitions import FcPh, FcTP, FpcTP, FPhx, FTPx
from idaes.models.unit_models import HeatExchanger
from pyomo.environ import units
from pytest import approx
from support import constant_liquid, rating_case

import phe_opt
from phe_opt.flowsheet import LiquidParameters, PlateExchanger

pytestmark = [pytest.mark.xdist_group("idaes"), pytest.mark.slow]
MOLAR_MASS = 0.018


class Fixed:
    """A method for a phase's transport property."""

    def __init__(self, name, value):
        self.build_parameters, self.return_expression = lambda *_: None, lambda *_: value
        setattr(self, name, self)


def ideal_liquid(has_transport=True, heat_capacity=4000, state=FTPx, phase_name="Liq"):
    """Return IDAES's modular package with the properties of `constant_liquid`. Its enthalpy is zero at 300 K."""
    constant, energy = ConstantProperties.Constant, units.J / units.mol
    data = {
        "mw": (MOLAR_MASS, units.kg / units.mol),
        "dens_mol_liq_comp_coeff": (1000 / MOLAR_MASS, units.mol / units.m**3),
        "cp_mol_liq_comp_coeff": (heat_capacity * MOLAR_MASS, energy / units.K),
        "enth_mol_form_liq_comp_ref": (0, energy),
    }
    component = {"type": Component, "parameter_data": data}
    component |= dict.fromkeys(("dens_mol_liq_comp", "cp_mol_liq_comp", "enth_mol_liq_comp"), constant)
    phase = {"type": LiquidPhase, "equation_of_state": Ideal}
    if has_transport:
        phase |= {"visc_d_phase": Fixed("visc_d_phase", 6e-4 * units.Pa * units.s)}
        phase |= {"therm_cond_phase": Fixed("therm_cond_phase", 0.6 * units.W / units.m / units.K)}
    return GenericParameterBlock(
        components={"H2O": component},
        phases={phase_name: phase},
        base_units={"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol, "temperature": units.K},
        state_definition=state,
        state_bounds={"temperature": (250, 300, 450, units.K)},
        pressure_ref=(6e5, units.Pa),
        temperature_ref=(300, units.K),
    )


def in_moles(stream, state=FTPx):
    """Return a stream of `ideal_liquid` in the variables of a state definition."""
    moles, kelvin = stream["flow_mass"] / MOLAR_MASS, stream["temperature"]
    if state in (FTPx, FPhx):
        flow = {"flow_mol": moles, "mole_frac_comp": 1}
    else:
        flow = {"flow_mol_phase_comp" if state is FpcTP else "flow_mol_comp": moles}
    warmth = {"enth_mol": 4000 * MOLAR_MASS * (kelvin - 300)} if state in (FPhx, FcPh) else {"temperature": kelvin}
    return flow | warmth | {"pressure": stream["pressure"]}


def rated_with(fluid, hot=HOT, cold=COLD):
    settings = {"plate": M6["plate"], "hot.fluid": fluid, "cold.fluid": fluid}
    settings |= {"hot.inlet": f"{hot['temperature']} K", "cold.inlet": f"{cold['temperature']} K"}
    return phe_opt.rate(rating_case(settings))


def assert_as_rated(unit, rated, share):
    found = unit.heat_duty[0].value, -unit.hot_side.deltaP[0].value, -unit.cold_side.deltaP[0].value
    assert found == approx((rated.heat_load_W, rated.hot.pressure_drop_Pa, rated.cold.pressure_drop_Pa), rel=share)


@pytest.mark.parametrize(
    ("fluid", "hot", "cold"),
    [("INCOMP::T66", 553, 473), ("INCOMP::NaK", 800, 650), ("water", 570, 440), ("INCOMP::XLT", 240, 200)],
)
def test_our_package_covers_the_whole_range_of_its_fluid(fluid, hot, cold):
    inlets = HOT | {"temperature": hot}, COLD | {"temperature": cold}
    model = flowsheet(LiquidParameters(fluid=fluid))
    assert_as_rated(rate(model, *inlets), rated_with(fluid, *inlets), 3e-3)


def test_the_enthalpy_of_our_package_is_the_integral_of_coolprops_heat_capacity():
    model = flowsheet(LiquidParameters(fluid="INCOMP::T66"))
    unit = enter(model.fs.unit, HOT | {"temperature": 600}, COLD | {"temperature": 300})
    hot, cold = (pyo.value(side.properties_in[0].enth_mass) for side in (unit.hot_side, unit.cold_side))
    by_kelvin = sum(PropsSI("C", "T", kelvin + 0.5, "P", 1e6, "INCOMP::T66") for kelvin in range(300, 600))
    assert hot - cold == approx(by_kelvin, rel=1e-4)


def test_a_sides_fluid_follows_inlets_that_move_after_initialisation():
    model = flowsheet(LiquidParameters(fluid="INCOMP::T66"), fluid="INCOMP::T66")
    unit = rate(model, HOT | {"temperature": 400}, COLD | {"temperature": 350})
    inlets = HOT | {"temperature": 553}, COLD | {"temperature": 473}
    enter(unit, *inlets)
    solve(model)
    assert_as_rated(unit, rated_with("INCOMP::T66", *inlets), 3e-3)


def test_a_stream_beyond_its_fluid_is_refused_by_the_initializer_and_by_a_solver():
    model = flowsheet(fluid="ISO VG 46")
    unit = rate(model)
    unit.hot_side_inlet.temperature.fix(450)
    assert not pyo.check_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model, load_solutions=False))
    with pytest.raises(InitializationError, match=r"hot inlet is at 450.00 K.* 273.15 to 423.15 K"):
        unit.initialize()
    with pytest.raises(ConfigurationError, match=r"between 573.15 and 873.15 K"):
        flowsheet(LiquidParameters(fluid="INCOMP::NaK", temperatures=(280, 360)))


@pytest.mark.parametrize("heat_capacity", [3900, 2000])
def test_the_effectiveness_takes_the_heat_capacity_of_the_package(heat_capacity):
    model = flowsheet(ideal_liquid(has_transport=False, heat_capacity=heat_capacity), fluid="water")
    unit = rate(model, in_moles(HOT), in_moles(COLD | {"flow_mass": 0.2}))
    conductance = unit.overall_heat_transfer_coefficient[0].value * unit.area.value
    share = ht.effectiveness_from_NTU(conductance / (0.2 * heat_capacity), 0.2 / 3.7, "counterflow")
    assert share > 0.999
    assert unit.cold_side_outlet.temperature[0].value == approx(278.15 + 65 * share, abs=1e-3)


def test_a_package_without_mass_or_heat_capacity_takes_our_fluid():
    model = flowsheet(SaponificationParameterBlock(), fluid="water")
    stream = {"pressure": 6e5, "conc_mol_comp": 55388}
    unit = rate(model, stream | {"flow_vol": 4e-3, "temperature": 320}, stream | {"flow_vol": 3e-3, "temperature": 300})
    rate_of_cold = 3e-3 * 55388 * 75.327  # by the package's own constants
    ntu = unit.overall_heat_transfer_coefficient[0].value * unit.area.value / rate_of_cold
    expected = 20 * rate_of_cold * ht.effectiveness_from_NTU(ntu, 0.75, "counterflow")
    assert unit.heat_duty[0].value == approx(expected, rel=1e-4)


@pytest.mark.parametrize("state", [FTPx, FcTP, FpcTP, FPhx, FcPh], ids=lambda state: state.__name__.split(".")[-1])
def test_a_package_gives_its_own_properties_with_any_state_definition(state):
    model = flowsheet(ideal_liquid(state=state, phase_name="Brine"))
    unit = rate(model, in_moles(HOT, state), in_moles(COLD, state))
    assert degrees_of_freedom(model) == 0
    assert_as_rated(unit, rated_with(constant_liquid()), 1e-3)


def test_a_packages_own_properties_reach_new_points_in_time():
    model = flowsheet(ideal_liquid(), dynamic=True)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=2)
    unit = rate(model, in_moles(HOT), in_moles(COLD))
    assert degrees_of_freedom(model) == 0
    assert unit.heat_duty[2].value == approx(rated_with(constant_liquid()).heat_load_W, rel=1e-3)


def test_a_package_without_transport_properties_needs_our_fluid():
    model = flowsheet(ideal_liquid(has_transport=False), constant_liquid())
    assert_as_rated(rate(model, in_moles(HOT), in_moles(COLD)), rated_with(constant_liquid()), 1e-3)
    with pytest.raises(ConfigurationError, match=r'no viscosity.*fluid="water"'):
        flowsheet(ideal_liquid(has_transport=False))


def test_a_side_without_a_package_takes_that_of_the_flowsheet():
    model = pyo.ConcreteModel()
    model.water = LiquidParameters()
    model.fs = FlowsheetBlock(dynamic=False, default_property_package=model.water)
    model.fs.unit = PlateExchanger(design=M6)
    assert_as_rated(rate(model), rated_with("water"), 2e-3)


def aromatics(kelvin, pressure=5e5):
    return {"flow_mol": 30, "mole_frac_comp": 0.5, "temperature": kelvin, "pressure": pressure}


def test_liquids_of_a_package_with_two_phases_pass_the_heat_of_idaess_own_exchanger():
    package = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    model, inlets = flowsheet(package, fluid="INCOMP::DowJ"), (aromatics(360), aromatics(300))
    unit = rate(model, *inlets)
    side = {"property_package": model.fs.package}
    model.fs.theirs = theirs = HeatExchanger(hot_side=side, cold_side=side)
    enter(theirs, *inlets)
    for variable in theirs.component_data_objects(pyo.Var):
        ours = unit.find_component(variable.getname(fully_qualified=True, relative_to=theirs))
        if ours is not None and not variable.fixed:
            variable.set_value(pyo.value(ours), skip_validation=True)
    theirs.area.fix()
    theirs.overall_heat_transfer_coefficient.fix()
    solve(model)
    assert unit.heat_duty[0].value == approx(theirs.heat_duty[0].value, rel=1e-3)


@pytest.mark.parametrize(("hot_flow", "cold_flow"), [(40, 20), (20, 40)])
def test_the_smaller_stream_of_bt_ideal_reaches_the_others_inlet(hot_flow, cold_flow):
    """This package's liquids hold so little heat that the NTU is huge, and friction warms them by kelvins."""
    model = flowsheet(GenericParameterBlock(**BT_ideal.configuration), fluid="water")
    unit = rate(model, aromatics(360) | {"flow_mol": hot_flow}, aromatics(300) | {"flow_mol": cold_flow})
    assert degrees_of_freedom(model) == 0
    outlet, limit = (unit.cold_side_outlet, 360) if cold_flow < hot_flow else (unit.hot_side_outlet, 300)
    assert outlet.temperature[0].value == approx(limit, abs=0.02)


def test_a_stream_that_boils_is_refused():
    model = flowsheet(GenericParameterBlock(**BT_ideal.configuration), fluid="INCOMP::DowJ")
    with pytest.raises(InitializationError, match="hot inlet holds vapour"):
        rate(model, aromatics(400, pressure=1e5), aromatics(300))
