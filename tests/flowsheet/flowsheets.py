"""Small flowsheets with one plate exchanger, for the tests of this folder."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from pyomo.environ import units

from phe_opt.flowsheet import LiquidParameters, PlateExchanger

M6 = {"plate": {"type": "M6"}, "pack": {"plates": 51}}
HOT = {"flow_mass": 3.7, "temperature": 343.15, "pressure": 6e5}
COLD = {"flow_mass": 2.7, "temperature": 278.15, "pressure": 6e5}


def flowsheet(package=None, fluid=None, design=M6, dynamic=False, **options):
    """Return a model whose unit has one package on both sides. The default is our water."""
    model = pyo.ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=dynamic, **({"time_set": [0, 4], "time_units": units.s} if dynamic else {}))
    model.fs.package = LiquidParameters() if package is None else package
    side = {"property_package": model.fs.package, "fluid": fluid}
    model.fs.unit = PlateExchanger(hot_side=side, cold_side=side, design=design, **options)
    return model


def enter(unit, hot=HOT, cold=COLD):
    """Fix the state variables of both inlets at all times. An indexed one may be given as a mapping."""
    for volume, stated in ((unit.hot_side, hot), (unit.cold_side, cold)):
        for state in volume.properties_in.values():
            for name, value in stated.items():
                for index, variable in state.component(name).items():
                    variable.fix(value[index] if isinstance(value, dict) else value)
    return unit


def solve(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))


def rate(model, hot=HOT, cold=COLD):
    """Initialise and solve the model at these inlets, and return its unit."""
    enter(model.fs.unit, hot, cold).initialize()
    solve(model)
    return model.fs.unit
