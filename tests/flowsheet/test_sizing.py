"""Which limits bind the unit, and what a user may fix or pass before initialising it."""

import idaes.logger
import pyomo.environ as pyo
import pytest
from flowsheets import COLD, HOT, M6, enter, flowsheet, rate, solve
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import units
from pytest import approx
from support import rating_case

import phe_opt
from phe_opt.flowsheet import PlateExchangerInitializer

pytestmark = [pytest.mark.xdist_group("idaes"), pytest.mark.slow]
# Release 1.2.0 saved this for the README's duty.
SAVED = {
    "heat_load": "2 MW",
    "hot": {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"},
    "cold": {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"},
    "plate": {
        "size": "DN65",
        "material": "316L",
        "angle": 57.7360221,
        "gamma": 0.672846143,
        "length": "312.000001 mm",
        "width": "240 mm",
        "hot_height": "2.18173832 mm",
        "cold_height": "2.28649274 mm",
        "thickness": "0.5 mm",
        "port": "65 mm",
    },
    "model": {"basis": "typical"},
    "pack": {"plates": 124, "hot_channels": 62},
}
SAVED_INLETS = HOT | {"flow_mass": 15.91, "temperature": 363.15}, COLD | {"flow_mass": 15.95, "temperature": 313.15}


def load_of_m6(plates=51):
    return phe_opt.rate(rating_case({"plate": M6["plate"], "pack.plates": plates})).heat_load_W


def test_a_saved_pack_is_rated_whatever_it_breaks_and_its_limits_return_once_it_is_freed(caplog):
    model = flowsheet(design=SAVED, settings={"plate.max_enlargement": 1.1})
    unit = rate(model, *SAVED_INLETS)
    free = dict.fromkeys(("heat_load", "hot.outlet", "cold.outlet"))
    rated = phe_opt.rate(phe_opt.load_case(SAVED, free | {"hot.flow": "15.91 kg/s", "cold.flow": "15.95 kg/s"}))
    assert unit.heat_duty[0].value == approx(rated.heat_load_W, rel=2e-3)
    assert -unit.hot_side.deltaP[0].value > 50e3
    assert "rules[stretch,plate" in caplog.text and "rules[pressure_limit,hot" in caplog.text

    sized = model.clone()
    sized.fs.unit.hot_channels.unfix()
    sized.fs.unit.cold_channels.unfix()
    sized.area = pyo.Objective(expr=sized.fs.unit.area)
    solve(sized)
    drops = [-side.deltaP[0].value for side in (sized.fs.unit.hot_side, sized.fs.unit.cold_side)]
    assert max(drops) == approx(50e3, rel=1e-5)
    solve(model)


def test_a_saved_corrugation_that_is_freed_keeps_the_rules_of_the_drawn_section():
    model = flowsheet(design=SAVED, settings={"hot.max_pressure_drop": "25 kPa"})
    unit = rate(model, *SAVED_INLETS)
    for size in (unit.gamma, unit.hot_gap, unit.cold_gap):
        size.unfix()
    model.heat = pyo.Objective(expr=unit.heat_duty[0] / 1e6, sense=pyo.maximize)
    solve(model)
    found = {"plate.gamma": unit.gamma.value * (1 - 1e-5), "plate.hot_height": f"{unit.hot_gap.value} m"}
    found["plate.cold_height"] = f"{unit.cold_gap.value} m"
    assert unit.hot_gap.value > 1.1 * unit.cold_gap.value
    warnings = {warning.code for warning in phe_opt.rate(phe_opt.load_case(SAVED, found)).warnings}
    assert not warnings & {"hard_to_press", "not_pressable"}


def test_a_pack_that_no_die_could_press_is_rated():
    settings = {
        "plate.gamma": 1.0,
        "plate.thickness": "1 mm",
        "plate.hot_height": "4 mm",
        "plate.cold_height": "1.5 mm",
    }
    rated = phe_opt.rate(rating_case(settings | {"plate.material": "316L", "plate.height": None}))
    assert rate(flowsheet(design=rated.case)).heat_duty[0].value == approx(rated.heat_load_W, rel=2e-3)


def test_pyomos_writer_for_an_executable_sees_the_same_limits(tmp_path):
    model = flowsheet(settings={"hot.max_pressure_drop": "1 kPa"})
    unit = enter(model.fs.unit)

    def written():
        model.write(str(tmp_path / "unit.nl"))
        return (tmp_path / "unit.nl").read_text().splitlines()

    assert "2 -1e-06" not in written()  # The format writes a lower bound after a 2.
    unit.hot_channels.unfix()
    assert "2 -1e-06" in written()


def test_a_fixed_area_sets_the_count():
    model = flowsheet(design={"plate": M6["plate"]})
    unit = model.fs.unit
    unit.area.fix(area := phe_opt.rate(rating_case({"plate": M6["plate"], "pack.plates": 81})).area_m2)
    enter(unit).initialize()
    assert unit.area.fixed and unit.area.value == area and not unit.hot_channels.fixed
    assert (unit.hot_channels.value, unit.cold_channels.value) == approx((40, 40), abs=0.01)
    assert unit.heat_duty[0].value == approx(load_of_m6(81), rel=1e-3)
    solve(model)
    assert unit.heat_duty[0].value == approx(load_of_m6(81), rel=3e-3)


def test_a_fixed_duty_or_outlet_sets_the_count():
    rated = phe_opt.rate(rating_case({"plate": M6["plate"]}))
    targets = {
        "heat_duty[0]": rated.heat_load_W,
        "cold_side.properties_out[0].temperature": rated.cold.outlet_C + 273.15,
    }
    for name, target in targets.items():
        model = flowsheet(design={"plate": M6["plate"]})
        model.fs.unit.find_component(name).fix(target)
        enter(model.fs.unit).initialize()
        assert pyo.value(model.fs.unit.plates) == approx(51, abs=0.3)


def test_a_result_that_no_pack_meets_is_refused_and_nothing_stays_fixed():
    model = flowsheet()
    model.fs.unit.area.fix(20)
    with pytest.raises(InitializationError, match=r"already determine fs.unit.area"):
        model.fs.unit.initialize()
    assert not model.fs.unit.hot_side_inlet.flow_mass[0].fixed
    model = flowsheet(design={"plate": M6["plate"], "pack": {"plates": [11, 41]}})
    model.fs.unit.area.fix(20)
    with pytest.raises(InitializationError, match=r"No pack was found that meets fs.unit.area"):
        enter(model.fs.unit).initialize()
    assert model.fs.unit.area.fixed and not model.fs.unit.hot_channels.fixed


def test_the_older_initialize_takes_the_arguments_of_idaess_exchanger():
    model = flowsheet()
    unit = model.fs.unit
    unit.initialize(HOT, state_args_2=COLD, outlvl=idaes.logger.WARNING, optarg={"tol": 1e-9}, duty=(500, units.kW))
    assert unit.heat_duty[0].value == approx(load_of_m6(), rel=2e-3)
    assert degrees_of_freedom(model) == 6
    with pytest.raises(InitializationError, match="did not return optimal"):
        unit.initialize(solver="phe_opt.ipopt", optarg={"max_iter": 0})


def test_guesses_may_be_positional_and_may_name_a_free_size():
    model = flowsheet(design={"plate": M6["plate"]})
    guesses = {"hot_channels": 25, "cold_channels": 25}
    for side, stream in (("hot", HOT), ("cold", COLD)):
        guesses |= {f"{side}_side.properties_in[0].{name}": value for name, value in stream.items()}
    PlateExchangerInitializer(always_estimate_states=True).initialize(model.fs.unit, guesses)
    assert model.fs.unit.heat_duty[0].value == approx(load_of_m6(), rel=2e-3)
