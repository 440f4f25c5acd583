"""A two-stage tap water heater as an IDAES flowsheet: one plate, two packs, and the temperature between them.

The heating water of stage 2 is mixed with the return of the space heating, and then preheats in stage 1.
data/cases/two-stage-heater.toml states the same problem as a case.
"""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.core.util.initialization import propagate_state
from idaes.models.unit_models import Mixer, MomentumMixingType
from pyomo.network import Arc

from phe_opt.flowsheet import LiquidParameters, PlateExchanger, PlateExchangerInitializer

LIMITS = {
    "plate.width": "213 mm",
    "plate.length": ["0.35 m", "1.2 m"],
    "plate.height": ["2 mm", "6 mm"],
    "plate.thickness": "0.5 mm",
    "plate.port": "none",
    "hot.max_pressure_drop": "50 kPa",
    "cold.max_pressure_drop": "50 kPa",
}


def enter(port: pyo.Block, flow: float, celsius: float) -> None:
    port.flow_mass.fix(flow)
    port.temperature.fix(273.15 + celsius)
    port.pressure.fix(6e5)


def build() -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.fs = fs = FlowsheetBlock(dynamic=False)
    fs.water = LiquidParameters(fluid="water")
    side = {"property_package": fs.water}
    fs.stage = PlateExchanger([1, 2], hot_side=side, cold_side=side, material="316L", basis="typical", settings=LIMITS)
    fs.mixer = Mixer(**side, inlet_list=["used", "returned"], momentum_mixing_type=MomentumMixingType.none)
    first, second = fs.stage.values()

    fs.preheated = Arc(source=first.cold_side_outlet, destination=second.cold_side_inlet)
    fs.used = Arc(source=second.hot_side_outlet, destination=fs.mixer.used)
    fs.mixed = Arc(source=fs.mixer.outlet, destination=first.hot_side_inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    enter(first.cold_side_inlet, 2.506, 5)
    enter(second.hot_side_inlet, 2.57, 70)
    enter(fs.mixer.returned, 2.92, 42)
    fs.mixer.outlet.pressure.fix(5e5)

    # The streams form a loop, so the mixture starts from a guess.
    fs.mixer.outlet.flow_mass[0].set_value(2.57 + 2.92)
    fs.mixer.outlet.temperature[0].set_value(273.15 + 46)
    for arc, stage in ((fs.mixed, first), (fs.preheated, second)):
        propagate_state(arc)
        PlateExchangerInitializer().initialize(stage)
    propagate_state(fs.used)

    fs.one_plate = pyo.ConstraintList()
    for own, other in zip(first.plate_variables(), second.plate_variables(), strict=True):
        if not own.fixed:
            fs.one_plate.add(own == other)
    second.cold_side_outlet.temperature.fix(273.15 + 60)
    fs.least_area = pyo.Objective(expr=first.area + second.area)
    return model


def optimise() -> pyo.ConcreteModel:
    model = build()
    pyo.assert_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))
    return model


if __name__ == "__main__":
    fs = optimise().fs
    between = fs.stage[1].cold_side_outlet.temperature[0].value - 273.15
    print(f"{pyo.value(fs.least_area):.3f} m2 in all, with {between:.2f} degC between the stages")
    for number, stage in fs.stage.items():
        print(f"stage {number}: {pyo.value(stage.plates):.1f} plates at {stage.angle.value:.1f} degrees")
