"""Initialising the unit, and IDAES's other units, with the embedded IPOPT."""

from typing import Any

import pyomo.environ as pyo
from idaes.core.initialization import ModularInitializerBase
from idaes.core.util.model_statistics import number_activated_constraints
from pyomo.util.calc_var_value import calculate_variable_from_constraint
from pyomo.util.subsystems import TemporarySubsystemManager

from phe_opt.case import sheet
from phe_opt.case.keys import with_settings
from phe_opt.case.parse import readable_part
from phe_opt.case.schema.sections import SIDES, source_of
from phe_opt.flowsheet.streams import kelvin, offered
from phe_opt.solver.pyomo_plugin import EmbeddedIpopt


class PlateExchangerInitializer(ModularInitializerBase):
    """It holds the plate at its present values, and starts from streams that pass no heat."""

    CONFIG = ModularInitializerBase.CONFIG()
    CONFIG.get("solver").set_default_value(EmbeddedIpopt.name)
    CONFIG.get("solver").reset()

    def initialize(self, model: Any, **options: Any) -> Any:
        """The first plate need not keep the rules yet."""
        free = [each for each in (*model.plate_variables(), model.hot_channels, model.cold_channels) if not each.fixed]
        rules = [rule for rule in model.rules.values() if rule.active]
        for variable in free:
            variable.fix()
        for rule in rules:
            rule.deactivate()
        try:
            status = super().initialize(model, **options)
        finally:
            for variable in free:
                variable.unfix()
            for rule in rules:
                rule.activate()
        if not free and (broken := [rule.name for rule in rules if rule.slack() < 0]):
            self.get_logger(model).warning(
                f"At these inlets the pack breaks {', '.join(broken)}, so a solver will call it infeasible. "
                f"To rate it all the same, call {model.name}.rules.deactivate()."
            )
        return status

    def initialize_main_model(self, model: Any) -> Any:
        solver = self._get_solver()
        idle_outlets, idle_balances = [], []
        for side in SIDES:
            volume = model.component(f"{side}_side")
            others = [
                states for place in ("out", "mean", "wall") if (states := volume.component(f"properties_{place}"))
            ]
            for moment, inlet in volume.properties_in.items():
                if number_activated_constraints(inlet):
                    solver.solve(inlet)
                for states in others:
                    _copy_values(inlet, states[moment])
                if pyo.value(offered(inlet, "mass flow")) == 0:  # then no balance sets its outlet
                    idle_outlets.append(volume.properties_out[moment].temperature)
                    idle_balances.append(volume.enthalpy_balances[moment])
                model.wall_temperature[moment, side].set_value(pyo.value(kelvin(inlet)))
        for index, equation in model.logarithm_equation.items():
            calculate_variable_from_constraint(model.logarithm[index], equation)
        for moment, equation in model.coefficient_equation.items():
            calculate_variable_from_constraint(model.overall_heat_transfer_coefficient[moment], equation)
        hottest = max(pyo.value(kelvin(inlet)) for inlet in model.hot_side.properties_in.values())
        at_its_hottest, _ = readable_part(with_settings(source_of(model.case), {"hot.inlet": f"{hottest!r} K"}))
        model.yield_strength.set_value(sheet.yield_strength(at_its_hottest))
        with TemporarySubsystemManager(to_fix=idle_outlets, to_deactivate=idle_balances):
            return solver.solve(model)


def _copy_values(source: Any, target: Any) -> None:
    for variable in target.component_objects(pyo.Var):
        known = source.component(variable.local_name)
        for index in variable if known is not None and known.ctype is pyo.Var else ():
            if index in known and not variable[index].fixed:
                variable[index].set_value(known[index].value, skip_validation=True)


class _InPlaceOfIdaes(EmbeddedIpopt):
    """IDAES asks for a linear solver that only its own binary has."""

    def solve(self, model: Any, *arguments: Any, **options: Any) -> Any:
        self.options.pop("linear_solver", None)
        return super().solve(model, *arguments, **options)


def use_embedded_ipopt() -> None:
    """Let the embedded IPOPT answer to "ipopt" and "ipopt_v2", which IDAES's own initializers ask for."""
    for name in ("ipopt", "ipopt_v2"):
        pyo.SolverFactory.unregister(name)
        pyo.SolverFactory.register(name, doc=EmbeddedIpopt.__doc__)(_InPlaceOfIdaes)
