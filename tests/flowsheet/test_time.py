"""The unit in a dynamic flowsheet."""

import pyomo.environ as pyo
import pytest
from flowsheets import COLD, HOT, M6, enter, flowsheet, solve
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.unit_models import Heater
from pytest import approx
from support import rating_case

import phe_opt

pytestmark = [pytest.mark.xdist_group("idaes"), pytest.mark.slow]


@pytest.mark.parametrize(
    ("method", "options"),
    [("dae.finite_difference", {"nfe": 4}), ("dae.collocation", {"nfe": 1, "ncp": 3})],
    ids=["differences", "collocation"],
)
def test_every_new_point_in_time_is_rated_at_its_own_inlets(method, options):
    model = flowsheet(dynamic=True)
    pyo.TransformationFactory(method).apply_to(model, wrt=model.fs.time, **options)
    unit = enter(model.fs.unit)
    for moment in model.fs.time:
        unit.hot_side_inlet.temperature[moment].fix(343.15 + 5 * moment)
    assert degrees_of_freedom(model) == 0 and len(model.fs.time) > 3
    unit.initialize()
    solve(model)
    for moment in model.fs.time:
        rated = phe_opt.rate(rating_case({"plate": M6["plate"], "hot.inlet": f"{70 + 5 * moment} degC"}))
        assert unit.heat_duty[moment].value == approx(rated.heat_load_W, rel=2e-3)
        assert pyo.value(unit.delta_temperature_out[moment]) == approx(rated.hot.outlet_C - 5, abs=0.1)


def test_a_limit_holds_at_a_new_point_in_time():
    model = flowsheet(design={"plate": M6["plate"]}, dynamic=True, settings={"hot.max_pressure_drop": "20 kPa"})
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=2)
    unit = enter(model.fs.unit)
    unit.hot_side_inlet.flow_mass[2].fix(5)
    unit.initialize()
    model.area = pyo.Objective(expr=unit.area)
    solve(model)
    assert unit.hot_side.deltaP[2].value == approx(-20e3, rel=1e-4) and unit.hot_side.deltaP[0].value > -15e3


def test_the_unit_refuses_holdup_and_our_package_gives_it_to_other_units():
    with pytest.raises(ValueError, match="stores no heat"):
        flowsheet(dynamic=True, has_holdup=True)
    model = flowsheet(dynamic=True)
    model.fs.unit.deactivate()
    model.fs.tank = tank = Heater(property_package=model.fs.package)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=4)
    for name, value in (HOT | COLD).items():
        tank.inlet.vars[name].fix(value)
    tank.control_volume.volume.fix(0.027)
    tank.heat_duty.fix(0)
    tank.outlet.temperature[0].fix(279.15)
    tank.control_volume.material_accumulation[0, :, :].fix(0)
    solve(model)
    # A stirred tank holds 27 kg and passes 2.7 kg/s, so each backward step of 1 s divides its excess by 1.1.
    assert tank.outlet.temperature[4].value - 278.15 == approx(1.1**-4, rel=2e-3)
