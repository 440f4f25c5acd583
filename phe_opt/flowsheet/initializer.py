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
    """The IDAES initializer of a `PlateExchanger`, which needs no solver but the embedded IPOPT.

    The initializer holds the plate and the channel counts at their present values, and starts from streams that pass
    no heat. It sets the yield strength of the sheet to that at the temperature of the hot inlet.

    Parameters
    ----------
    solver : str, default "phe_opt.ipopt"
        The name of the Pyomo solver to use.
    **kwargs
        The other options of IDAES's `ModularInitializerBase`, such as `solver_options` and `output_level`.

    Examples
    --------
    >>> import phe_opt.flowsheet
    >>> import pyomo.environ as pyo
    >>> from idaes.core import FlowsheetBlock
    >>> model = pyo.ConcreteModel()
    >>> model.fs = fs = FlowsheetBlock(dynamic=False)
    >>> fs.water = phe_opt.flowsheet.LiquidParameters(fluid="water")
    >>> side, pack = {"property_package": fs.water}, {"plate": {"type": "M6"}, "pack": {"plates": 51}}
    >>> fs.unit = phe_opt.flowsheet.PlateExchanger(hot_side=side, cold_side=side, design=pack)
    >>> for port, flow, kelvin in ((fs.unit.hot_side_inlet, 3.7, 343.15), (fs.unit.cold_side_inlet, 2.7, 278.15)):
    ...     port.flow_mass.fix(flow)
    ...     port.temperature.fix(kelvin)
    ...     port.pressure.fix(6e5)
    >>> status = phe_opt.flowsheet.PlateExchangerInitializer().initialize(fs.unit)
    >>> print(status.name, f"{fs.unit.heat_duty[0].value / 1e6:.2f} MW")
    Ok 0.64 MW
    """

    CONFIG = ModularInitializerBase.CONFIG()
    CONFIG.get("solver").set_default_value(EmbeddedIpopt.name)
    CONFIG.get("solver").reset()

    def initialize(self, model: Any, **options: Any) -> Any:
        """Solve the unit at its present inlets and plate. The help of the class has an example.

        The unit's `rules` are set aside meanwhile, because a first plate need not keep them yet. If the whole pack is
        fixed and breaks one, a warning is logged.

        Parameters
        ----------
        model : PlateExchanger
            The unit, whose inlets must have values.
        **options
            The options of IDAES's `InitializerBase.initialize`, such as `initial_guesses`.

        Returns
        -------
        idaes.core.initialization.InitializationStatus
            The status `Ok`. The unit's variables are left at the solution.

        Raises
        ------
        idaes.core.util.exceptions.InitializationError
            If the unit has degrees of freedom left, or if its equations could not be solved.
        """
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
    """The embedded IPOPT without the option `linear_solver`, by which IDAES asks for one that only its binary has."""

    def solve(self, model: Any, *arguments: Any, **options: Any) -> Any:
        self.options.pop("linear_solver", None)
        return super().solve(model, *arguments, **options)


def use_embedded_ipopt() -> None:
    """Let the embedded IPOPT answer to "ipopt" and "ipopt_v2", which the initializers of IDAES's other units ask for.

    The change holds for every later `SolverFactory` call in this process. Under these two names the option
    `linear_solver` among the solver's `options` is ignored, because IDAES sets one that only its own binary has.

    Examples
    --------
    >>> import phe_opt.flowsheet
    >>> import pyomo.environ as pyo
    >>> phe_opt.flowsheet.use_embedded_ipopt()
    >>> pyo.SolverFactory("ipopt").name
    'phe_opt.ipopt'
    """
    for name in ("ipopt", "ipopt_v2"):
        pyo.SolverFactory.unregister(name)
        pyo.SolverFactory.register(name, doc=pyo.SolverFactory.doc(EmbeddedIpopt.name))(_InPlaceOfIdaes)
